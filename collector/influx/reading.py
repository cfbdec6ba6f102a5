"""Polls read back from InfluxDB, a bounded piece at a time, for a daemon that only analyzes."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from collector.influx.client import Influx
from collector.influx.protocol import milliseconds
from collector.model.snapshot import Ap, Client, Neighbor, PollCost, Radio, Snapshot
from collector.store.polls.record import PollRecord

WIDEST_S = 48 * 3600  # InfluxDB 3 Core refuses a query over about 72 hours.
_RECORDS_AT_ONCE = 200
_COUNTS = ("aps", "radios", "links", "clients")
_COST = ("seconds", "requests", "retries", "rows")

InfluxRow = dict[str, Any]


def poll_records(influx: Influx, controller: str, after_s: float, until_s: float) -> list[PollRecord]:
    """A controller's next polls, oldest first."""
    while after_s < until_s:
        span = _span(after_s + 0.001, min(after_s + WIDEST_S, until_s))
        query = f"SELECT * FROM rf_poll WHERE controller = $name AND {span} LIMIT {_RECORDS_AT_ONCE}"
        if rows := influx.query(query, name=controller):
            return [_record(row) for row in rows if _landed(row)]
        after_s += WIDEST_S
    return []


def newest_good_polls(influx: Influx, now_s: float) -> dict[str, PollRecord]:
    """Of every controller that any collector has polled lately."""
    query = f"SELECT * FROM rf_poll WHERE ok = true AND partial = false AND {_span(now_s - WIDEST_S, now_s)}"
    rows = influx.query(f"{query} GROUP BY controller ORDER BY time DESC LIMIT 1")
    return {row["controller"]: _record(row) for row in rows if _landed(row)}


def ap_macs(influx: Influx, record: PollRecord) -> set[str]:
    return {row["mac"] for row in _rows(influx, "rf_ap", [record], "mac")}


def foreign_senders(influx: Influx, record: PollRecord) -> set[str]:
    """The MACs that a controller's APs heard and that are not its own."""
    return {row["tx_mac"] for row in _rows(influx, "rf_link", [record], "tx_mac")}


def snapshots(influx: Influx, records: Sequence[PollRecord]) -> dict[float, Snapshot]:
    """The readings of one controller's successive polls, by time."""
    polls: dict[int, dict[str, list[InfluxRow]]] = defaultdict(lambda: defaultdict(list))
    for measurement in ("rf_ap", "rf_radio", "rf_link", "rf_client"):
        for row in _rows(influx, measurement, records):
            polls[row["time"]][measurement].append(row)
    return {record.time_s: _snapshot(record, polls[milliseconds(record.time_s)]) for record in records}


def _span(first_s: float, last_s: float) -> str:
    return f"time >= {milliseconds(first_s) * 10**6} AND time <= {milliseconds(last_s) * 10**6}"


def _rows(influx: Influx, measurement: str, records: Sequence[PollRecord], fields: str = "*") -> list[InfluxRow]:
    span = _span(records[0].time_s, records[-1].time_s)
    query = f"SELECT {fields} FROM {measurement} WHERE controller = $name AND {span}"
    return influx.query(query, name=records[0].controller)


def _landed(row: InfluxRow) -> bool:
    """While a point is being written, InfluxDB shows only some of its fields. The next look finds it whole."""
    needed = ("ok", "interval_s", "partial", *_COUNTS, *_COST)
    return all(row.get(name) is not None for name in needed) and (row["ok"] or row.get("error") is not None)


def _record(row: InfluxRow) -> PollRecord:
    return PollRecord(
        controller=row["controller"],
        time_s=row["time"] / 1000,
        interval_s=row["interval_s"],
        cost=PollCost(*(row[name] for name in _COST)),
        **{name: row.get(name) for name in ("error", "model", "software", "refresh_s")},  # type: ignore[arg-type]
        **{name: row[name] for name in ("partial", *_COUNTS)},
    )


def _snapshot(record: PollRecord, rows: dict[str, list[InfluxRow]]) -> Snapshot:
    macs: dict[str, str] = {row[key]: row["mac"] for row in rows["rf_ap"] for key in ("ap", "name")}

    def mac(name: str) -> str:
        return macs.get(name, name)  # An AP without a name goes by its MAC.

    links = [
        Neighbor(
            *(
                mac(row["rx"]),
                int(row["rx_slot"]),
                row.get("tx_mac") or mac(row["tx"]),
                _whole(row.get("tx_slot")),
            ),
            *(round(row["rssi_dbm"]), row.get("tx_channel"), row.get("band") or None, row.get("channel")),
        )
        for row in rows["rf_link"]
    ]
    cut_lists = {link[:2] for link, row in zip(links, rows["rf_link"], strict=True) if row.get("partial")}
    lost_rows = len(links) < record.links
    return record.snapshot(
        partial=record.partial or lost_rows,
        cut_lists=frozenset({link[:2] for link in links} if lost_rows else cut_lists),
        aps=tuple(Ap(row["mac"], row["name"], row.get("model"), row.get("location")) for row in rows["rf_ap"]),
        radios=tuple(_radio(mac(row["ap"]), row) for row in rows["rf_radio"]),
        links=tuple(links),
        clients=tuple(
            Client(
                row["client"],
                mac(row["ap"]),
                row.get("slot"),
                round(row["rssi_dbm"]),
                _whole(row.get("snr_db")),
            )
            for row in rows["rf_client"]
        ),
    )


def _radio(mac: str, row: InfluxRow) -> Radio:
    whole = ("channel", "tx_power_dbm", "max_power_dbm", "noise_dbm", "utilization", "clients", "width_mhz")
    figures: dict[str, Any] = {name: _whole(row.get(name)) for name in whole}
    return Radio(
        mac,
        int(row["slot"]),
        band=row.get("band") or None,
        gain_dbi=row.get("gain_dbi"),
        up=row.get("up"),
        client_median_dbm=_whole(row.get("client_rssi_p50")),
        clients_measured=row.get("clients_measured") or None,
        **figures,
    )


def _whole(value: float | str | None) -> int | None:
    return None if value is None or value == "" else int(value)
