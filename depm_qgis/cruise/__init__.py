"""Planning a survey: how many stations, where they go, and what precision they buy."""
