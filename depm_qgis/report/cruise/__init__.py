"""The reports of cruise design."""

CLARAMUNT = (
    "Claramunt, G., Cubillos, L., Braun, M., Serra, R., Canales, M., Sánchez, J., Flores, A., "
    "Moreno, P., Riquelme, K., Castillo, C. and Valero, C. (2007). Mejoramiento del método de "
    "producción diaria de huevos aplicado en pelágicos pequeños. Informe final FIP 2006-38. "
    "Universidad Arturo Prat, Iquique."
)
