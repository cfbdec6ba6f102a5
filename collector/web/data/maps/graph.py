"""Places for APs that have none: the better two hear each other, the closer they are drawn.

Classical scaling of shortest paths, refined by stress majorization (Gansner, Koren and North, 2004).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analyzers.arrays import Floats, Ints

_ROUNDS = 40
_LEAST_GAP = 0.9  # In the unit of `_lengths`.
_ASPECT = 1.7
_COLUMNS = 200


def components(count: int, ends: Ints) -> list[list[int]]:
    """Largest first, and each in breadth-first order. `ends` is (edges, 2)."""
    # SciPy's graphs take 10 MB, which a daemon whose APs all have places need not spend.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    graph = csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(count, count))
    graph = (graph + graph.T).sorted_indices()
    starts = np.sort(np.unique(connected_components(graph)[1], return_index=True)[1])
    found = [breadth_first_order(graph, start, return_predecessors=False).tolist() for start in starts]
    return sorted(found, key=len, reverse=True)


def arrange(count: int, ends: Ints, rssi_dbm: Floats) -> Floats:
    """(count, 2) places. Groups that do not hear each other stand side by side."""
    length = np.full((count, count), np.inf, np.float32)
    np.minimum.at(length, (ends[:, 0], ends[:, 1]), _lengths(rssi_dbm))
    length = np.minimum(length, length.T)
    np.fill_diagonal(length, 0)
    groups = components(count, ends)
    shapes = [_embed(length[np.ix_(members, members)]) for members in groups]
    places = np.zeros((count, 2))
    for members, shape, corner in zip(groups, shapes, _pack(shapes), strict=True):
        places[members] = shape + corner
    return places * [1, -1]


def _lengths(rssi_dbm: Floats) -> Floats:
    """1 for next-door APs, 3 for ones that are barely heard. True distances would crowd the drawing."""
    return np.interp(-rssi_dbm, [50, 65, 90], [1, 1.5, 3])


def _embed(length: Floats) -> Floats:
    count = len(length)
    if count == 1:
        return np.zeros((1, 2))
    for via in range(count):  # Floyd-Warshall
        np.minimum(length, length[:, via, None] + length[via], out=length)
    squares = length.astype(float) ** 2
    gram = (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares - squares.mean()) / 2
    values, vectors = np.linalg.eigh(gram)
    axes = (vectors[:, -2:] * np.sqrt(abs(values[-2:])))[:, ::-1]
    axes *= np.where(axes[0] > 0, -1, 1)  # An eigenvector's sign is arbitrary, and the picture's should not be.
    # As complex numbers. The nudge parts APs that have the same neighbors.
    place = (axes @ [1, 1j] + 0.05 * np.exp(2.4j * np.arange(count))).astype(np.complex64)
    weight = np.divide(1, length**2, out=np.zeros_like(length), where=length > 0)
    for _ in range(_ROUNDS):
        apart = place[:, None] - place
        wanted = place + apart * (length / np.maximum(abs(apart), 1e-6))
        place = (place + 3 * (weight * wanted).sum(axis=1) / weight.sum(axis=1)) / 4
    area = (np.ptp(place.real) + 1) * (np.ptp(place.imag) + 1)
    place *= max(1, np.sqrt(1.6 * count * _LEAST_GAP**2 / area))  # Several floors fall on one another.
    for _ in range(_ROUNDS):
        apart = place[:, None] - place
        gap = np.maximum(abs(apart), 1e-6)
        place += (apart * (np.maximum(_LEAST_GAP - gap, 0) / gap)).sum(axis=1) / 2.5
    xy = np.column_stack([place.real, place.imag]).astype(float)
    return xy - xy.min(axis=0)


def _pack(shapes: list[Floats]) -> Floats:
    """The corner of each shape, each dropped where it lands lowest, in the width that fills a screen best."""
    sizes = np.array([shape.max(axis=0) + (2 if len(shape) > 1 else 1.3) for shape in shapes])
    order = np.argsort(-sizes.prod(axis=1), kind="stable")

    def packed(width: float) -> Floats:
        corners, taken = np.zeros_like(sizes), np.zeros(_COLUMNS)
        for number in order:
            span = min(int(np.ceil(sizes[number, 0] / width * _COLUMNS)), _COLUMNS)
            floors = sliding_window_view(taken, span).max(axis=1)
            first = int(floors.argmin())
            corners[number] = first * width / _COLUMNS, floors[first]
            taken[first : first + span] = floors[first] + sizes[number, 1]
        return corners

    widths = np.sqrt(sizes.prod(axis=1).sum() * _ASPECT) * np.linspace(0.8, 1.6, 9)
    return min(map(packed, widths), key=lambda corners: max((corners + sizes).max(axis=0) / [_ASPECT, 1]))
