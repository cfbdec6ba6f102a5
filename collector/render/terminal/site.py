"""A site's floors and walls, for people."""

from collections import Counter

import numpy as np

from analyzers.site import Layout
from collector.render.terminal.output import number, print_table, say

#: Past this, a floor's pairs are too many to be worth counting for a summary.
_MOST_APS_COUNTED = 1000


def print_site(layout: Layout) -> None:
    rows = []
    for index, floor in enumerate(layout.site.floors):
        points = [(ap.x, ap.y) for ap in floor.aps] + [end for w in floor.walls for end in (w.start, w.end)]
        size = "{:.1f} x {:.1f}".format(*np.ptp(points, axis=0)) if points else None
        members = np.flatnonzero(layout.floor == index)
        pairs: tuple[int | None, ...] = (None, None)
        if len(members) <= _MOST_APS_COUNTED:
            los = layout.los(*members[np.array(np.triu_indices(len(members), 1))])
            pairs = (int(los.sum()), int((~los).sum()))
        rows.append((floor.name, len(floor.aps), len(floor.walls), size, number(floor.elevation_m), *pairs))
    print_table(("Floor", ">APs", ">Walls", ">Size, m", ">Elevation, m", ">LOS pairs", ">NLOS pairs"), rows)
    kinds = Counter((wall.material, wall.loss_db) for floor in layout.site.floors for wall in floor.walls)
    if kinds:
        say()
        print_table(
            ("Material", ">Walls", ">Stated loss, dB"),
            [(material, count, number(loss_db)) for (material, loss_db), count in kinds.most_common(30)],
        )
