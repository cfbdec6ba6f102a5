"""Arrays that grow, shrink and are saved together."""

from typing import Any, NamedTuple

import numpy as np

from analyzers.arrays import Ints


class _Column(NamedTuple):
    saved_as: str
    depth: tuple[int, ...]
    dtype: type
    blank: float


def column(saved_as: str, *depth: int, dtype: type = np.float32, blank: float = 0) -> np.ndarray:
    """Declares an array of a `Table`. `saved_as` is part of the saved state's format, and must never change."""
    declared: Any = _Column(saved_as, depth, dtype, blank)
    return declared


class Table:
    """The last axis of each column has an entry per link, or per AP."""

    def __init__(self) -> None:
        self._columns = {name: value for name, value in vars(type(self)).items() if isinstance(value, _Column)}
        for name, declared in self._columns.items():
            setattr(self, name, np.zeros((*declared.depth, 0), declared.dtype))

    def arrays(self) -> dict[str, np.ndarray]:
        """By the names that they are saved under."""
        return {declared.saved_as: getattr(self, name) for name, declared in self._columns.items()}

    def grow_to(self, size: int) -> None:
        for name, declared in self._columns.items():
            array = getattr(self, name)
            added = np.full((*declared.depth, size - array.shape[-1]), declared.blank, declared.dtype)
            setattr(self, name, np.concatenate([array, added], axis=-1))

    def keep(self, entries: Ints) -> None:
        for name in self._columns:
            setattr(self, name, np.ascontiguousarray(getattr(self, name)[..., entries]))


def push(history: np.ndarray, newest: np.ndarray | float) -> None:
    """Age a history by one step. Its first axis runs from the newest to the oldest."""
    flat, width = history.reshape(-1), history[0].size  # In one dimension NumPy shifts without a copy.
    flat[width:] = flat[: flat.size - width]
    history[0] = newest


def total(index: Ints, values: np.ndarray | None, size: int) -> np.ndarray:
    """The sum of the values that share each index from 0 to `size` - 1, or their count."""
    return np.bincount(index, values, size).astype(float, copy=False)


def among(index: Ints, size: int) -> np.ndarray:
    """Whether each number from 0 to `size` - 1 is in `index`."""
    found = np.zeros(size, bool)
    found[index] = True
    return found


def ratio(top: Any, bottom: Any) -> np.ndarray:
    """top / bottom, for a weight or count `bottom` that is zero only where `top` is."""
    return top / np.maximum(bottom, 1e-9)


def medians(index: Ints, values: np.ndarray, size: int) -> np.ndarray:
    """The lower median of the values (0 to 999) that share each index, or NaN."""
    ranked = np.append(np.sort(index * 1000 + values.astype(float).clip(0, 999)), 0)
    count = np.bincount(index, minlength=size)
    return np.where(count > 0, ranked[np.cumsum(count) - count + (count - 1) // 2] % 1000, np.nan)
