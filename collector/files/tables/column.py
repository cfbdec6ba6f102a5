"""A column of cells, held as its distinct texts and a number for each row, since most cells repeat."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from analyzers.arrays import Bools, Ints


def first_uses(keys: Ints) -> tuple[Ints, Ints]:
    """The rows in which each distinct key first stands, in order, and each row's place among those."""
    if not len(keys):
        return np.empty(0, np.intp), np.empty(0, np.intp)
    # Times and channels come in long runs, and only the start of each needs sorting.
    starts_run = np.concatenate([[True], keys[1:] != keys[:-1]])
    run_rows = np.flatnonzero(starts_run)
    distinct, run_codes = np.unique(keys[run_rows], return_inverse=True)
    first_rows = np.full(len(distinct), len(keys))
    np.minimum.at(first_rows, run_codes, run_rows)
    order = np.argsort(first_rows)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return first_rows[order], np.repeat(place[run_codes], np.diff(run_rows, append=len(keys)))


def first_uses_together(codes: Sequence[Ints]) -> tuple[Ints, Ints]:
    """`first_uses` of the combinations in several columns of small numbers, none negative."""
    keys, bound = np.zeros(len(codes[0]), np.int64), 1
    for column in codes:
        size = int(column.max(initial=0)) + 1
        if bound * size >= 2**63:
            keys, bound = first_uses(keys)[1].astype(np.int64), len(keys)
        keys, bound = keys * size + column, bound * size
    return first_uses(keys)


@dataclass(frozen=True)
class Column:
    texts: list[str]  #: Each is in use, and they stand in order of first use.
    codes: Ints  #: Each row's place in `texts`.

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Column":
        places: defaultdict[str, int] = defaultdict(itertools.count().__next__)
        codes = np.fromiter(map(places.__getitem__, cells), np.intp)
        return cls(list(places), codes)

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def at(self, rows: Ints) -> list[str]:
        return np.array(self.texts, object)[self.codes[rows]].tolist()

    def take(self, keep: Bools) -> "Column":
        rows, codes = first_uses(self.codes[keep])
        return Column(self.at(np.flatnonzero(keep)[rows]), codes)
