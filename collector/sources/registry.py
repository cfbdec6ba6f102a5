"""Every way of polling a controller. A new one is a folder here, a section of the config, and a line in `KINDS`.

Each is imported only if it is used, which keeps an SNMP daemon free of the SSH libraries.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from collector.config.controller import ControllerSettings
from collector.model.errors import InputError
from collector.model.snapshot import MacAliases
from collector.sources import cisco
from collector.sources.combined import CombinedSource
from collector.sources.source import Source

if TYPE_CHECKING:
    from collector.sources.cli.source import CliSource

#: For `poll` and `check` a person waits, so a refused login is tried again at once. `poll` also reads everything,
#: where `check` keeps to the daemon's time budget: that shows what the daemon will leave out.
Purpose = Literal["daemon", "poll", "check"]


class SourceKind(NamedTuple):
    section: str  #: Its key in an entry of `controllers`.
    label: str  #: What `check` calls it.
    open: Callable[[ControllerSettings, Path, Purpose], Source]
    mac_aliases: MacAliases
    budget_s: Callable[[ControllerSettings, float], float]  #: The longest that a poll takes, given the interval.


def _open_snmp(controller: ControllerSettings, state_dir: Path, purpose: Purpose) -> Source:
    from collector.sources.snmp.source import SnmpSource

    return SnmpSource(controller)


def _open_cli(controller: ControllerSettings, state_dir: Path, purpose: Purpose) -> "CliSource":
    from collector.sources.cli.source import CliSource

    return CliSource(controller, state_dir, back_off=purpose == "daemon", read_all=purpose == "poll")


def _snmp_budget_s(controller: ControllerSettings, interval_s: float) -> float:
    return controller.snmp.poll_budget if controller.snmp else 0.0


def _cli_budget_s(controller: ControllerSettings, interval_s: float) -> float:
    return (controller.cli.poll_budget or interval_s) if controller.cli else 0.0


#: In order of preference.
KINDS = (
    SourceKind("snmp", "snmp", _open_snmp, cisco.mac_aliases, _snmp_budget_s),
    SourceKind("cli", "ssh", _open_cli, cisco.mac_aliases, _cli_budget_s),
)


def kinds_of(controller: ControllerSettings) -> list[SourceKind]:
    return [kind for kind in KINDS if getattr(controller, kind.section) is not None]


def open_source(controller: ControllerSettings, state_dir: Path, purpose: Purpose = "daemon") -> Source:
    """The first kind that the controller has. If it has a CLI too, that fills the gaps."""
    if not (kinds := kinds_of(controller)):
        raise InputError(f"controller {controller.name}: to poll it, add host and an snmp or cli section")
    lead = kinds[0].open(controller, state_dir, purpose)
    if controller.cli is None or kinds[0].section == "cli":
        return lead
    return CombinedSource(lead, _open_cli(controller, state_dir, purpose))


def sender_aliases(mac: str) -> list[str]:
    """For a sender that its listener's controller does not list, and so may be on a controller of any kind."""
    return list(dict.fromkeys(alias for kind in KINDS for alias in kind.mac_aliases(mac)))
