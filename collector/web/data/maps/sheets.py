"""What there is to draw: a sheet per floor, and neighbor graphs for the APs that are on none."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import compress

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.site import Layout
from analyzers.site.model import Wall
from collector.web.data.maps.graph import arrange, components
from collector.web.data.network import Network

_MOST_IN_GRAPH = 600  # The layout's work grows with the cube.
_LEGIBLE_FLOOR, _LEGIBLE_GRAPH, _NEAREST = 100, 40, 25  # APs


@dataclass(frozen=True, eq=False)
class Sheet:
    key: str  #: Names it in a URL.
    title: str
    ids: tuple[str, ...]
    places: Callable[[], Floats]  #: (APs, 2). A graph is laid out only when it is first drawn.
    to_scale: bool = False  #: The places are metres on a floor.
    walls: tuple[Wall, ...] = ()
    whole: bool = True

    @cached_property
    def xy(self) -> Floats:
        return self.places()

    def around(self, ids: Collection[str]) -> "Sheet":
        """Of a sheet too full to read at a glance, these APs and those nearest to them."""
        chosen = np.array([ap_id in ids for ap_id in self.ids], bool)
        if len(self.ids) <= (_LEGIBLE_FLOOR if self.to_scale else _LEGIBLE_GRAPH) or not chosen.any():
            return self
        apart = np.linalg.norm(self.xy - self.xy[chosen].mean(axis=0), axis=1)
        chosen[np.argsort(apart)[:_NEAREST]] = True
        kept = tuple(compress(self.ids, chosen))
        return replace(self, ids=kept, places=lambda: self.xy[chosen], whole=bool(chosen.all()))


class Atlas:
    def __init__(self, layout: Layout | None) -> None:
        self._layout = layout
        self._network: Network | None = None
        self._sheets: list[Sheet] = []
        self._graphs: list[Sheet] = []
        self._graphed: list[tuple[str, bool]] = []

    def sheets(self, network: Network) -> list[Sheet]:
        if network is not self._network:
            self._network, self._sheets = network, self._floors(network) + self._unplaced(network)
        return self._sheets

    def _floors(self, network: Network) -> list[Sheet]:
        if (layout := self._layout) is None:
            return []
        sheets = []
        for floor in layout.site.floors:
            places = {ap.id: ap.place for ap in network.aps if ap.floor == floor.name and ap.place is not None}
            plan_m = layout.xy_m[np.array(list(places.values()), int)]
            if places:
                sheets.append(Sheet(f"floor:{floor.name}", floor.name, tuple(places), plan_m.copy, True, floor.walls))
        return sheets

    def _unplaced(self, network: Network) -> list[Sheet]:
        """Laid out again only when the APs change, so that the picture holds still from poll to poll."""
        drawn = np.array([ap.place is None and ap.presence != "foreign" for ap in network.aps], bool)
        rows = _within(network, drawn)
        linked = np.isin(np.arange(len(drawn)), [network.tx[rows], network.rx[rows]])
        members = np.flatnonzero(drawn)
        graphed = [(network.aps[number].id, bool(linked[number])) for number in members.tolist()]
        if graphed != self._graphed:
            groups = components(len(members), _ends(network, members, rows))
            ordered = members[[number for group in groups for number in group]]
            parts = np.array_split(ordered, -(-len(members) // _MOST_IN_GRAPH)) if graphed else []
            title = "Not on the plan" if self._layout else "Neighbor graph"
            self._graphs = [
                _graph(network, np.sort(part), f"graph:{n}", title if len(parts) == 1 else f"{title} {n}")
                for n, part in enumerate(parts, 1)
            ]
            self._graphed = graphed
        return self._graphs


def _graph(network: Network, members: Ints, key: str, title: str) -> Sheet:
    rows = _within(network, np.isin(np.arange(len(network.aps)), members))
    ids = tuple(network.aps[number].id for number in members.tolist())
    return Sheet(key, title, ids, partial(arrange, len(ids), _ends(network, members, rows), network.strength_dbm[rows]))


def _within(network: Network, chosen: Bools) -> Bools:
    return chosen[network.tx] & chosen[network.rx] & np.isfinite(network.strength_dbm)


def _ends(network: Network, members: Ints, rows: Bools) -> Ints:
    return np.searchsorted(members, np.column_stack([network.tx[rows], network.rx[rows]]))
