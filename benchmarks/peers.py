"""Kriging and GAMs beside PyKrige, gstat and mgcv, on the 1992 survey."""

from . import gam, kriging

if __name__ == "__main__":
    kriging.main()
    print()
    gam.main()
