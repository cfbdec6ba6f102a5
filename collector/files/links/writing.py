"""Readings as a link table that is safe to open in a spreadsheet, and reads back unchanged."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from analyzers.readings import ApInfo, Readings
from collector.files.links.labels import as_mac
from collector.files.tables.cells import guarded
from collector.model.times import iso

COLUMNS = (
    *("time", "tx", "rx", "band", "channel", "tx_channel", "tx_power_dbm", "rssi_dbm"),
    *("tx_slot", "rx_slot", "tx_mac", "rx_mac", "tx_model", "rx_model", "partial"),
)
_ROWS_AT_ONCE = 50_000


def write_links(batches: Iterable[Readings], out: TextIO) -> None:
    """Write CSV with the columns that a poll fills. Times are in UTC, to the millisecond."""
    out.write(",".join(COLUMNS) + "\n")
    for readings in batches:
        ends, details = _link_cells(readings)
        for start in range(0, len(readings), _ROWS_AT_ONCE):
            part = readings.take(slice(start, start + _ROWS_AT_ONCE))
            columns = (
                _cells(part.time_s, _time),
                ends[part.link].tolist(),
                _cells(part.channel, lambda channel: str(channel or "")),
                _cells(part.tx_channel, lambda channel: str(channel or "")),
                _cells(part.tx_power_dbm, _number),
                _cells(part.rssi_dbm, _number),
                details[part.link].tolist(),
                _cells(part.partial, lambda partial: str(int(partial))),
            )
            out.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _link_cells(readings: Readings) -> tuple[NDArray[Any], NDArray[Any]]:
    """For each link in use, its cells before and after the numbers."""

    @cache
    def described(ap: str) -> tuple[str, str, str]:
        name, model = readings.aps.get(ap, ApInfo(ap))
        return _text(name), _text(ap) if ap != name or as_mac(ap) else "", _text(model)

    ends, details = np.empty((2, len(readings.links)), object)
    for number in np.unique(readings.link).tolist():
        link = readings.links[number]
        (tx, tx_mac, tx_model), (rx, rx_mac, rx_model) = described(link.tx), described(link.rx)
        slots = (str(slot) if slot >= 0 else "" for slot in (link.tx_slot, link.rx_slot))
        ends[number] = f"{tx},{rx},{link.band}"
        details[number] = ",".join((*slots, tx_mac, rx_mac, tx_model, rx_model))
    return ends, details


def _cells(column: NDArray[Any], write: Callable[[Any], str]) -> list[str]:
    values, codes = np.unique(column, return_inverse=True)
    return np.array([write(value) for value in values.tolist()], object)[codes].tolist()


def _time(time_s: float) -> str:
    # isoformat cuts digits off, so half a millisecond more makes it round.
    return "" if math.isnan(time_s) else iso(time_s + 0.0005, "milliseconds")


def _number(value: float) -> str:
    return "" if math.isnan(value) else repr(value).removesuffix(".0")


def _text(text: str) -> str:
    safe = guarded(text)
    return '"' + safe.replace('"', '""') + '"' if re.search('[",;\t\r\n]', safe) else safe
