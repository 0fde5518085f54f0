"""What every algorithm is built on: declaring, reading, logging and writing."""
