"""The sources that several reports cite."""

CLARAMUNT = (
    "Claramunt, G., L. Cubillos, M. Braun and others (2007). Mejoramiento del método de producción "
    "diaria de huevos aplicado en pelágicos pequeños. FIP 2006-38, Universidad Arturo Prat."
)
RIVOIRARD = (
    "Rivoirard, J., J. Simmonds, K. G. Foote, P. Fernandes and N. Bez (2000). Geostatistics for "
    "Estimating Fish Abundance. Blackwell Science."
)
WGMEGS = "ICES Working Group on Mackerel and Horse Mackerel Egg Surveys (WGMEGS)."
