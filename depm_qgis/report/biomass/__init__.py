"""Reports on adults, fecundity, spawning biomass and its use in stock assessment."""

SANTANDER = (
    "Santander, H., J. Alheit and P. E. Smith (1984). Estimación de la biomasa de la población "
    "desovante de anchoveta peruana Engraulis ringens en 1981 por la aplicación del “Método de "
    "Producción de Huevos”. Instituto del Mar del Perú."
)
