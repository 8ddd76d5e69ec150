"""What a log says of a model. `heatsched.Calibration` is this, with the model as a profile."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from heatsched.calibration.plot import Chart


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    ambient: float
    loaded: float
    time_constant: float
    degrees_per_watt: float | None
    error: float
    margin: float
    load: tuple[float, float]
    unit: str
    throttled: bool
    warnings: tuple[str, ...]
    skipped: tuple[str, ...]
    holds: bool | None
    _summary: str = field(repr=False)
    _readings: pd.DataFrame = field(repr=False)
    _chart: "Chart" = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        """The readings: ``time``, ``temperature``, the ``fitted`` one, and their ``residual``.

        Then come the ``power`` and ``room``, if they were used, and the ``profile``'s curve, if
        its instant share makes it differ from the fitted one.
        """
        return self._readings.copy()

    def plot(self) -> "Figure":
        """A Plotly figure of the readings, the profile's curve, what it misses, and the power."""
        return self._chart.draw(self._readings)

    def __repr__(self) -> str:
        return self._summary
