"""The `analysis` section."""

from collector.config.pathloss import PathLossSettings
from collector.config.values import Duration
from collector.files.documents import Section


class AnalysisSettings(Section):
    interval: Duration = 300.0
    path_loss: PathLossSettings = PathLossSettings()
