"""Turns silent APs into alerts. Several that fall silent together have one cause, such as their switch."""

import numpy as np

from analyzers.drift.incidents import Incident, Incidents
from analyzers.drift.watch import Watch
from analyzers.drift.wording import Wording

#: Two APs may fail in the same few minutes by chance.
_SMALLEST_GROUP = 3


def review_silences(watch: Watch, incidents: Incidents, wording: Wording) -> None:
    """Fire, widen, narrow and resolve `ap_silent` alerts."""
    presence, graph, life = watch.presence, watch.graph, watch.presence.life

    def members(incident: Incident) -> list[int]:
        return [graph.index[ap] for ap in incident.alert.details["ap_ids"] if ap in graph.index]

    def together(time_s: float) -> np.ndarray:
        return abs(life.last_alive_s - time_s) <= 1.5 * watch.slot_s

    for incident in _open(incidents):
        before = members(incident)
        left = [ap for ap in before if not presence.is_back(ap)]
        if before and not left:
            incidents.undo(incident)
        elif left != before:
            incidents.reword(incident, wording.silent(left))

    silent = presence.newly_silent(graph, watch.mature())
    silent = [ap for ap in silent if presence.successor(graph, ap, watch.slot_s) is None]
    while silent:
        ap = silent.pop(0)
        same_time = together(life.last_alive_s[ap])
        group = next((i for i in _open(incidents) if not i.ap and same_time[members(i)].any()), None)
        # The others need not be proven silent yet: that they went missing with this one is proof enough.
        missing = same_time & presence.missing() & (~life.reported | np.isin(np.arange(len(same_time)), silent))
        others = [other for other in np.flatnonzero(missing).tolist() if other != ap]
        if group is None and 1 + len(others) < _SMALLEST_GROUP:
            incidents.fire(wording.silent([ap]), graph.aps[ap])
            continue
        presence.mark_silent(others)
        silent = [other for other in silent if other not in others]
        if group is None:
            incidents.fire(wording.silent([ap, *others]))
        else:
            incidents.reword(group, wording.silent([*members(group), ap, *others]))


def _open(incidents: Incidents) -> list[Incident]:
    return [incident for incident in incidents.open if incident.alert.kind == "ap_silent"]
