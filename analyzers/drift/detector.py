"""The detector."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.drift.alert import Alert
from analyzers.drift.settings import DriftSettings
from analyzers.readings import ClientLevels, Link, Readings


@dataclass(frozen=True, eq=False)
class LinkLevels:
    links: tuple[Link, ...]
    baseline_dbm: Floats
    level_dbm: Floats
    change_db: Floats
    learning: Bools
    last_s: Floats


class Detector:
    def __init__(
        self, settings: DriftSettings, layout: Any = None, state: Mapping[str, np.ndarray] | None = None
    ) -> None:
        self.settings = settings

    def update(
        self, readings: Readings, clients: ClientLevels | None = None, until_s: float | None = None
    ) -> list[Alert]:
        return []

    def accept(self, alert_id: str, time_s: float) -> list[Alert]:
        return []

    def state(self) -> dict[str, np.ndarray]:
        return {}

    def link_levels(self) -> LinkLevels:
        none = np.zeros(0)
        return LinkLevels((), none, none, none, none > 0, none)
