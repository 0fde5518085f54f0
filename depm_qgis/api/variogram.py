"""A variogram model: given by its parameters, or fitted to a survey."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.notes import Notes
from ..base.text import tr
from ..estimators.kriging.variography import VariogramOptions, study_variogram
from ..report.estimators.variograms import variogram_figure
from ..stats.geostat import model as geostat
from ..stats.geostat.empirical import Lags
from ..stats.geostat.fitting import FixedParameters
from .arguments import checked, options_of
from .convert import to_frame
from .display import as_call, showable, warn
from .survey import Survey

Model = Literal["exponential", "spherical", "gaussian", "matern"]
AnyModel = Literal[Model, "cubic", "circular", "stable", "rational"]


class Variogram:
    """How unlike two stations are, by the distance between them. `Variogram.fit` estimates one.

    Args:
        model: "exponential", "spherical", "gaussian" or "matern"; for the GSTools engine, also
            "cubic", "circular", "stable" or "rational".
        nugget: The variance between tows made side by side.
        partial_sill: The variance that distance adds to the nugget.
        range_km: The practical range: 3 times gstat's in the exponential model.
        bearing: The direction of the longest range, in degrees clockwise from north.
        anisotropy: Short range / long range.
        smoothness: The ν of the Matérn model.

    Attributes:
        lags: After `Variogram.fit`, a frame of the semivariances; otherwise None.
        notes: What `Variogram.fit` chose or doubted. The parameters are attributes too.

    >>> variogram = depm.Variogram("spherical", nugget=10, partial_sill=90, range_km=40)
    >>> variogram.semivariance([0, 20, 50]).tolist()
    [0.0, 71.875, 100.0]
    """

    def __init__(
        self,
        model: AnyModel,
        nugget: float,
        partial_sill: float,
        range_km: float,
        *,
        bearing: float = 0,
        anisotropy: float = 1,
        smoothness: float = geostat.USUAL_SMOOTHNESS,
    ) -> None:
        valid = geostat.Variogram(**checked(Variogram.__init__, locals()))
        self.model, self.nugget, self.partial_sill = valid.model, valid.nugget, valid.partial_sill
        self.range_km, self.bearing = valid.range_km, valid.bearing
        self.anisotropy, self.smoothness = valid.anisotropy, valid.smoothness
        self.lags: pd.DataFrame | None = None
        self.notes: Notes = ()
        self._plotted: tuple[Lags, Lags] | None = None

    @classmethod
    def fit(
        cls,
        survey: Survey,
        *,
        model: Literal["auto", Model] | None = None,
        estimator: Literal["classical", "robust", "relative", "dowd", "genton"] | None = None,
        anisotropic: bool | None = None,
        nugget: float | None = None,
        partial_sill: float | None = None,
        range_km: float | None = None,
        bearing: float | None = None,
        anisotropy: float | None = None,
        smoothness: float | None = None,
        max_lag_km: float | None = None,
        lags: int | None = None,
        binning: Literal["even", "uniform", "sturges", "scott", "fd", "doane"] | None = None,
        engine: Literal["built_in", "scikit-gstat"] | None = None,
    ) -> Variogram:
        """Fit a model to a survey's densities, as the plugin's "Variogram" does.

        Args:
            survey: A `Survey`.
            model: Left out, the one that comes closest to the semivariances.
            estimator: "classical", "robust" or "relative"; with scikit-gstat, "dowd" or "genton".
            anisotropic: Whether to let the range depend on direction.
            nugget, partial_sill, range_km, bearing, anisotropy, smoothness: Any to hold fixed.
            max_lag_km, lags: The longest distance, and the number of classes of distance.
            binning: "even"; with scikit-gstat, "uniform", "sturges", "scott", "fd" or "doane".
            engine: "built_in" or "scikit-gstat".

        >>> survey = depm.Survey(depm.example()[0], count="eggs", effort="effort_m2")
        >>> variogram = depm.Variogram.fit(survey, model="exponential", nugget=0)
        >>> variogram
        Variogram(model='exponential', nugget=0.0, partial_sill=..., range_km=...)
        >>> figure = variogram.plot()
        """
        given = checked(cls.fit, locals())
        options = options_of(VariogramOptions, given, fixed=options_of(FixedParameters, given))
        study = study_variogram(survey._survey.stations, survey._survey.density, options)
        fitted = cls._over(study.variogram, study.overall, study.directional)
        fitted.lags, fitted.notes = to_frame(study.table()), warn(study.notes, given, survey.notes)
        return fitted

    @classmethod
    def _over(cls, model: geostat.Variogram, overall: Lags, directional: Lags) -> Variogram:
        parameters: dict[str, Any] = vars(model)
        variogram = cls(**parameters)
        variogram._plotted = overall, directional
        return variogram

    @property
    def _model(self) -> geostat.Variogram:
        return options_of(geostat.Variogram, vars(self))

    def semivariance(
        self, distance_km: Sequence[float] | float, bearing: float | None = None
    ) -> Floats:
        """γ at each `distance_km`, along a `bearing` or else along the longest range."""
        given = checked(self.semivariance, locals())
        angle = np.radians(self.bearing if bearing is None else bearing)
        distance = np.array(given["distance_km"])
        return self._model.semivariance(distance * np.sin(angle), distance * np.cos(angle))

    def plot(self, survey: Survey | None = None) -> Any:
        """A matplotlib figure of the model over the semivariances of a `survey`, or of its own."""
        checked(self.plot, locals())
        if survey is not None:
            study = study_variogram(survey._survey.stations, survey._survey.density)
            return showable(variogram_figure(study.overall, study.directional, self._model))
        if self._plotted is None:
            raise InputError(tr("This variogram was not fitted. Give a survey to draw it over."))
        return showable(variogram_figure(*self._plotted, self._model))

    def __repr__(self) -> str:
        parameters = vars(self._model).copy()
        if self.anisotropy == 1:
            del parameters["bearing"], parameters["anisotropy"]
        if self.model != "matern":
            del parameters["smoothness"]
        return as_call("Variogram", parameters)
