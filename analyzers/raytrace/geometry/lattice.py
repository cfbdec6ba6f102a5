"""The image lattice of an empty room.

Mirrored in its own faces, the room tiles space. Each cell holds one image of the receiver, and the straight
line to it is one path, so nothing has to be searched for or checked.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Floats, Ints
from analyzers.raytrace.vectors import norm, ranges

#: Stands in `Unfolded.faces` after a path's last reflection.
NO_FACE = 6


@dataclass(frozen=True, eq=False)
class Unfolded:
    """n paths as straight lines from the sender."""

    direction: Floats  #: (n, 3)
    length_m: Floats
    flips: Floats  #: (n, 3): -1 in each axis that the path reverses, else 1.
    faces: Ints  #: (n, most reflections): the room's faces in the order that they are met.


def cells(max_reflections: int, reflects: Sequence[bool]) -> Ints:
    """(n, 3) cell numbers, in order of reflections. No path goes on from a face that does not reflect."""
    low, high = [], []
    for near, far in zip(reflects[::2], reflects[1::2], strict=True):
        low.append(-min(max_reflections, max_reflections if near and far else int(near)))
        high.append(min(max_reflections, max_reflections if near and far else int(far)))
    x, y = np.mgrid[low[0] : high[0] + 1, low[1] : high[1] + 1].reshape(2, -1)
    spare = max_reflections - np.abs(x) - np.abs(y)
    bottom = np.maximum(-spare, low[2])
    column, z = ranges(bottom, np.maximum(np.minimum(spare, high[2]) - bottom + 1, 0))
    order = np.argsort((np.abs(z) - spare[column]).astype(np.int16), kind="stable")
    return np.column_stack([x[column], y[column], z]).astype(np.int16).take(order, 0)


def unfold(size: Floats, tx: Floats, receivers: Floats, cell: Ints) -> Unfolded:
    """The paths to each of the (m, 3) receivers through each cell, receiver by receiver."""
    odd = cell & 1
    flips = 1.0 - 2 * odd
    line = (cell + odd) * size + flips * receivers[:, None] - tx
    length_m = norm(line)

    # Each cell's reflections are listed x first, then y, then z, and then sorted along the line.
    counts = np.abs(cell).astype(int)
    ends = np.cumsum(counts, 1)
    step = np.arange(ends[:, 2].max())
    axis = (step >= ends[:, :1]).astype(int) + (step >= ends[:, 1:2])
    entry = axis + 3 * np.arange(len(cell))[:, None]
    nth = step - (ends - counts).take(entry)
    forward = cell > 0
    first_m = np.where(forward, size - tx, tx)
    to_plane_m = first_m.take(entry) + nth * size[axis]
    face = 2 * axis + ((nth + forward.take(entry)) & 1)
    done = step >= ends[:, 2:]
    to_plane_m[done], face[done] = np.inf, NO_FACE
    fraction = to_plane_m / np.abs(line).reshape(len(receivers), -1).take(entry, 1)
    order = np.argsort(fraction, axis=-1) + len(step) * np.arange(len(cell))[:, None]
    return Unfolded(
        direction=(line / length_m[..., None]).reshape(-1, 3),
        length_m=length_m.ravel(),
        flips=np.tile(flips, (len(receivers), 1)),
        faces=face.take(order).reshape(length_m.size, len(step)),
    )


def fold(size: Floats, tx: Floats, direction: Floats, length_m: float) -> Floats:
    """(n, 3): the corners of one path in the room itself, from the sender to the receiver."""
    line = direction * length_m
    fractions = [0.0, 1.0]
    for axis in range(3):
        low, high = sorted((tx[axis], tx[axis] + line[axis]))
        planes_m = np.arange(np.ceil(low / size[axis]), np.floor(high / size[axis]) + 1) * size[axis]
        fractions += ((planes_m - tx[axis]) / line[axis]).tolist()
    unfolded = tx + np.sort(fractions)[:, None] * line
    return size - np.abs(unfolded % (2 * size) - size)
