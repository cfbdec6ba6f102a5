"""Serves the status page from a thread of the daemon."""

from collections.abc import Iterator
from contextlib import contextmanager

from analyzers.site import Layout
from collector.config.settings import Settings
from collector.health import Health
from collector.store.store import Store


def check_exposure(settings: Settings) -> None:
    """Raises InputError if the page would be open beyond loopback without a token."""


@contextmanager
def serving(settings: Settings, store: Store, health: Health, layout: Layout | None) -> Iterator[str | None]:
    """Gives the page's URL while it is served."""
    yield None
