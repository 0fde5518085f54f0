"""What every other package shares: errors, notes, progress, tables and estimates."""
