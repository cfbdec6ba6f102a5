"""Catches a mistyped name in a silence, which would otherwise cover nothing and let the page through."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches

from collector.config.settings import Settings
from collector.files.sites import read_site
from collector.model.errors import InputError
from collector.store.store import Store


def doubts(settings: Settings, aps: Sequence[str], floors: Sequence[str]) -> list[str]:
    """A warning for each name that is not known. It may yet be right: an AP may be on its way."""
    try:
        known_floors = read_site(settings.site).floors if settings.site else ()
    except InputError:
        return []  # A site file that is being edited is no reason to refuse a silence.
    with Store(settings.state_dir) as store:
        alerts = store.alerts.firing()
        ap_names = {ap.name for poll in store.polls.latest() for ap in poll.readings().aps.values()}
    ap_names |= {ap for alert in alerts for ap in alert.aps}
    ap_names |= {ap.name for floor in known_floors for ap in floor.aps}
    floor_names = {floor.name for floor in known_floors} | {alert.floor for alert in alerts if alert.floor}
    if floors and not floor_names:
        return ["floors come from a site file, and the config has none; silence its APs with --ap"]
    return [*_unknown("AP", aps, ap_names), *_unknown("floor", floors, floor_names)]


def _unknown(what: str, names: Sequence[str], known: set[str]) -> Iterator[str]:
    folded = {name.casefold(): name for name in known}
    for name in names:
        if name.casefold() not in folded:
            near = get_close_matches(name.casefold(), folded, n=1)
            hint = f"; did you mean {folded[near[0]]}?" if near else ""
            yield f"no {what} named {name} is known, so that silence covers nothing yet{hint}"
