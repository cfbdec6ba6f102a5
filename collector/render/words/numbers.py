"""Numbers and times as the pages write them."""

import math
from datetime import UTC, datetime

DASH = "\N{EN DASH}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def number(value: float | None, digits: int = 1, sign: str = "") -> str:
    """A dash for what is not known."""
    if value is None or not math.isfinite(value):
        return DASH
    return f"{round(value, digits) or 0:{sign if round(value, digits) else ''},.{digits}f}".replace(
        "-", "\N{MINUS SIGN}"
    )


def signed(value: float | None) -> str:
    return number(value, 1, "+")


def k_factor(value: float | None) -> str:
    return number(value, 0 if value is not None and value >= 10 else 1)


def moment(time_s: float, seconds: bool = True) -> str:
    return datetime.fromtimestamp(time_s, UTC).strftime(f"%Y-%m-%d %H:%M{':%S' if seconds else ''} UTC")


def shortened(name: str, most: int) -> str:
    """APs' names differ at their ends, so the middle goes."""
    return name if len(name) <= most else f"{name[: most // 2 - 1]}\N{HORIZONTAL ELLIPSIS}{name[-most // 2 :]}"
