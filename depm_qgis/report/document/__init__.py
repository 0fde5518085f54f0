"""What a report holds, and how it becomes one HTML file."""
