"""Chooses, for each AP's name, how wide the map must be before the name has room."""

import numpy as np

from analyzers.arrays import Bools, Floats, Ints

#: map.css shows the names of level n from the nth of these widths.
WIDTHS_PX = (0, 520, 700, 900, 1200, 1700, 2500, 3800, 6000)
_PHONE_PX = 340
_LETTER_PX, _LINE_PX, _BELOW_PX, _MARKER_PX = 6.4, 13.0, 16.0, 4.0


def label_levels(share: Floats, aspect: float, letters: Ints, urgent: Bools) -> Ints:
    """`share` is (APs, 2), as parts of the map's width and height. Urgent names go first, and may hide dots."""
    level = np.full(len(share), len(WIDTHS_PX) - 1)
    shown = np.zeros(len(share), bool)
    half_px = letters * _LETTER_PX / 2 + 2
    for step, width_px in enumerate(WIDTHS_PX[:-1]):
        x, y = (share * max(width_px, _PHONE_PX) / [1, aspect]).T
        for ap in sorted(np.flatnonzero(~shown).tolist(), key=lambda ap: not urgent[ap]):
            across, down = abs(x - x[ap]) - half_px[ap], y - y[ap]
            on_name = shown & (across < half_px) & (abs(down) < _LINE_PX)
            on_dot = (across < _MARKER_PX) & (abs(down - _BELOW_PX) < _LINE_PX / 2 + _MARKER_PX)
            if not on_name.any() and (urgent[ap] or not on_dot.any()):
                shown[ap], level[ap] = True, step
    return level
