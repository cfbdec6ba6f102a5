"""Finds each row's link from the columns that name its two ends."""

import itertools
import re
from collections import defaultdict
from functools import lru_cache

import numpy as np

from analyzers.arrays import Ints
from analyzers.readings import ApInfo, Link
from collector.files.links import values
from collector.files.links.labels import MAX_LINKS, Labels
from collector.files.links.radio import BAND_NAMES
from collector.files.links.titles import LISTENER_FIELDS, SENDER_FIELDS, first_of, is_sniffer_export
from collector.files.tables import Block, cells
from collector.files.tables.column import Column, first_uses_together
from collector.files.tables.header import Header

NAMELESS = -1
MAX_NAME_CHARACTERS = 500
# Wireshark writes a control frame's sender as "Cisco_12:34:56 (00:1b:2a:12:34:56) (TA)".
_ROLE = re.compile(r" \((?:[^()]*\) \()?(?:TA|BSSID)\)$")


class Ends:
    def __init__(self, header: Header, labels: Labels, sniffer: str) -> None:
        """`sniffer` is the listener's name if the table turns out to be a list of frames."""
        titles = header.titles
        self._header = header
        self._labels = labels
        self._sniffer = sniffer if is_sniffer_export(titles) else ""
        self._sender = first_of(SENDER_FIELDS, titles) or "tx"
        self._listener = (None if self._sniffer else first_of(LISTENER_FIELDS, titles)) or "rx"
        fields = (
            self._sender,
            "tx_mac",
            "tx_model",
            self._listener,
            "rx_mac",
            "rx_model",
            "tx_slot",
            "rx_slot",
        )
        self._fields = [field for field in fields if field in titles]
        self._label_of_cells: dict[bytes, int] = {}
        self._cell_numbers: defaultdict[str, int] = defaultdict(itertools.count().__next__)
        self._has_senders = self._has_listeners = False
        self._ap = lru_cache(maxsize=65536)(self._find_ap)

    def labels(self, block: Block, band: Ints) -> Ints:
        """Each row's label. NAMELESS where a name is blank in a column that has names."""
        known = self._label_of_cells
        if len(known) > MAX_LINKS:
            known.clear()
            self._cell_numbers.clear()
        columns = [block.cells[field] for field in self._fields]
        rows, codes = first_uses_together([band, *(column.codes for column in columns)])
        keys = self._keys(band, columns, rows)
        labels = list(map(known.get, keys))
        if None in labels:
            new = {key: row for key, row in zip(keys, rows.tolist(), strict=True) if key not in known}
            self._learn(block, band, new)
            labels = list(map(known.get, keys))
        return np.array(labels, np.int32)[codes]

    def doubt(self) -> str | None:
        """A warning if links may have been run together because a column of names was not recognised."""
        lacking = [end for end, has in (("tx", self._has_senders), ("rx", self._has_listeners)) if not has]
        used = self._header.places.values()
        unused = [title.strip() for place, title in enumerate(self._header.row) if place not in used and title.strip()]
        if not lacking or (len(lacking) == 2 and not unused):
            return None
        outcome = {"tx": "has one sender", "rx": "has one listener"}.get("".join(lacking), "is one link")
        passed_over = f" (columns not used: {', '.join(unused[:8])})" if unused else ""
        return f"{self._header.source}: no {' or '.join(lacking)} is named, so the file {outcome}{passed_over}"

    def _keys(self, band: Ints, columns: list[Column], rows: Ints) -> list[bytes]:
        """What these rows' cells say, in a form that is the same in every block and quick to look up."""
        numbers = np.empty((len(rows), 1 + len(columns)), np.int32)
        numbers[:, 0] = band[rows]
        for place, column in enumerate(columns, 1):
            of_text = np.array([self._cell_numbers[text] for text in column.texts], np.int32)
            numbers[:, place] = of_text[column.codes[rows]]
        return numbers.view(f"V{numbers.shape[1] * numbers.itemsize}").ravel().tolist()

    def _learn(self, block: Block, band: Ints, first_rows: dict[bytes, int]) -> None:
        known = self._label_of_cells
        found = {key: self._label(block, row, BAND_NAMES[band[row]]) for key, row in first_rows.items()}
        self._has_senders |= any(link.tx for link, _, _ in found.values())
        self._has_listeners |= any(link.rx for link, _, _ in found.values())
        for key, (link, sender, listener) in found.items():
            if (self._has_senders and not link.tx) or (self._has_listeners and not link.rx):
                known[key] = NAMELESS
            else:
                known[key] = self._labels.number(link, sender, listener, self._header.source)

    def _label(self, block: Block, row: int, band: str) -> tuple[Link, ApInfo, ApInfo]:
        def cell(field: str) -> str:
            text = block.cells[field][row] if field in block else ""
            if len(text) > MAX_NAME_CHARACTERS:
                raise block.error(row, field, f"is past the limit of {MAX_NAME_CHARACTERS} characters; shorten it")
            return text

        def slot(field: str) -> int:
            try:
                return values.slot(cell(field))
            except ValueError as problem:
                raise block.error(row, field, str(problem)) from None

        tx, sender = self._ap(cell(self._sender), cell("tx_mac"), cell("tx_model"))
        rx, listener = self._ap(self._sniffer or cell(self._listener), cell("rx_mac"), cell("rx_model"))
        return Link(tx, rx, band, slot("tx_slot"), slot("rx_slot")), sender, listener

    def _find_ap(self, name: str, mac: str, model: str) -> tuple[str, ApInfo]:
        name = _ROLE.sub("", name) if self._sniffer else name
        return self._labels.ap(cells.name(name), cells.name(mac) if cells.plain(mac) else "", cells.name(model))
