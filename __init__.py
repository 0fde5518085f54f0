"""DEPM for QGIS: fish egg surveys, from stations to spawning biomass."""


def classFactory(iface: object) -> object:  # noqa: N802
    """The entry point that QGIS calls to load the plugin."""
    from .processing_algorithms.plugin import Plugin

    return Plugin(iface)
