"""Conversions between the units in use."""

M2_PER_KM2 = 1e6
KM_PER_NMI = 1.852
HOURS_PER_DAY = 24.0
