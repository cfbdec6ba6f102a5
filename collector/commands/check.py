"""`rfdrift check`."""

from pathlib import Path

import click

from collector.commands.options import config_option, json_option
from collector.render.terminal.output import print_json, say


@click.command("check")
@config_option
@click.option("--send-test", is_flag=True, help="Send a test alert to every channel.")
@json_option
def command(config_path: Path, send_test: bool, as_json: bool) -> None:
    """Try all that the config names, and say how to mend it.

    Polls each controller once, then tries InfluxDB and the site file. Exits 1 if anything failed.

    \b
    Example:
      rfdrift check -c rfdrift.yaml --send-test
    """
    from collector.config.settings import load_settings
    from collector.daemon.checks import check_everything

    outcomes = []
    for outcome in check_everything(load_settings(config_path), send_test=send_test):
        outcomes.append(outcome)
        if not as_json:
            status = "FAILED" if outcome.status == "failed" else outcome.status
            title = " ".join(dict.fromkeys((outcome.subject, outcome.check)))
            say(f"{status:8} {title}: {' '.join(outcome.message.splitlines())}")
    failed = sum(outcome.status == "failed" for outcome in outcomes)
    if as_json:
        print_json({"ok": not failed, "checks": [outcome._asdict() for outcome in outcomes]})
    else:
        ready = f"Ready. Start with: rfdrift run -c {config_path}"
        say()
        say(f"{failed} of {len(outcomes)} checks failed." if failed else ready)
    if failed:
        raise click.exceptions.Exit(1)
