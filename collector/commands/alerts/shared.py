"""What the subcommands of `rfdrift alerts` share: their options, and the store."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.commands.options import FILE, json_option
from collector.model.text import printable

if TYPE_CHECKING:
    from collector.config.settings import Settings
    from collector.store.alerts.log import AlertLog


def shared_options(function: Callable[..., None]) -> Callable[..., None]:
    """They may stand before or after the subcommand, so click cannot require them at either place."""
    config = click.option("-c", "--config", "config_path", type=FILE, help="The config file.  [required]")
    return config(json_option(function))


def typed_text(typed: str) -> str:
    return printable(typed.strip())


note_option = click.option(
    "--note", type=typed_text, metavar="TEXT", help="Why, or a ticket number. Shown in the list."
)


def given(name: str) -> Any:
    """A shared option's value, wherever it stood."""
    context = click.get_current_context()
    return context.params.get(name) or (context.parent and context.parent.params.get(name))


def given_settings() -> "Settings":
    from collector.config.settings import load_settings

    config_path: Path | None = given("config_path")
    if config_path is None:
        raise click.UsageError("Missing option '-c' / '--config'.")
    return load_settings(config_path, secrets=False)


@contextmanager
def open_log() -> Iterator["AlertLog"]:
    from collector.store.alerts.log import AlertLog
    from collector.store.database import Database

    with closing(Database(given_settings().state_dir)) as db:
        yield AlertLog(db)
