"""Speed and accuracy measurements. Run one with `python3 dev.py benchmark NAME`."""
