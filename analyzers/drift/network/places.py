"""What the site plan says about each AP and link. Without a plan, nothing has a place."""

import numpy as np

from analyzers.arrays import Ints
from analyzers.drift.network.graph import BAND_NAMES, Graph
from analyzers.readings import ApInfo
from analyzers.site import Layout

CLASSES = ("los", "nlos")
GROUPS_PER_FLOOR = len(BAND_NAMES) * len(CLASSES)


class Places:
    """Floors are numbered as in the site. Links between floors, or to an AP not on the plan, are on one more."""

    def __init__(self, graph: Graph, layout: Layout | None) -> None:
        self.layout = layout
        self._graph, self._version = graph, graph.version
        self.floor_names = [floor.name for floor in layout.site.floors] if layout else []
        self.nowhere = len(self.floor_names)
        self.ap_floor = np.full(len(graph.aps), self.nowhere)
        self.xy_m = np.full((len(graph.aps), 2), np.nan)
        #: (2, links): log10 of the straight distance, and of the way round the walls.
        self.decades = np.zeros((2, len(graph)))
        self.floor = np.full(len(graph), self.nowhere)
        self.number = np.full(len(graph.aps), -1)  #: Of each AP in the layout, or -1.
        nlos = np.zeros(len(graph), bool)
        if layout:
            self.number = number = _on_plan(graph, layout)
            placed = number >= 0
            self.ap_floor[placed], self.xy_m[placed] = (
                layout.floor[number[placed]],
                layout.xy_m[number[placed]],
            )
            tx, rx = number[graph.tx], number[graph.rx]
            rows = np.flatnonzero((self.ap_floor[graph.tx] == self.ap_floor[graph.rx]) & (tx >= 0) & (tx != rx))
            self.floor[rows] = self.ap_floor[graph.tx[rows]]
            if len(rows):
                direct_m, route = layout.distance_m(tx[rows], rx[rows]), layout.route(tx[rows], rx[rows])
                self.decades[:, rows] = np.log10(np.fmax([direct_m, route.d1_m + route.d2_m], direct_m).clip(1))
                nlos[rows] = ~layout.los(tx[rows], rx[rows])
        #: Links that share a path-loss model: one floor, band and class.
        self.group = self.floor * GROUPS_PER_FLOOR + graph.band * len(CLASSES) + nlos
        self.groups = (self.nowhere + 1) * GROUPS_PER_FLOOR

    def describes(self, graph: Graph) -> bool:
        return graph is self._graph and graph.version == self._version

    def as_on_plan(self) -> dict[str, ApInfo]:
        """Each AP by its id, under the name that the plan has for it."""
        planned = self.layout.aps if self.layout else ()
        return {
            ap: info._replace(name=planned[number].name) if number >= 0 else info
            for (ap, info), number in zip(self._graph.info.items(), self.number.tolist(), strict=True)
        }

    def floor_of(self, aps: Ints) -> str | None:
        """The name of the floor that most of these APs are on."""
        floor = int(np.bincount(self.ap_floor[aps]).argmax())
        return self.floor_names[floor] if floor < self.nowhere else None


def _on_plan(graph: Graph, layout: Layout) -> Ints:
    """An AP that the plan does not know keeps the place that it had under a former name, if that is still free."""
    found = [layout.find(ap, info.name) for ap, info in graph.info.items()]
    taken = set(found)
    for ap, names in graph.former.items():
        if found[graph.index[ap]] is None:
            found[graph.index[ap]] = next((at for at in map(layout.find, names) if at not in taken | {None}), None)
    return np.array([-1 if place is None else place for place in found], int)
