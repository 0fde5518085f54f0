"""All that parses users' files, and keeps results whole on disk. It holds no science."""
