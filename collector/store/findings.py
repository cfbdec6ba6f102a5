"""What analysis leaves in the store: fits, figures per link, and the detector's baselines."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analyzers.readings import Link
from collector.model.jsontext import plain
from collector.store.database import DamagedStoreError, Database
from collector.store.packing import DamagedBlob, pack_arrays, pack_json, unpack_arrays, unpack_json
from collector.store.polls.roster import Register

#: `levels` are each link's baseline and present level. In `client_fading` a link's sender is a client.
FigureKind = Literal["fading", "client_fading", "levels"]
#: Whether figures of each kind go to InfluxDB, and so must wait for it before newer ones replace them.
_SHIPPED: dict[FigureKind, bool] = {"fading": True, "client_fading": True, "levels": False}
#: The columns of both kinds of fading.
K_FIELDS = ("k", "k_low", "k_high", "k_moment", "m", "m_moment", "mean_dbm", "samples", "steady")


@dataclass(frozen=True, eq=False)
class LinkFigures:
    """Figures for many links at one time. Each of `columns` runs parallel to `links`."""

    time_s: float
    links: Sequence[Link]
    columns: Mapping[str, NDArray[Any]]
    names: Mapping[str, str]  #: By AP id. An id not listed is its own name.
    controllers: Mapping[str, str]  #: By AP id.


class Fits(NamedTuple):
    time_s: float
    document: dict[str, Any]  #: As `rfdrift fit --json` prints it.


class Findings:
    def __init__(self, db: Database, ran_s: Callable[[], float]) -> None:
        self._db = db
        self._ran_s = ran_s

    def add_fits(self, time_s: float, document: dict[str, Any], with_points: dict[str, Any]) -> None:
        """The scatter behind the fits is large, so only the newest is kept."""
        with self._db.transaction():
            self._add("fits", time_s, pack_json(plain(document)))
            self._db.put("fit_points", pack_json([time_s, plain(with_points)]))

    def add_figures(self, kind: FigureKind, figures: LinkFigures) -> None:
        self._add(kind, figures.time_s, _pack_figures(figures))

    def latest_fits(self) -> list[dict[str, Any]]:
        fits = self.latest_fits_with_points()
        return fits.document["fits"] if fits else []

    def latest_fits_with_points(self) -> Fits | None:
        blob = self._db.get("fit_points")
        return Fits(*unpack_json(blob)) if blob else None

    def fit_history(self, since_s: float, at_most: int = 500) -> list[Fits]:
        """Oldest first, thinned evenly. The newest is always there."""
        ids = self._db.query("SELECT id FROM findings WHERE kind = 'fits' AND time_s >= ? ORDER BY id", (since_s,))
        found = (self.get(finding_id) for (finding_id,) in ids[:: -(len(ids) // at_most + 1)][::-1])
        return [fits for _, fits in found if isinstance(fits, Fits)]

    def latest_figures(self, kind: FigureKind) -> LinkFigures | None:
        sql = "SELECT time_s, data FROM findings WHERE kind = ? ORDER BY id DESC LIMIT 1"
        rows = self._db.query(sql, (kind,))
        return _unpack_figures(*rows[0]) if rows else None

    def after(self, finding_id: int, count: int) -> list[int]:
        sql = "SELECT id FROM findings WHERE id > ? ORDER BY id LIMIT ?"
        return [found for (found,) in self._db.query(sql, (finding_id, count))]

    def get(self, finding_id: int) -> tuple[str, Fits | LinkFigures | None]:
        """Its kind and its contents, which are None if it is pruned or damaged."""
        for kind, time_s, data in self._db.query("SELECT kind, time_s, data FROM findings WHERE id = ?", (finding_id,)):
            try:
                return kind, Fits(time_s, unpack_json(data)) if kind == "fits" else _unpack_figures(time_s, data)
            except DamagedBlob:
                break
        return "", None

    def drop_superseded(self, up_to_id: float) -> None:
        """Figures per link outweigh the readings that they come from, so they stay only until shipped."""
        with self._db.transaction() as connection:
            connection.executemany(
                """DELETE FROM findings WHERE kind = :kind AND id <= :last
                   AND id < (SELECT max(id) FROM findings WHERE kind = :kind)""",
                [{"kind": kind, "last": up_to_id if shipped else math.inf} for kind, shipped in _SHIPPED.items()],
            )

    def prune(self, before_s: float, before_ran_s: float, up_to_id: float) -> None:
        with self._db.transaction() as connection:
            sql = "DELETE FROM findings WHERE time_s < ? AND ran_s < ? AND id <= ?"
            connection.execute(sql, (before_s, before_ran_s, up_to_id))

    def save_detector(self, state: Mapping[str, NDArray[Any]]) -> None:
        with self._db.transaction() as connection:
            connection.execute("DELETE FROM detector")
            for name, array in state.items():
                connection.execute("INSERT INTO detector VALUES (?, ?)", (name, pack_arrays({"array": array})))

    def detector_state(self) -> dict[str, NDArray[Any]] | None:
        try:
            rows = self._db.query("SELECT name, data FROM detector")
            return {name: unpack_arrays(data)["array"] for name, data in rows} or None
        except DamagedBlob:
            raise DamagedStoreError(f"{self._db.path}: the store is damaged (in the baselines)") from None

    def _add(self, kind: str, time_s: float, data: bytes) -> None:
        with self._db.transaction() as connection:
            sql = "INSERT INTO findings (kind, time_s, ran_s, data) VALUES (?, ?, ?, ?)"
            connection.execute(sql, (kind, time_s, self._ran_s(), data))


def _pack_figures(figures: LinkFigures) -> bytes:
    words: Register[str] = Register()
    texts = words.numbers(text for link in figures.links for text in link[:3])
    return pack_arrays(
        {
            "_texts": texts.reshape(-1, 3).T.copy(),
            "_slots": np.array([link[3:] for link in figures.links], np.int8).reshape(-1, 2),
            "_words": np.frombuffer(
                pack_json([[w, figures.names.get(w), figures.controllers.get(w)] for w in words.entries]),
                np.uint8,
            ),
            **figures.columns,
        }
    )


def _unpack_figures(time_s: float, blob: bytes) -> LinkFigures:
    columns = unpack_arrays(blob)
    words = unpack_json(columns.pop("_words").tobytes())
    keys = zip(*columns.pop("_texts").tolist(), columns.pop("_slots").tolist(), strict=True)
    return LinkFigures(
        time_s,
        [Link(words[tx][0], words[rx][0], words[band][0], *slots) for tx, rx, band, slots in keys],
        columns,
        names={word: name for word, name, _ in words if name},
        controllers={word: controller for word, _, controller in words if controller},
    )
