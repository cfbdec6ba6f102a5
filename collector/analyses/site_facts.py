"""What the site file and the config say about the building."""

import logging
from collections.abc import Sequence

from analyzers.pathloss import FitOptions
from analyzers.site import Layout
from collector.config.settings import Settings
from collector.files.sites import read_site
from collector.model.snapshot import Ap
from collector.render.words.renames import placed_by_former_name

log = logging.getLogger(__name__)


class SiteFacts:
    def __init__(self, settings: Settings) -> None:
        self.layout = Layout(read_site(settings.site)) if settings.site else None  #: As the site file has it.
        self.options: FitOptions = settings.analysis.path_loss.options()
        self._followed = self.layout
        self._logged: set[str] = set()

    def follow(self, history: Sequence[tuple[str, str]]) -> None:
        """Have `gain_dbi` and `floor` follow the APs through these names, and log who is placed by an old one."""
        if self.layout is None:
            return
        self._followed = self.layout.following(history)
        for phrase in placed_by_former_name(self.layout, history, dict(history)):
            if phrase not in self._logged:
                self._logged.add(phrase)
                log.info("AP %s, its former name, and keeps that place", phrase)

    def gain_dbi(self, ap: Ap, band: str) -> float:
        """As the fits take it."""
        layout = self._followed
        number = layout.find(ap.mac, ap.name) if layout else None
        placed = layout.aps[number] if layout and number is not None else None
        return self.options.ap_gain_dbi(ap.model or "", band, placed)

    def floor(self, ap: Ap) -> str | None:
        if (layout := self._followed) is None or (number := layout.find(ap.mac, ap.name)) is None:
            return None
        return layout.site.floors[layout.floor[number]].name
