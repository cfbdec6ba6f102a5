"""Which links and APs exist, and how they join up."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array

from analyzers.arrays import Bools, Floats, Ints
from analyzers.channels import BANDS
from analyzers.readings import ApInfo, Link, Readings, added_links

#: Band numbers. The last is for a band that is not known.
BAND_NAMES = (*BANDS, "")
_MOST_FORMER_NAMES = 8


class Graph:
    """Links are numbered by row and APs by index, in the order in which they were first heard.

    A *radio* is one band of an AP; its number is band * len(aps) + AP, so that an array per radio can be
    viewed as (band, AP). A *pair* is two APs. A *path* is one band of a pair, and has a link each way.
    """

    def __init__(
        self,
        links: Iterable[Link] = (),
        info: Mapping[str, ApInfo] | None = None,
        former: Mapping[str, list[str]] | None = None,
    ) -> None:
        self.links: tuple[Link, ...] = ()
        self.info = dict(info or {})  #: By AP id, in the order of the indices.
        #: By AP id, the names and ids that it used to have, the latest first.
        self.former = {ap: names for ap, names in (former or {}).items() if ap in self.info}
        self.version = 0  #: Rises whenever links or names change.
        self.index = {ap: number for number, ap in enumerate(self.info)}
        self._rows: dict[Link, int] = {}
        self._numbered: tuple[Sequence[Link], Ints] = ((), np.zeros(0, np.intp))
        self._ends = np.zeros((3, 0), np.intp)
        self._add(list(links), {})

    def __len__(self) -> int:
        return len(self.links)

    def rows(self, readings: Readings, least_new: int) -> Ints:
        """Each reading's row, or -1. New links get rows if there are enough of them, or a new AP among them.

        They get them in sorted order, however the batch numbered them.
        """
        before, numbers = self._numbered
        if (added := added_links(before, readings.links)) is None:
            added, numbers = readings.links, numbers[:0]
        if added:
            numbers = np.append(numbers, [self._rows.get(link, -1) for link in added])
        self._numbered = readings.links, numbers
        rows = numbers[readings.link]
        new = np.unique(readings.link[rows < 0]).tolist()
        if len(new) >= max(least_new, 1) or any(readings.links[number].rx not in self.index for number in new):
            self._add(sorted({readings.links[number] for number in new}), readings.aps)
            numbers[new] = [self._rows[readings.links[number]] for number in new]
            rows = numbers[readings.link]
        return rows

    def rename(self, aps: Mapping[str, ApInfo]) -> None:
        """A controller calls an AP that has left it by its MAC, which is no new name."""
        for ap, info in aps.items():
            if (before := self.info.get(ap, info)) != info and (info.name != ap or before.name == ap):
                self.info[ap] = info
                self.former[ap] = _remembered([before.name, *self.former.get(ap, ())])
                self.version += 1

    def name(self, ap: int) -> str:
        return self.info[self.aps[ap]].name

    def touching(self, ap: int) -> Bools:
        return (self.tx == ap) | (self.rx == ap)

    def by_side(self, values: Sequence[np.ndarray]) -> Floats:
        """(len(values), sides): the sum of each over the links that every radio sends, and then that it hears."""
        return (self._sides @ np.array(values, np.float32).T).T

    def neighborhood(self, members: Bools) -> Bools:
        """These APs, and all that have a link with one."""
        around = members.copy()
        around[self.pair_ends[:, members[self.pair_ends].any(axis=0)]] = True
        return around

    def hub(self, rows: Ints) -> int:
        """The AP that most of these links touch."""
        return int(np.bincount(np.concatenate([self.tx[rows], self.rx[rows]])).argmax())

    def ends(self, rows: Ints) -> Ints:
        """The APs at either end of these links."""
        return np.union1d(self.tx[rows], self.rx[rows])

    def only(self, rows: Ints) -> "Graph":
        """The graph of these links, with the APs at their ends."""
        info = {self.aps[ap]: self.info[self.aps[ap]] for ap in self.ends(rows).tolist()}
        return Graph([self.links[row] for row in rows.tolist()], info, self.former)

    def relabelled(self, old: str, new: str, info: ApInfo) -> "Graph":
        """The same rows and indices, with another AP in the place of one."""
        links = [Link(*(new if end == old else end for end in link[:2]), *link[2:]) for link in self.links]  # type: ignore[arg-type,call-arg]
        infos = dict((new, info) if ap == old else (ap, known) for ap, known in self.info.items())
        former = _remembered([old, self.info[old].name, *self.former.get(old, ())])
        return Graph(links, infos, self.former | {new: former})

    def _add(self, links: list[Link], aps: Mapping[str, ApInfo]) -> None:
        for link in links:
            self._rows[link] = len(self._rows)
            for ap in link[:2]:
                if ap not in self.index:
                    self.index[ap] = len(self.index)
                    self.info[ap] = aps.get(ap) or ApInfo(ap)
        bands = {name: number for number, name in enumerate(BAND_NAMES)}
        ends = [(self.index[link.tx], self.index[link.rx], bands.get(link.band, bands[""])) for link in links]
        self._ends = np.concatenate([self._ends, np.array(ends, np.intp).reshape(-1, 3).T], axis=1)
        self.links += tuple(links)
        self.version += 1

        self.aps = tuple(self.info)
        self.radios = len(BAND_NAMES) * len(self.aps)
        self.tx, self.rx, self.band = np.ascontiguousarray(self._ends)
        self.tx_radio, self.rx_radio = (
            self.band * len(self.aps) + self.tx,
            self.band * len(self.aps) + self.rx,
        )
        low, high = np.minimum(self.tx, self.rx), np.maximum(self.tx, self.rx)
        keys = (low * len(self.aps) + high) * len(BAND_NAMES) + self.band
        paths, one_link, self.path = np.unique(keys, return_index=True, return_inverse=True)
        self.paths = len(paths)
        self.path_ends = np.array([low[one_link], high[one_link]])  #: (2, paths) APs
        pairs, self.path_pair = np.unique(paths // len(BAND_NAMES), return_inverse=True)
        self.pairs, self.path_band = len(pairs), paths % len(BAND_NAMES)
        self.pair = self.path_pair[self.path]
        self.pair_ends = np.array(np.divmod(pairs, max(len(self.aps), 1)))  #: (2, pairs) APs
        #: (2, links): each link's sender and listener among the *sides*, the sending and the hearing of every radio.
        self.side = np.array([self.tx_radio, self.radios + self.rx_radio])
        places = self.side.ravel(), np.tile(np.arange(len(self)), 2)
        self._sides = csr_array((np.ones(2 * len(self), np.float32), places), (2 * self.radios, len(self)))


def _remembered(names: list[str]) -> list[str]:
    """The first name is the likeliest to be on a plan, so it is never dropped."""
    names = list(dict.fromkeys(names))
    return names[:_MOST_FORMER_NAMES] + names[_MOST_FORMER_NAMES:][-1:]
