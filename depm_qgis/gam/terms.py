from ..stats.gam.terms import Linear, Smooth

__all__ = ["Linear", "Smooth"]
