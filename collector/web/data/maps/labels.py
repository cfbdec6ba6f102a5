"""Chooses, for each AP's name, how wide the map must be before the name has room."""

import numpy as np

from analyzers.arrays import Bools, Floats, Ints

#: map.css shows the names of level n from the nth of these widths.
WIDTHS_PX = (0, 520, 700, 900, 1200, 1700, 2500, 3800, 6000)
_PHONE_PX = 340
_LETTER_PX, _LINE_PX, _BELOW_PX, _MARKER_PX = 6.0, 13.0, 15.0, 3.0


def label_levels(share: Floats, aspect: float, letters: Ints, urgent: Bools) -> Ints:
    """`share` is (APs, 2), as parts of the map's width and height. Urgent names go first, and may hide dots."""
    last = len(WIDTHS_PX) - 1
    half_px = letters * _LETTER_PX / 2 + 2
    widths_px = np.maximum(WIDTHS_PX, _PHONE_PX)[:, None]
    x, y = widths_px * share[:, 0], widths_px * share[:, 1] / aspect  # (levels, APs)
    earliest = np.zeros(len(share), int)
    for ap in np.flatnonzero(~urgent):  # As the map grows, a dot may pass through a name that was clear of it.
        across, down = abs(x - x[:, ap, None]) - half_px[ap], y - y[:, ap, None] - _BELOW_PX
        on_dot = ((across < _MARKER_PX) & (abs(down) < _LINE_PX / 2 + _MARKER_PX)).any(axis=1)
        earliest[ap] = np.flatnonzero(on_dot).max(initial=-1) + 1
    level = np.full(len(share), last)
    for step in range(last):
        for ap in sorted(np.flatnonzero((level == last) & (earliest <= step)), key=lambda ap: not urgent[ap]):
            beside = abs(x[step] - x[step, ap]) < half_px + half_px[ap]
            if not (beside & (abs(y[step] - y[step, ap]) < _LINE_PX) & (level < last)).any():
                level[ap] = step
    return level
