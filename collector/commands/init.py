"""rfdrift init"""

import json
import os
import shlex
from importlib import resources
from pathlib import Path

import click

from collector.commands.options import FILE
from collector.model.errors import InputError
from collector.render.terminal.output import say

_EXAMPLE_HOST = "192.0.2.10"


@click.command()
@click.option(
    "-o",
    "--output",
    "-c",
    "path",
    type=FILE,
    default="rfdrift.yaml",
    show_default=True,
    help="Where to write.",
)
@click.option("--host", help="The controller's address.")
def command(path: Path, host: str | None) -> None:
    """Write a commented config. An existing file is never replaced.

    \b
    Example:
      rfdrift init --host 192.0.2.10
    """
    from collector.config.values import parse_host

    text = (resources.files("collector.config") / "template.yaml").read_text(encoding="utf-8")
    if host is not None:
        try:
            host = parse_host(host)
        except ValueError as error:
            raise click.BadParameter(str(error), param_hint="--host") from None
        text = text.replace(_EXAMPLE_HOST, json.dumps(host) if ":" in host else host)
    try:
        # People put passwords into it, so others may not read it.
        with open(path, "x", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o640)) as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path}: already exists and is left as it is. Name another file with -o") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}. Name another file with -o") from None
    say(f"Wrote {path}. Next:" if host else f"Wrote {path}. Put your controller's address in it as `host`, then:")
    say("  export WLC_COMMUNITY='your read-only community'")
    say(f"  rfdrift check -c {shlex.quote(str(path))}")
    say(f"  rfdrift run -c {shlex.quote(str(path))}")
