"""From a tow's staged eggs to its daily cohorts."""
