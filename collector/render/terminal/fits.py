"""The JSON of `rfdrift fit`, for people."""

from collections.abc import Mapping
from typing import Any

from collector.render.terminal.output import number, print_table, say
from collector.render.words.fits import fit_remarks, fit_title

_CANDIDATE_HEADERS = ("", "Model", ">N", ">95% interval", ">C", ">Sigma, dB", ">R2", ">AIC", ">Weight")


def print_fits(document: Mapping[str, Any]) -> None:
    """Prints what `fits_json` gave. Only `fits` need be there."""
    for fit in document["fits"]:
        low_m, high_m = fit["range_m"]
        unheard = f", and {fit['unheard']} too weak to hear" if fit["unheard"] else ""
        print_table(
            _CANDIDATE_HEADERS,
            [_candidate_row(candidate, fit["model"]) for candidate in fit["candidates"]],
            f"{fit_title(fit)}: {fit['links']} links of {low_m:.1f} to {high_m:.1f} m{unheard}",
        )
        for remark in fit_remarks(fit):
            say(f"  {remark}")
        say()
    for slab in document.get("floor_loss", ()):
        band = f" at {slab['band']} GHz" if slab["band"] else ""
        say(
            f"Between floors {' and '.join(slab['floors'])}{band}: {slab['loss_db']:.1f} dB "
            f"({_span(slab['loss_ci'])}), from {slab['links']} links"
        )
    for group in document.get("skipped", ()):
        say(f"{fit_title(group)}: no fit; {group['reason']}")
    if document["fits"]:
        say("Loss in dB = 20 log10(MHz) + N log10(metres) + C. N is 20 in free space. * marks the least AIC.")
    elif not document.get("skipped"):
        say("No fit: no link joins two placed APs on one floor.")


def _candidate_row(candidate: Mapping[str, Any], chosen: str) -> tuple[str, ...]:
    return (
        "*" if candidate["model"] == chosen else "",
        candidate["model"],
        ", ".join(number(slope, 3) for slope in candidate["n"]),
        _span(candidate["n_ci"]),
        number(candidate["c"], 3),
        number(candidate["sigma_db"]),
        number(candidate["r2"], 4),
        number(candidate["aic"], 2),
        f"{candidate['weight']:.0%}",
    )


def _span(bounds: list[float | None]) -> str:
    return " to ".join(map(number, bounds))
