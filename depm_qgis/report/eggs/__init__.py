"""Reports on incubation, ageing and egg production."""
