"""The `drift` section."""

from pydantic import Field

from analyzers.drift.settings import DriftSettings
from collector.config.values import Duration
from collector.files.documents import Section


class DriftSection(Section):
    learn: Duration = DriftSettings.learn_s
    hold: Duration = DriftSettings.hold_s
    accept_after: Duration = DriftSettings.accept_after_s
    false_alerts: float = Field(default=DriftSettings.false_alerts, ge=0.001, le=1000)

    def settings(self) -> DriftSettings:
        return DriftSettings(
            learn_s=self.learn,
            hold_s=self.hold,
            accept_after_s=self.accept_after,
            false_alerts=self.false_alerts,
        )
