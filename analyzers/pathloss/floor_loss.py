"""The loss of the slab between floors that share an origin."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from analyzers.arrays import Bools
from analyzers.pathloss.candidates import independent_columns, with_constant
from analyzers.pathloss.censored import CensoredRegression
from analyzers.pathloss.least_squares import regress
from analyzers.pathloss.likelihood import dropout_of
from analyzers.pathloss.options import FitOptions
from analyzers.pathloss.pairs import PlacedLinks
from analyzers.pathloss.results import FloorLoss
from analyzers.pathloss.screening import SHORTEST_LINK_M
from analyzers.site import Layout

_MOST_PAIRS = 15_000


def floor_losses(
    layout: Layout, links: PlacedLinks, trusted: Bools, band: str | None, options: FitOptions
) -> Iterator[FloorLoss]:
    """For floors at successive elevations: `y = loss [through the slab] + N log10 d + walls + C`."""
    floors = layout.site.floors
    levels: dict[float, list[int]] = {}
    for number, floor in enumerate(floors):
        if floor.elevation_m is not None:
            levels.setdefault(floor.elevation_m, []).append(number)
    linked = links.linked_floors()
    for below, above in pairwise(sorted(levels)):
        for lower, upper in product(levels[below], levels[above]):
            if (lower, upper) not in linked and (upper, lower) not in linked:
                continue
            pairs = links.among(np.isin(layout.floor, (lower, upper)) & trusted, _MOST_PAIRS)
            pairs = pairs.take(pairs.near & (pairs.distance_m >= SHORTEST_LINK_M))
            through, heard = layout.floor[pairs.tx] != layout.floor[pairs.rx], pairs.heard
            count = int((through & heard).sum())
            if min(count, heard.sum() - count) < options.min_links:
                continue
            # Nobody knows where a path leaves one floor, so it meets half the walls of each plan.
            walls = layout.walls_crossed(pairs.tx, pairs.rx).sum(axis=1).astype(float)
            walls[through] += layout.walls_crossed(pairs.rx[through], pairs.tx[through]).sum(axis=1)
            walls[through] /= 2
            x = with_constant(through, np.log10(pairs.distance_m), walls, np.minimum(walls, 1))
            x = x[:, independent_columns(x[heard])]
            if options.estimator == "ols":
                found = regress(x, pairs.y_db)
                loss_db, error = float(found.coefficients[0]), float(found.errors[0])
            else:
                regression = CensoredRegression(pairs, dropout_of(pairs, x))
                solution = regression.solve(x)
                loss_db, error = (
                    float(solution.coefficients[0]),
                    regression.error(solution, 0, pairs.reverse()),
                )
            yield FloorLoss(
                floors=(floors[lower].name, floors[upper].name),
                band=band,
                links=count,
                loss_db=loss_db,
                loss_ci=(loss_db - error, loss_db + error),
            )
