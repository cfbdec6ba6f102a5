"""Turns what a terminal was sent into the lines that the controller meant."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

_USUAL_WIDTH = 80
_NARROWEST = 30
#: No line that we read is longer, and cutting the rest bounds the work of every pattern.
_LONGEST_LINE = 400

ESCAPES = re.compile(r"\x1b(?:\[[0-?]{0,30}[ -/]?[@-~]|\][^\x07\n]{0,200}\x07|[()][0-9A-B]|[=>78DEM])")
MORE = r"-- ?More ?--(?: or \(q\)uit)?|--More or \(q\)uit current module or <ctrl-z> to abort(?:--)?"
MORE_ENTRIES = (
    r"Would you like to display (?:more|(?:the )?next(?: \d+)?) entries ?\?"
    r"(?: ?[(\[]y/n[)\]](?: ?\[[yn]\])?:?)?"
)
PRESS_ENTER = r"Press (?:Enter|any key) to continue(?:,? or <[\w -]{1,10}> to abort)?\.{0,3}"
#: A pager rubs its mark out with backspaces or a carriage return, and the next row follows on the same line.
_RUBBING = r"(?: ?\x08{1,99} {1,99}\x08{1,99}| ?(?:\x08 \x08){1,99}| ?\x08{1,99}| ?\r {1,99}\r)?"
_PAGER = re.compile(
    rf"(?: --More-- (?!or \(q)|{MORE}|{MORE_ENTRIES}(?: {{0,2}}[yn](?=[\r\n]|\w\w:))?"
    rf"|{PRESS_ENTER}){_RUBBING}",
    re.I,
)
_LOGGED_TIME = re.compile(r"\[(?:[\w./ -]{8,12}[ T])?\d\d:\d\d:\d\d(?:\.\d+)?(?: \d{4})?\] ")
_CONTROLS = re.compile("[\x00-\x07\x0b\x0c\x0e-\x1f\x7f\ufeff]")


def screen_lines(text: str) -> list[str]:
    """The lines that hold something, without colours, pager marks, backspaces or a logger's time stamps."""
    text = _CONTROLS.sub("", _PAGER.sub("", ESCAPES.sub("", text))).replace("\xa0", " ")
    lines = []
    for line in re.split(r"[\r\n]+", text):
        if line.startswith("[") and (stamp := _LOGGED_TIME.match(line)):
            line = line[stamp.end() :]
        line = (_rubbed_out(line) if "\b" in line else line)[:_LONGEST_LINE]
        # A full line of blanks is the middle of a wide row.
        if line.strip() or len(line) == _USUAL_WIDTH:
            lines.append(line)
    # Blanks that an editor added to every line would stand inside each wrapped word.
    added = min((len(line) - len(line.rstrip()) for line in lines), default=0)
    return [line[:-added] for line in lines] if added else lines


def _rubbed_out(line: str) -> str:
    kept: list[str] = []
    for character in line:
        if character != "\b":
            kept.append(character)
        elif kept:
            kept.pop()
    return "".join(kept)


def wrap_widths(lines: list[str]) -> set[int]:
    """Widths at which the text may be hard-wrapped: 80, and a length that many lines reach and few pass."""
    widths = {_USUAL_WIDTH}
    longer = 0
    for length, count in sorted(Counter(map(len, lines)).items(), reverse=True):
        if length >= _NARROWEST and count > 2 * longer:
            widths.add(length)
        longer += count
    return widths


def unwrapped(lines: list[str], starts: Callable[[str], object], unfinished: Callable[[str], object]) -> Iterator[str]:
    """Join hard-wrapped lines.

    A line can fill the screen by chance, so one that `starts` something is never joined to the line before.
    An editor may have trimmed the blanks at a wrap; an `unfinished` row then takes the next line after a
    space, which can never lengthen a number.
    """
    widths = wrap_widths(lines)
    whole, full = "", False
    for line in lines:
        room = len(whole) < _LONGEST_LINE
        if full and room and not starts(line):
            whole += line
        elif room and unfinished(whole) and not starts(line):
            whole += " " + line
        else:
            yield whole
            whole = line
        # A controller counts bytes, and a terminal counts characters.
        full = len(line) in widths or (not line.isascii() and len(line.encode(errors="replace")) in widths)
    yield whole
