"""The `drift` section."""

from collector.config.values import Duration
from collector.files.documents import Section


class DriftSection(Section):
    learn: Duration = 86400.0
    hold: Duration = 1800.0
