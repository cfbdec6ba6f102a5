"""One cell's text as a number or a name. A cell that is neither raises ValueError with the cure."""

import math
import re
import unicodedata
from collections.abc import Mapping

_BLANKS = frozenset(
    ("", "-", "--", "---", "?", ".", "na", "n/a", "#n/a", "<na>", "nan", "nat", "none", "null", "nil", "\\n")
)
_PLAIN_MARKS = str.maketrans("\u2212\u2010\u2011\u2012\u2013\u2014\u2019", "------'")
_SURROUND = " \t\r\n\xa0\u2007\u202f\u3000\u200b\u200e\u200f\ufeff\0"
_NUMBER = re.compile(r"([+-]?) ?([\d.,' ]{0,40}\d[.,]?)(e[+-]?\d{1,3})?(-?) ?([^\d]{0,20})")
_GROUPED = re.compile(r"\d{1,3}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")

# A spreadsheet runs a cell that starts with one of these. One that is set to split at semicolons or
# tabs starts a new cell in the middle of a name, whatever quotes stand round it.
_CELL_START = r"(^|[;\t\r\n])"
_FORMULA_AHEAD = r"""(?=[\s"]*[=+\-@'\uff1d\uff0b\uff0d\uff20]|\s)"""
_UNGUARDED = re.compile(_CELL_START + _FORMULA_AHEAD)
_GUARDED = re.compile(_CELL_START + "'" + _FORMULA_AHEAD)


def trimmed(cell: str) -> str:
    """Without the spaces round it, or the ="..." that makes Excel keep leading zeros."""
    text = cell.strip(_SURROUND)
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def plain(cell: str) -> str:
    """A cell that is not a name: in lower case, with ordinary digits, minus signs and spaces."""
    text = trimmed(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN_MARKS)
    text = text.strip("'").lower()
    return "" if text in _BLANKS else text


def number(cell: str, units: Mapping[str, float] | None = None) -> float:
    """NaN for a blank. `units` gives each unit that may follow, in lower case, and its factor.

    A lone comma is a decimal comma: no distance, level or power in a building runs into thousands.
    """
    text = plain(cell)
    if not text:
        return math.nan
    if text[0] == "(" and text[-1] == ")":
        text = "-" + text[1:-1]
    found = _NUMBER.fullmatch(text)
    if not found or (found[1] and found[4]):
        raise ValueError("is not a number; correct it or leave the cell empty")
    sign, digits, exponent, late_sign, unit = found.groups("")
    if unit and unit not in (units or {}):
        wanted = f"a number in {' or '.join(units)}" if units else "a plain number"
        raise ValueError(f"is not {wanted}; correct it or leave the cell empty")
    grouped = _GROUPED.fullmatch(digits)
    if grouped and (grouped[1] in "' " or sum(map(digits.count, ".,")) > 1):
        digits = digits.replace(grouped[1], "")
    try:
        value = float(sign + late_sign + digits.replace(",", ".") + exponent)
    except ValueError:
        raise ValueError("is not a number; correct it or leave the cell empty") from None
    if abs(value) > 1e30:
        raise ValueError("is too large to be a measurement; correct it")
    return value * units[unit] if units and unit else value


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. `name` gives the original back."""
    return _UNGUARDED.sub(r"\1'", text)


def name(cell: str) -> str:
    """A cell that stays text, so that `007` and `NA` are names like any other."""
    return unicodedata.normalize("NFC", _GUARDED.sub(r"\1", trimmed(cell)))
