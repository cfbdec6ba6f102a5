"""What the site file and the config say about the building."""

from analyzers.pathloss import FitOptions
from analyzers.site import Layout
from collector.config.settings import Settings
from collector.files.sites import read_site
from collector.snapshot import Ap


class Survey:
    def __init__(self, settings: Settings) -> None:
        self.layout = Layout(read_site(settings.site)) if settings.site else None
        self.options: FitOptions = settings.analysis.path_loss.options()

    def gain_dbi(self, ap: Ap, band: str) -> float:
        """As the fits take it."""
        number = self.layout.find(ap.mac, ap.name) if self.layout else None
        placed = self.layout.aps[number] if self.layout and number is not None else None
        return self.options.ap_gain_dbi(ap.model or "", band, placed)

    def floor(self, ap: Ap) -> str | None:
        if self.layout is None or (number := self.layout.find(ap.mac, ap.name)) is None:
            return None
        return self.layout.site.floors[self.layout.floor[number]].name
