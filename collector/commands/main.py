"""The `rfdrift` command: finds the subcommand, and turns every failure into a message and an exit code."""

import importlib
import io
import os
import sys
from typing import Any

import click

from collector.model.errors import RfdriftError
from collector.model.text import printable

#: In the order of `--help`. Each is a module of this package with a `command`.
COMMANDS = (
    *("demo", "init", "check", "run", "poll", "alerts", "export", "report"),
    *("site", "fit", "fading", "replay", "mrc", "design", "trace"),
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return importlib.import_module(f"collector.commands.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("RFDRIFT_DEBUG"):
                raise
            for line in f"Error: {_explain(error)}".split("\n"):
                click.echo(printable(line), err=True)
            sys.exit(error.exit_code if isinstance(error, RfdriftError) else 1)


def _explain(error: Exception) -> str:
    if isinstance(error, RfdriftError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return (
        f"unexpected {type(error).__name__}: {error}\n"
        "This is a fault in rfdrift. Run again with RFDRIFT_DEBUG=1 and report what it prints."
    )


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rfdrift")
def main() -> None:
    """Says when, where and by how much a building's radio propagation changed.

    \b
    Example:
      rfdrift demo
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # An AP's name may not fit the terminal's encoding.
    # Our matrices are small: idle BLAS threads would only spin and take memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
