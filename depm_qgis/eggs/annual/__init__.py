"""Annual egg production: from the daily production of each period to that of the season."""
