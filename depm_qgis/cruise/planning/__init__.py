"""Stations, a track and ship days for one cruise."""
