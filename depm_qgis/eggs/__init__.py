"""From staged eggs to daily egg production."""
