"""Sets aside the pairs of a floor that would mislead its fits."""

import math
from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Floats
from analyzers.pathloss.candidates import with_constant
from analyzers.pathloss.censored import LEAST_DROPOUT
from analyzers.pathloss.likelihood import dropout_of
from analyzers.pathloss.misplaced import find_misplaced
from analyzers.pathloss.pairs import Pairs
from analyzers.pathloss.results import Misplaced
from analyzers.site import Layout

#: The model holds from 1 m, and a plan is no more exact than that.
SHORTEST_LINK_M = 1.0
_SAME_PLACE = "links between APs that the site puts in about the same place were left out"


@dataclass(frozen=True)
class Screened:
    """The pairs to fit. `dropout` is the chance that one is missing for another reason than weakness."""

    pairs: Pairs
    notes: tuple[str, ...] = ()
    misplaced: tuple[Misplaced, ...] = ()
    dropout: float = LEAST_DROPOUT


def unscreened(pairs: Pairs) -> Screened:
    """Least squares drops no link, but a distance of nothing has no logarithm."""
    apart = pairs.distance_m > 0
    return Screened(pairs.take(apart), () if apart.all() else (_SAME_PLACE,))


def screened(layout: Layout, pairs: Pairs) -> Screened:
    """Without links under 1 m, the links of misplaced APs, and the far pairs of a very large floor."""
    apart = pairs.distance_m >= SHORTEST_LINK_M
    pairs, notes = pairs.take(apart), [] if apart.all() else [_SAME_PLACE]
    x = _full_design(layout, pairs)
    places = find_misplaced(layout, pairs, x, dropout_of(pairs, x))
    sound = ~np.isin(pairs.tx, list(places)) & ~np.isin(pairs.rx, list(places))
    if (sound & ~pairs.near & pairs.heard).any():
        notes.append("on so large a floor each AP is fitted with its nearest senders only")
    pairs, x = pairs.take(sound & pairs.near), x[sound & pairs.near]
    if (dropout := dropout_of(pairs, x)) > LEAST_DROPOUT:
        notes.append(f"{dropout:.0%} of the strongest pairs are missing, so an absence counts for less")
    misplaced = tuple(
        Misplaced(layout.aps[ap].name, float(place[0]), float(place[1]), math.dist(layout.xy_m[ap], place))
        for ap, place in places.items()
    )
    return Screened(pairs, tuple(notes), misplaced, dropout)


def _full_design(layout: Layout, pairs: Pairs) -> Floats:
    """One generous design for both classes, against which an AP or an absence can be judged odd."""
    decades, walls = np.log10(pairs.distance_m), layout.walls_crossed(pairs.tx, pairs.rx)
    count = walls.sum(axis=1)
    if not (blocked := count > 0).any():
        return with_constant(decades)
    legs = layout.route(pairs.tx[blocked], pairs.rx[blocked])
    detour = np.zeros(len(pairs))
    detour[blocked] = np.log10(legs.d1_m + legs.d2_m) - decades[blocked]
    return with_constant(decades, blocked, blocked * decades, detour, count, *walls.T[walls.any(axis=0)])
