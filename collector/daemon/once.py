"""One poll for a person, outside the daemon."""

import contextlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from collector.config.settings import Settings, load_settings
from collector.model.clients import with_identity
from collector.model.errors import PollError, RfdriftError
from collector.model.fleet import Fleet
from collector.model.snapshot import Snapshot
from collector.sources.captures import read_captures
from collector.sources.registry import open_source, sender_aliases
from collector.store.database import Database


def poll_live(config_path: Path) -> tuple[list[Snapshot], dict[str, str]]:
    """Every controller at once. Gives the snapshots, and the error of each that failed."""
    settings = load_settings(config_path)
    sources = {c.name: open_source(c, settings.state_dir, purpose="poll") for c in settings.controllers}
    snapshots, failures = [], {}
    with ThreadPoolExecutor(min(len(sources), 32)) as pool, contextlib.ExitStack() as closing:
        for source in sources.values():
            closing.callback(source.close)
        for name, poll in {name: pool.submit(source.poll) for name, source in sources.items()}.items():
            try:
                snapshots.append(poll.result())
            except PollError as error:
                failures[name] = str(error)
    return _finished(snapshots, settings.clients.identity, _client_key(settings)), failures


def poll_saved(paths: Sequence[Path]) -> list[Snapshot]:
    return _finished(read_captures(paths), "hash", None)


def _client_key(settings: Settings) -> bytes | None:
    """The daemon's, so that a client has the name that it has in InfluxDB."""
    if settings.clients.hash_key:
        return settings.clients.hash_key.get_secret_value().encode()
    with contextlib.suppress(RfdriftError, OSError), contextlib.closing(Database(settings.state_dir)) as db:
        return db.get("client_key")
    return None


def _finished(snapshots: Sequence[Snapshot], identity: str, key: bytes | None) -> list[Snapshot]:
    fleet = Fleet(sender_aliases)
    for snapshot in snapshots:
        fleet.learn(snapshot)
    # With no key at hand, all the clients' MACs together make one: the same data gives the same names, and
    # a reader of the output, who lacks the MACs, cannot try out guesses one at a time.
    key = key or "".join(sorted(client.mac for snapshot in snapshots for client in snapshot.clients)).encode()
    return [with_identity(fleet.resolve(snapshot), identity, key) for snapshot in snapshots]
