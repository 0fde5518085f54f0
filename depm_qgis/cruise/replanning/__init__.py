"""The rest of a cruise, when the days left no longer hold its plan."""
