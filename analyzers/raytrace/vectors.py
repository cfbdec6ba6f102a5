"""Small array helpers that the whole tracer uses."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analyzers.arrays import Floats, Ints

LIGHT_M_PER_S = 299_792_458.0

Complexes = NDArray[np.complexfloating[Any, Any]]
Vector = tuple[float, float, float]
#: Told what fraction of the work is done. It may raise to stop the work.
Progress = Callable[[float], None]


def no_progress(done: float) -> None:
    """The Progress that tells nobody."""


def part_of(progress: Progress, before: float, share: float, whole: float) -> Progress:
    """The Progress of a step that is `share` of `whole` and comes after `before`."""
    return lambda done: progress((before + done * share) / whole)


def wavenumber(freq_mhz: Any) -> Any:
    """Radians per metre."""
    return 2e6 * np.pi * freq_mhz / LIGHT_M_PER_S


def dot(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """Along the last axis, with no conjugate."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def norm(a: Floats) -> Floats:
    """The length along the last axis, of size 3."""
    return np.sqrt(dot(a, a))


def unit(a: Floats) -> Floats:
    """Scaled to length 1 along the last axis. A zero vector stays zero."""
    return a / np.maximum(norm(a), 1e-300)[..., None]


def pieces(count: int, size: int) -> Iterator[slice]:
    """Slices that cover `count` items, each at most `size` long but never empty."""
    size = max(size, 1)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def ranges(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Every number of every range, and beside it the range that it came from: (range, number)."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + np.repeat(starts - (np.cumsum(counts) - counts), counts)


def decibels(power: Any) -> Any:
    """NaN where there is no power."""
    return 10 * np.log10(np.where(power > 0, power, np.nan))
