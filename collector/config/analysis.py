"""The `analysis` section."""

from pydantic import Field

from collector.config.pathloss import PathLossSettings
from collector.config.values import Duration
from collector.files.documents import Section


class AnalysisSettings(Section):
    interval: Duration = 300.0
    fading_window: int = Field(default=1000, ge=20, le=10_000)  #: Readings per link behind the rolling K.
    fit_polls: int = Field(default=5, ge=1, le=100)  #: Polls per controller behind each path-loss fit.
    path_loss: PathLossSettings = PathLossSettings()
