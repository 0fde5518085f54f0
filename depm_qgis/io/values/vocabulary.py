"""What the columns of a station sheet are called, in English and Spanish. The best come first."""

from __future__ import annotations

from itertools import product


def _spellings(*forms: str) -> tuple[str, ...]:
    """`sea|water temp|` as `sea temp`, `sea`, `water temp`, `water`."""
    choices = ([word.split("|") for word in form.split()] for form in forms)
    return tuple(" ".join(words) for choice in choices for words in product(*choice))


def _numbered(nouns: str) -> tuple[str, ...]:
    return _spellings(f"{nouns} |id|no|number|name|code", f"id|n|no|nro|num|numero|cod |de {nouns}")


_START = "inicial|inicio|ini|start|begin|calado|shoot|shot"
_TEMPERATURE = "temperature|temperatura|temp|t"
_DEPTH = "depth|profundidad|prof"

DEGREES = ("deg", "degs", "degree", "degrees", "grados", "grado", "grad", "gra", "gr", "g", "d")
MINUTES = ("min", "mins", "minute", "minutes", "minutos", "minuto", "m")
SECONDS = ("sec", "secs", "second", "seconds", "segundos", "seg", "s")
HEMISPHERE = ("hem", "hemi", "hemisphere", "hemisferio", "dir", "direction", "h")
START = _spellings(_START, "1")
END = ("fin", "final", "end", "stop", "virado", "termino")
NOT_POSITIONS = ("total", "horquilla", "cm", "mm", *END)
"""Words that mark a fish's length, which is “longitud” too, or the end of a tow."""
AXIS = {
    "longitude": ("longitude", "longitud", "lon", "long", "lng"),
    "latitude": ("latitude", "latitud", "lat"),
}
DECIMAL_DEGREES = {
    axis: _spellings(
        f"dec|decimal|dd {'|'.join(names)}",
        f"{'|'.join(names)} dec|decimal|dd|wgs84",
    )
    for axis, names in AXIS.items()
}

STATION = _numbered("station|estacion|stn|est|haul|lance|tow|sample|muestra") + _spellings(
    "|unique id", "name|nombre", "vessel haul"
)
TRANSECT = _numbered("transect|transecta|transecto|line|linea|perfil|radial")
STRATUM = _numbered("stratum|strata|estrato")
VESSEL = _spellings("vessel|ship|buque|barco|embarcacion|nave |name|id")
SPECIES = _spellings("species|especie|taxon |name|code", "nombre|cod|codigo |de especie")

MOMENT = _spellings(
    "tow|sample| date|fecha |and|y time|hora |local|utc|gmt", "timestamp", "tow time"
)
DATE = _spellings(
    f"date|fecha {_START}",
    f"{_START} date",
    "date|fecha |1|local|utc|gmt",
    "tow|haul|sample|sampling date",
    "fecha |de lance|muestreo|inicio",
)
START_TIME = _spellings(
    f"time|hora|datetime|fechahora {_START}|deinicio local||utc|gmt",
    f"{_START} time|hour|datetime local||utc|gmt",
)
TIME = _spellings(
    f"time|hora local||{_START}|1|utc|gmt|decimal",
    "local|tow|haul|sample|sampling|start|utc time|hour",
    "hora |de lance|muestreo|inicio",
    "time of day",
    "hour|hours|horas|hr|hh|hhmm",
)
YEAR = ("year", "ano", "anio", "agno", "yr", "yyyy")
MONTH = ("month", "mes", "mon")
DAY = ("day", "dia", "dd")
MINUTE = ("minute", "minutes", "minuto", "minutos", "min", "mins")

COUNT = _spellings(
    "egg|eggs count|total|number",
    "total|n|no|nro|num|number|numero |of|de eggs|huevos",
    "huevos total|totales",
    "tot eggs|huevos",
    "eggs|huevos|count|conteo|recuento",
)
COUNT_OF_STAGE = COUNT + _spellings("n|number|numero|cantidad|total")
COUNT_OF_SPECIES = ("number", "numero", "cantidad")
"""What is the count only beside a column of species, as in the tables of ICES."""
ABUNDANCE = (
    "n",
    "no",
    "num",
    "number",
    "numero",
    "ind",
    "density",
    "densidad",
    "abundance",
    "abundancia",
)
"""The first word of a column of eggs per area that does not mention eggs."""
STAGE = _spellings("|egg stage", "estadio|estado|etapa |huevo|huevos")
UNSTAGED = ("unstaged", "disintegr", "desintegr", "damaged", "danado", "deteriorad", "sinestad")
DESTROYED = _spellings(
    "|eggs dest|destroyed|disintegrated|damaged|broken|unstaged |eggs",
    "|huevos destruidos|desintegrados|danados|deteriorados|rotos|sinestadio",
)
RAISING_FACTOR = _spellings(
    "raising|subsample|subsampling|sub|split factor",
    "factor |de elevacion|submuestra|submuestreo|expansion|ampliacion",
)
SUBSAMPLE_FRACTION = _spellings(
    "subsample|sorted|split fraction",
    "fraction sorted|counted",
    "fraccion |de submuestra|revisada|analizada",
    "aliquot|alicuota",
    "proportion|prop sorted",
)
PERCENT_SORTED = _spellings(
    "percent|percentage|pct sorted|counted",
    "porcentaje|pct revisado|analizado|separado",
)
PART_OF_SAMPLE = ("subsample", "submuestra", "fraction", "fraccion", "aliquot", "alicuota")

HAUL_FACTOR = _spellings(
    "standard|std haul factor", "shf", "factor estandar |de|del |lance|arrastre"
)
"""What turns the eggs of a tow into eggs per 10 m², as in CalCOFI's tables."""
HAUL_FLAG = _spellings("el| haul flag")
EFFORT = _spellings(
    "effort|esfuerzo",
    "ef|eff area",
    "sampled|effective area",
    "area|superficie sampled|muestreada|efectiva",
)
NET_AREA = _spellings(
    "net|mouth|ap|aperture area",
    "net mouth |area",
    "net opening area",
    "area |de |la red|boca",
    "area boca red",
    "area m2",
)
WIRE_ANGLE = _spellings("wire|cable|tow| angle", "angulo |de|del |cable")
VOLUME = _spellings(
    "volume|volumen|vol filtered|filtrado|filt|filtint|sampled|strained",
    "filtered volume",
    "volume|volumen|vol",
)
TOW_DEPTH = _spellings(
    "tow|sampled|sampling|sample|net|haul|s|max depth",
    "profundidad|prof |de|del lance|muestreo|muestreada|red|arrastre|maxima",
    "depth lower",
)
BOTTOM_DEPTH = _spellings(
    "bottom|water|sea|b depth",
    "profundidad|prof |de|del fondo|estacion",
    "depth bottom",
    "fondo|sonda|sounding|bottom",
)
DEPTH = _spellings(_DEPTH)
TEMPERATURE = _spellings(
    "sst|tsm",
    "temperature|temperatura|temp",
    f"{_TEMPERATURE} surface|surf|sur|sup|superficie|superficial|agua",
    f"surface|sea|water|surf|sur|start {_TEMPERATURE}",
    "sea surface temperature|temp",
    "temperatura superficial del| mar",
    f"{_TEMPERATURE} 0|3|5|10|15|20 m|",
    "t",
)
