"""A fit's JSON in words, for the terminal, figures and pages."""

from collections.abc import Iterator, Mapping
from typing import Any

_CLASSES = {"los": "line of sight", "nlos": "no line of sight"}
_NEAR_TIE_WEIGHT = 0.75
_POOR_R2 = 0.1
_LARGE_OFFSET_DB = 6.0
_OFFSETS_SHOWN = 3


def fit_title(fit: Mapping[str, Any]) -> str:
    """Also for an entry of `skipped`."""
    floor = "Survey" if fit["floor"] is None else f"Floor {fit['floor']}"
    band = [f"{fit['band']} GHz"] if fit["band"] else []
    return ", ".join([floor, *band, _CLASSES[fit["class"]]])


def fit_remarks(fit: Mapping[str, Any]) -> Iterator[str]:
    """What a reader of the numbers should also know, a sentence each."""
    best, *others = sorted(fit["candidates"], key=lambda candidate: -candidate["weight"])
    if best["r2"] < _POOR_R2:
        yield "Distance explains little of the loss here. Check that each AP has its own place."
    if best["weight"] < _NEAR_TIE_WEIGHT:
        yield f"A near tie: {others[0]['model']} fits about as well as {best['model']}."
    if best["breakpoint_m"]:
        yield f"The slope changes at {best['breakpoint_m']:.0f} m."
    if best["wall_loss_db"]:
        walls = "; ".join(f"{material} {loss_db:.1f} dB" for material, loss_db in best["wall_loss_db"].items())
        yield f"Each wall adds: {walls}."
    limits = [f"stop at {fit['floor_dbm']:.0f} dBm"] if fit["floor_dbm"] is not None else []
    if limits := limits + ([f"hold {fit['list_cap']} entries"] if fit["list_cap"] else []):
        yield f"Neighbor lists {' and '.join(limits)}."
    for ap in fit["misplaced"]:
        yield (
            f"Check the place of {ap['ap']}: its readings fit x {ap['x']:.0f}, y {ap['y']:.0f}, "
            f"{ap['off_by_m']:.0f} m from where the site has it. Its links were left out."
        )
    odd = [ap for ap in fit["offsets"] if _offset_db(ap) >= _LARGE_OFFSET_DB and fit["floor"] is not None]
    for ap in sorted(odd, key=_offset_db, reverse=True)[:_OFFSETS_SHOWN]:
        yield (
            f"{ap['ap']} stands out: {ap['sender_db']:+.0f} dB as a sender "
            f"and {ap['listener_db']:+.0f} dB as a listener."
        )
    if len(odd) > _OFFSETS_SHOWN:
        yield f"APs that stand out by {_LARGE_OFFSET_DB:.0f} dB or more: {len(odd)} in all."
    if compared := [each for each in fit["presets"] if each["excess_db"] is not None]:
        each = (f"{p['excess_db']:+.1f} dB on {p['name']} at {p['at_m']:.0f} m" for p in compared)
        yield f"Loss against published models: {'; '.join(each)}."
    for note in fit["notes"]:
        yield f"{note[0].upper()}{note[1:]}."


def _offset_db(ap: Mapping[str, Any]) -> float:
    return max(abs(ap["sender_db"]), abs(ap["listener_db"]))
