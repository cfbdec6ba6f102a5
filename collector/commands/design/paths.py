"""Chooses the path-loss models for `rfdrift design`: presets, given numbers, or the daemon's fits."""

from pathlib import Path
from typing import Any

from analyzers.channels import BAND_CENTRE_MHZ, band_of_freq
from analyzers.pathloss import PRESETS, PathLossModel
from collector.model.errors import InputError, RfdriftError
from collector.render.serializers.design import PathChoice
from collector.render.terminal.output import warn

#: A fit flatter than this (free space is 20) would promise an absurd reach.
_LEAST_N = 5.0


def choose_paths(
    presets: tuple[str, ...],
    n: float | None,
    c: float | None,
    config_path: Path | None,
    floor: str | None,
    band: str | None,
    freq_mhz: float | None,
) -> list[PathChoice]:
    """Every model that was asked for. With none, the presets of the band."""
    if (n is None) != (c is None):
        raise InputError("give both --n and --c, as in L = 20 log10 f + N log10 d + C")
    if floor is not None and config_path is None:
        raise InputError("--floor picks among the daemon's fits; give -c CONFIG too")
    if freq_mhz is not None:
        if band is not None and band != band_of_freq(freq_mhz):
            raise InputError(f"--freq {freq_mhz:g} MHz is not in the {band} GHz band; give only one of them")
        band = band_of_freq(freq_mhz)
    paths = _fitted(config_path, floor, band, freq_mhz) if config_path else []
    if n is not None and c is not None:
        paths.append(PathChoice("given", PathLossModel(n, c), freq_mhz or BAND_CENTRE_MHZ[band or "5"]))
    if not paths and not presets:
        wanted = band if band or freq_mhz else "5"
        presets = tuple(name for name, model in PRESETS.items() if model.band == wanted)
        if not presets:
            raise InputError("no preset was measured in this band; give --n and --c, -c CONFIG, or a --preset")
    return paths + [_preset(name, band, freq_mhz) for name in dict.fromkeys(presets)]


def _preset(name: str, band: str | None, freq_mhz: float | None) -> PathChoice:
    if (model := PRESETS.get(name.lower())) is None:
        raise InputError(f"--preset: there is no {name}; the presets are {', '.join(PRESETS)}")
    freq_mhz = freq_mhz or BAND_CENTRE_MHZ[band or model.band or "5"]
    notes = [] if band_of_freq(freq_mhz) == model.band else [f"it was measured at {model.band} GHz"]
    if name.lower().endswith("-nlos"):
        notes.append("distances are along the route round the corner")
    return PathChoice(name.lower(), model, freq_mhz, notes=tuple(notes))


def _fitted(config_path: Path, floor: str | None, band: str | None, freq_mhz: float | None) -> list[PathChoice]:
    from collector.config.settings import load_settings
    from collector.store.store import Store

    with Store(load_settings(config_path, secrets=False).state_dir) as store:
        fits = store.findings.latest_fits()
    if not fits:
        raise RfdriftError(
            f"{config_path}: the daemon has no path-loss fit yet. It needs `site:` in the config and one "
            "analysis cycle; meanwhile use --preset, or --n and --c"
        )
    chosen = [
        fit
        for fit in fits
        if band in (None, fit["band"]) and (floor is None or floor.casefold() == (fit["floor"] or "").casefold())
    ]
    if not chosen:
        raise InputError(f"no fit is for this floor and band; there are {'; '.join(map(_name, fits))}")
    paths = [path for fit in chosen if (path := _path_of_fit(fit, freq_mhz))]
    if not paths:
        raise RfdriftError(f"{config_path}: no fit can be used; use --preset, or --n and --c")
    return paths


def _name(fit: dict[str, Any]) -> str:
    parts = fit["floor"], fit["band"] and f"{fit['band']} GHz", (fit["class"] or "").upper()
    return " ".join(part for part in parts if part)


def _path_of_fit(fit: dict[str, Any], freq_mhz: float | None) -> PathChoice | None:
    notes = []
    model = fit["model"] if fit["model"] in ("direct", "route") else "direct"
    line = next(candidate for candidate in fit["candidates"] if candidate["model"] == model)
    if model != fit["model"]:
        notes.append(f"{fit['model']} fits best but has more than one term, so this is the direct fit")
    if model == "route":
        notes.append("distances are along the route round the corner")
    if not fit["calibrated"] or line["n"][0] < _LEAST_N:
        why = "its loss hardly grows with distance" if fit["calibrated"] else "the transmit power is not known"
        warn(f"the fit for {_name(fit)} is left out: {why}")
        return None
    return PathChoice(
        _name(fit),
        PathLossModel(line["n"][0], line["c"], fit["band"], fit["range_m"] and tuple(fit["range_m"])),
        freq_mhz or fit["freq_mhz"],
        line["sigma_db"],
        tuple(notes),
    )
