"""Counts over a Matérn field that land interrupts, fitted by Laplace's approximation."""
