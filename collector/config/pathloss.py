"""The `analysis.path_loss` section."""

from collector.files.documents import Section


class PathLossSettings(Section):
    pass
