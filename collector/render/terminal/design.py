"""The JSON of `rfdrift design`, for people."""

from typing import Any

from collector.render.terminal.output import number, percent, print_table, say


def print_design(document: dict[str, Any], from_fit: bool) -> None:
    _print_budget(document)
    _print_reach(document)
    _print_interference(document)
    if from_fit:
        say("A fit's C assumes the antenna gain that the daemon used: give the same as --gain.")


def _print_budget(document: dict[str, Any]) -> None:
    fading = document["fading"]
    kind = f"m = {fading['m']:g}" if fading["k"] is None else f"K = {fading['k']:g}" if fading["k"] else "Rayleigh"
    lines = {
        "thermal_noise_dbm": f"Thermal noise in {document['cell']['bandwidth_mhz']:g} MHz, dBm",
        "noise_figure_db": "+ noise figure, dB",
        "cnr_db": "+ required CNR, dB",
        "fade_margin_db": f"+ fade margin ({kind}, {percent(fading['outage'])} outage), dB",
        "required_dbm": "= required power, dBm",
        "eirp_dbm": "EIRP, dBm",
        "rx_gain_dbi": "+ receive gain, dBi",
        "allowed_loss_db": "- required power = allowed loss, dB",
    }
    rows = ([words, *(number(document[use][key]) for use in ("cell", "relay"))] for key, words in lines.items())
    print_table(["Link budget", ">AP to client", ">AP to AP"], rows)
    say()
    say(f"Roaming hysteresis, from the median down to the same outage: {fading['hysteresis_db']:.1f} dB.")
    if document["extra_loss_db"]:
        say(f"Each path below carries {document['extra_loss_db']:g} dB of extra loss.")


def _print_reach(document: dict[str, Any]) -> None:
    models = document["models"]
    columns = {">N": "n", ">C": "c", ">Cell radius, m": "cell_radius_m", ">Relay reach, m": "relay_reach_m"}
    if any(model["shadow_margin_db"] for model in models):
        columns[f">Shadow margin for {percent(document['coverage'])}, dB"] = "shadow_margin_db"
    columns[">Reuse"] = "reuse_ratio"
    say()
    print_table(
        ["Path loss", ">MHz", *columns],
        (
            [each["name"], f"{each['freq_mhz']:.0f}", *(number(each[key]) for key in columns.values())]
            for each in models
        ),
    )
    for model in models:
        if model["notes"]:
            say(f"{model['name']}: {'; '.join(model['notes'])}.")
    if at := models[0]["at_distance"]:
        say()
        print_table(
            [f"At {at['distance_m']:g} m", "To", ">Loss, dB", ">Received, dBm", ">Spare, dB", ">Outage"],
            (_link_cells(model, use, to) for model in models for use, to in (("cell", "client"), ("relay", "AP"))),
        )


def _link_cells(model: dict[str, Any], use: str, to: str) -> list[str]:
    link = model["at_distance"][use]
    figures = model["at_distance"]["loss_db"], link["received_dbm"], link["spare_db"]
    return [model["name"], to, *map(number, figures), _outage(link["outage"])]


def _print_interference(document: dict[str, Any]) -> None:
    found = document["interference"]
    say()
    say(f"One interferer has m = {found['interferer_m']:g}; the SIR must reach {found['threshold_db']:g} dB.")
    outage = percent(document["fading"]["outage"])
    say(f"An outage of {outage} takes a mean SIR of {found['required_sir_db']:.1f} dB.")
    say("Reuse is how many times as far away as the wanted AP an equal interferer must then be.")
    if found["outage"] is not None:
        say(f"At a mean SIR of {found['mean_sir_db']:g} dB the outage is {_outage(found['outage'])}.")


def _outage(share: float) -> str:
    return percent(share) if share >= 1e-6 else "under 0.0001%"
