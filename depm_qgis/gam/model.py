from ..stats.gam.model import fit_gam

__all__ = ["fit_gam"]
