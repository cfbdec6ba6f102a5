"""A probability, typed as a percentage."""

from typing import Any

import click


class Percent(click.ParamType[float]):
    """`0.1%` and `0.1` are both one in a thousand. The command gets the fraction."""

    name = "percent"

    def __init__(self, lowest: float, highest: float) -> None:
        self._lowest, self._highest = lowest, highest

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if isinstance(value, float):
            return value
        try:
            percent = float(value.strip().removesuffix("%"))
        except ValueError:
            percent = float("nan")
        if not self._lowest <= percent <= self._highest:
            self.fail(f"write a percentage from {self._lowest:g}% to {self._highest:g}%", param, ctx)
        return percent / 100


OUTAGE = Percent(0.0001, 50)
