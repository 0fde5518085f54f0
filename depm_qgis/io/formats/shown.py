"""A workbook's times and percentages as they are shown, and so as a CSV copy would have them."""

from __future__ import annotations


def duration_text(seconds: float) -> str:
    """Text, since 24:00 and an age of 36:30 are no time of day."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{second:02d}"


def percent_text(fraction: float) -> str:
    """With so many decimals that the point cannot be taken for a thousands mark."""
    return f"{100 * fraction:.10f}%"
