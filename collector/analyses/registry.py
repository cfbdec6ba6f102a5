"""Every analysis that the daemon runs. A new one is a file in this folder, and a line here."""

from collections.abc import Callable

from collector.analyses.analysis import Analysis
from collector.analyses.drift import DriftAnalysis
from collector.analyses.fading import FadingAnalysis
from collector.analyses.pathloss import PathLossAnalysis
from collector.analyses.site_facts import SiteFacts
from collector.config.settings import Settings
from collector.store.store import Store

#: In the order in which they run. Alerts come first.
ANALYSES: tuple[Callable[[Store, Settings, SiteFacts], Analysis], ...] = (
    DriftAnalysis,
    FadingAnalysis,
    PathLossAnalysis,
)
