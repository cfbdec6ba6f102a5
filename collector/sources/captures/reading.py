"""Tells the kinds of capture apart, and sorts the files into one Snapshot for each controller."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from collector.files.content import MEGABYTE, encoding_of, opened, read_text
from collector.model.errors import InputError
from collector.model.fleet import Fleet
from collector.model.snapshot import Snapshot
from collector.sources.captures.walks import WALK_MARK, SnmpWalk, parse_walk
from collector.sources.cisco import mac_aliases
from collector.sources.cli.assemble import snapshot_of_facts
from collector.sources.cli.facts import Facts
from collector.sources.cli.parse import parse_text
from collector.sources.cli.platforms import PLATFORMS
from collector.sources.cli.screen import ESCAPES

LIMIT_MB = 128
_WALK_COMMAND = "snmpbulkwalk -v2c -c COMMUNITY -On HOST 1.3.6.1.4.1.14179"
_UPTIME = "1.3.6.1.2.1.1.3.0"
_LOG_MARK = re.compile(
    r"\sNearby APs\s*[\r\n]|AP Name(?:\.{4}| {2,80}(?::|Slots|M[Aa][Cc] Address))"
    r"|Product Version\.{4}|Client MAC Address *[.:]"
    r"|MAC Address {2,20}AP Name|Transmit Power Assignment Mode|Cisco IOS XE Software|\(Cisco Controller\) ?>"
)


def is_capture(path: Path) -> bool:
    """Whether a file is a controller's log or a walk, and not a table or a packet capture."""
    with opened(path) as stream:
        data = stream.read(MEGABYTE)
        encoding = encoding_of(data)
        text = data.decode(encoding, errors="replace")
        if _LOG_MARK.search(text) or _is_walk(text):
            return True
        if re.search(r"(?im)^.{0,500}rssi.{0,500}$\s*^.*[,;\t]", text[:20_000]) or text.count("\0") > 1000:
            return False
    # Unrelated sections can fill the first megabytes of a log.
    return len(data) == MEGABYTE and bool(_LOG_MARK.search(_head(path, encoding)))


def _head(path: Path, encoding: str) -> str:
    with opened(path) as stream:
        return stream.read(LIMIT_MB * MEGABYTE // 4).decode(encoding, errors="replace")


def _is_walk(text: str) -> bool:
    return bool(WALK_MARK.search(ESCAPES.sub("", text[:MEGABYTE]).replace("\r", "\n")))


def read_captures(paths: Iterable[Path]) -> list[Snapshot]:
    """Files that each hold a part, such as one command or one table, are read as one poll."""
    logs: list[tuple[Path, Facts]] = []
    walks: list[tuple[Path, SnmpWalk]] = []
    useless: list[str] = []
    for path in map(Path, paths):
        text = read_text(path, LIMIT_MB)
        walk = parse_walk(text) if _is_walk(text) else None
        if walk is not None and walk.of_controller:
            _add_walk(walks, path, walk)
        elif (facts := parse_text(text)).recognised:
            logs.append((path, facts))
        elif walk is not None and walk.values and walks:
            _add_walk(walks, path, walk)
        else:
            useless.append(_nothing_usable(path, is_walk=walk is not None))
    if not logs and not walks:
        raise InputError(useless[0] if useless else "name at least one file")
    snapshots = [_of_log(*log) for log in _by_controller(logs)] + [_of_walk(*walk) for walk in walks]
    left_out = (message.split("\n")[0] for message in useless)
    snapshots[0] = replace(snapshots[0], warnings=(*snapshots[0].warnings, *left_out))
    fleet = Fleet(mac_aliases)
    for snapshot in snapshots:
        fleet.learn(snapshot)
    return [fleet.resolve(snapshot) for snapshot in snapshots]


def _nothing_usable(path: Path, is_walk: bool) -> str:
    if is_walk:
        return (
            f"{path}: this walk has no numeric OIDs under 1.3.6.1.4.1.14179, where a controller's APs are.\n"
            f"Walk the wireless controller with -On, which turns MIB names off: {_WALK_COMMAND}"
        )
    return "\n".join(
        [
            f"{path}: found no AP summary, radio summary, `Nearby APs` list, client detail or SNMP walk.",
            "Log a terminal session to a file, and capture these commands:",
            *(f"  {platform.name}: {'; '.join(platform.to_capture())}" for platform in PLATFORMS),
            f"  or `show run-config` on AireOS, or a walk: {_WALK_COMMAND}",
        ]
    )


def _add_walk(walks: list[tuple[Path, SnmpWalk]], path: Path, walk: SnmpWalk) -> None:
    """Walks that disagree on any value are of two controllers, or of two times."""
    walk.values.pop(_UPTIME, None)
    for _, other in walks:
        if all(other.values.get(oid, value) == value for oid, value in walk.values.items()):
            other.values.update(walk.values)
            other.damaged += walk.damaged
            other.ends_open |= walk.ends_open
            return
    walks.append((path, walk))


def _by_controller(logs: list[tuple[Path, Facts]]) -> list[tuple[Path, Facts]]:
    """A log with a controller's name and neighbor lists is a poll. Any other file is a part of one."""
    polls = [(path, facts) for path, facts in logs if facts.name and facts.listeners]
    parts = [(path, facts) for path, facts in logs if not (facts.name and facts.listeners)]
    for path, facts in sorted(parts, key=lambda part: (not part[1].listeners, part[1].platform is None)):
        names = _ap_names(facts)
        homes = [
            poll for _, poll in polls if None in (facts.platform, poll.platform) or poll.platform == facts.platform
        ]
        if homes:
            max(homes, key=lambda poll: len(names & _ap_names(poll)) if len(homes) > 1 else 0).add(facts)
        else:
            polls.append((path, facts))
    return polls


def _ap_names(facts: Facts) -> set[str | None]:
    return (
        {ap.name for ap in facts.aps}
        | {radio.name for radio in facts.radios}
        | {listener.name for listener in facts.listeners}
        | {client.ap_name for client in facts.clients}
    )


def _name_of(path: Path) -> str:
    return re.sub(r"(\.[a-zA-Z]+){1,2}$", "", path.name) or path.name


def _of_log(path: Path, facts: Facts) -> Snapshot:
    snapshot = snapshot_of_facts(facts, facts.name or _name_of(path), math.nan, saved=True)
    warnings = list(snapshot.warnings)
    shown = {client.mac for client in facts.clients}
    if unread := len(set(facts.client_macs) - shown):
        warnings.append(f"clients that are listed without their detail, which holds the RSSI: {unread}")
    if not facts.listeners:
        warnings.append("there are no neighbor lists; capture `show ap auto-rf` too")
    return replace(snapshot, warnings=tuple(warnings))


def _of_walk(path: Path, walk: SnmpWalk) -> Snapshot:
    from collector.sources.snmp.decode import snapshot_of_values

    snapshot = snapshot_of_values(walk.values, _name_of(path), math.nan)
    losses = [f"values that were damaged, and are left out: {walk.damaged}"] if walk.damaged else []
    if walk.ends_open:
        losses.append("the last value is left out: no line break follows it, so it may be cut short")
    return replace(snapshot, warnings=(*snapshot.warnings, *losses), partial=bool(losses))
