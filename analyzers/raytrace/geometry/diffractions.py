"""The points at which rays are diffracted by edges.

A diffracted path is two rays that meet on an edge, one from an image of each antenna. So each antenna's tree
is matched against the edges once, and only images that light the same stretch of the same edge are paired.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Bools, Floats, Ints
from analyzers.raytrace.geometry.edges import Edges
from analyzers.raytrace.geometry.tree import Images, where_positive
from analyzers.raytrace.vectors import pieces, ranges

_TESTS_AT_ONCE = 20_000
_PAIRS_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class LitEdges:
    """n cases of an image that lights an edge, sorted by edge and then by depth."""

    image: Ints
    edge: Ints
    depth: Ints
    local: Floats  #: (n, 3): the image in the edge's frame.
    distance_m: Floats  #: From the edge's line.
    from_m: Floats  #: The stretch of the edge that may be lit.
    to_m: Floats


@dataclass(frozen=True, eq=False)
class Diffractions:
    """n diffractions. Arrays of shape (2, n) hold the sender's side and then the receiver's."""

    edge: Ints
    image: Ints  #: (2, n)
    point: Floats  #: (2, n, 3): the two differ where the ray runs across the rim of a screen.
    angle: Floats  #: (2, n): round the edge from its 0-face, towards each image.
    distance_m: Floats  #: (2, n): to each image, along the ray.
    across_m: Floats  #: Between the two points, along the ray.
    cos_slant: Floats  #: Of the angle between the ray and the edge, which diffraction keeps (Keller's cone).
    sin_slant: Floats

    def take(self, keep: Bools) -> "Diffractions":
        point, angle, distance_m = (column[:, keep] for column in (self.point, self.angle, self.distance_m))
        rest = (column[keep] for column in (self.across_m, self.cos_slant, self.sin_slant))
        return Diffractions(self.edge[keep], self.image[:, keep], point, angle, distance_m, *rest)


def lit_edges(images: Images, edges: Edges, tolerance_m: float) -> LitEdges:
    """The stretch of each edge that lies in each image's beam."""
    half = edges.frame[:, 2] * edges.length_m[:, None] / 2
    middles = np.column_stack([edges.start + half, np.ones(len(half))]).T
    found = []
    for rows in pieces(len(images), _TESTS_AT_ONCE // len(half)):
        slope = images.beam[:, rows, :3] @ half.T
        middle = images.beam[:, rows] @ middles + (edges.width_m - tolerance_m)
        pair = np.flatnonzero((np.abs(slope) + middle).min(0) > 0)
        low, high = where_positive(*(values.reshape(len(values), -1).take(pair, 1) for values in (slope, middle)))
        lit = low < high
        found.append((pair[lit] + rows.start * len(half), low[lit], high[lit]))
    pair, low, high = (np.concatenate(column) for column in zip(*found, strict=True))
    image, edge = np.divmod(pair, len(half))
    local = edges.local(edge, images.position.take(image, 0))
    kept = np.flatnonzero(_angle(local[:, 0], local[:, 1]) <= edges.opening[edge])
    kept = kept[np.argsort(edge[kept], kind="stable")]  # Trees are in order of depth already.
    image, edge, local, half_m = image[kept], edge[kept], local[kept], edges.length_m[edge[kept]] / 2
    distance_m = np.hypot(local[:, 0], local[:, 1])
    return LitEdges(
        image,
        edge,
        images.depth[image],
        local,
        distance_m,
        (low[kept] + 1) * half_m,
        (high[kept] + 1) * half_m,
    )


def _partners(sent: LitEdges, heard: LitEdges, max_depth: int) -> tuple[Ints, Ints]:
    """For each of `heard`, the first and the number of `sent` on its edge that keep within the depth."""
    keys, base = sent.edge * (max_depth + 1) + sent.depth, heard.edge * (max_depth + 1)
    first = np.searchsorted(keys, base)
    return first, np.searchsorted(keys, base + max_depth - heard.depth, side="right") - first


def diffractions_between(
    sent: LitEdges, heard: LitEdges, edges: Edges, max_depth: int
) -> Iterator[tuple[Diffractions, float]]:
    """The diffractions that lie on their edges, in batches, each with the fraction of the pairs then done."""
    first, counts = _partners(sent, heard, max_depth)
    done = np.cumsum(counts)
    start = 0
    while start < len(counts) and done[-1]:
        stop = max(start + 1, int(np.searchsorted(done, done[start] - counts[start] + _PAIRS_AT_ONCE)))
        b, a = ranges(first[start:stop], counts[start:stop])
        b += start
        # A first look, from the 0-face's corner. A rim's other corner may move the point by `slack_m`.
        near_m, rise_m = sent.distance_m[a], heard.local[:, 2][b] - sent.local[:, 2][a]
        slope = rise_m / (near_m + heard.distance_m[b])
        at_m = sent.local[:, 2][a] + slope * near_m
        slack_m = 3 * np.abs(slope) * edges.width_m[heard.edge][b]
        lit = (at_m + slack_m >= np.maximum(sent.from_m[a], heard.from_m[b])) & (
            at_m - slack_m <= np.minimum(sent.to_m[a], heard.to_m[b])
        )
        a, b = a[lit], b[lit]
        local = np.stack([sent.local.take(a, 0), heard.local.take(b, 0)])
        yield (
            _on_keller_cone(edges, sent.edge[a], np.stack([sent.image[a], heard.image[b]]), local),
            done[stop - 1] / done[-1],
        )
        start = stop


def _on_keller_cone(edges: Edges, edge: Ints, image: Ints, local: Floats) -> Diffractions:
    x, y, z = np.moveaxis(local, -1, 0)
    corner_y = _corners(x, y, edges.width_m[edge])
    flat_m, flat_across_m = np.hypot(x, y - corner_y), np.abs(corner_y[0] - corner_y[1])
    # Unrolled round the edge, the path is a straight line.
    run_m, rise_m = flat_m[0] + flat_across_m + flat_m[1], z[1] - z[0]
    length_m = np.hypot(run_m, rise_m)
    at_m = z[0] + np.array([flat_m[0], flat_m[0] + flat_across_m]) * (rise_m / run_m)
    middle_m = (at_m[0] + at_m[1]) / 2
    sin_slant = run_m / length_m
    point = np.stack([edges.world(edge, corner_y[side], at_m[side]) for side in (0, 1)])
    angle = _angle(x, y - corner_y)
    found = Diffractions(
        edge, image, point, angle, flat_m / sin_slant, flat_across_m / sin_slant, rise_m / length_m, sin_slant
    )
    in_screen = (x > 0) & (y < 0) & (y > -edges.width_m[edge])
    return found.take((middle_m >= 0) & (middle_m <= edges.length_m[edge]) & ~in_screen.any(0))


def _corners(x: Floats, y: Floats, width_m: Floats) -> Floats:
    """Where across a rim each ray touches it, by Fermat's principle. An image with x < 0 sees it all."""
    own = np.where(y > 0, 0, -width_m)
    sees = x < 0
    mirror = (y[0] * x[1] + y[1] * x[0]) / np.where(sees.all(0), x[0] + x[1], 1)
    return np.where(sees, np.where(sees[::-1], np.clip(mirror, -width_m, 0), own[::-1]), own)


def _angle(x: Floats, y: Floats) -> Floats:
    return np.arctan2(y, x) % (2 * np.pi)
