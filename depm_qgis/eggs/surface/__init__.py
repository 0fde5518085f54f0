"""A map of daily egg production."""
