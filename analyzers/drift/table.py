"""Arrays that grow, shrink and are saved together."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from analyzers.arrays import Ints


class Table:
    """Every public attribute is an array whose last axis has an entry per link, or per AP."""

    #: What a new entry holds, where that is not zero.
    BLANK: ClassVar[Mapping[str, float]] = {}

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: array for name, array in vars(self).items() if not name.startswith("_")}

    def grow_to(self, size: int) -> None:
        for name, array in self.arrays().items():
            added = np.full((*array.shape[:-1], size - array.shape[-1]), self.BLANK.get(name, 0), array.dtype)
            setattr(self, name, np.concatenate([array, added], axis=-1))

    def keep(self, entries: Ints) -> None:
        for name, array in self.arrays().items():
            setattr(self, name, np.ascontiguousarray(array[..., entries]))


def column(*depth: int, dtype: type = np.float32) -> np.ndarray:
    """An array for a table that has no entries yet."""
    return np.zeros((*depth, 0), dtype)


def push(history: np.ndarray, newest: np.ndarray | float) -> None:
    """Age a history by one step. Its first axis runs from the newest to the oldest."""
    flat, width = history.reshape(-1), history[0].size  # In one dimension NumPy shifts without a copy.
    flat[width:] = flat[: flat.size - width]
    history[0] = newest


def total(index: Ints, values: np.ndarray | None, size: int) -> np.ndarray:
    """The sum of the values that share each index from 0 to `size` - 1, or their count."""
    return np.bincount(index, values, size).astype(float, copy=False)


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """top / bottom, for a weight or count `bottom` that is zero only where `top` is."""
    return top / np.maximum(bottom, 1e-9)


def quantiles(index: Ints, values: np.ndarray, size: int, share: float) -> np.ndarray:
    """Of the values (0 to 999) that share each index, the one that is this share of the way up, or NaN."""
    ranked = np.append(np.sort(index * 1000 + values.astype(float).clip(0, 999)), 0)
    count = np.bincount(index, minlength=size)
    picked = ranked[np.cumsum(count) - count + (share * (count - 1) + 0.25).astype(int)]
    return np.where(count > 0, picked % 1000, np.nan)
