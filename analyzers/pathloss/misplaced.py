"""Finds APs that are not where the site says: some other place explains their readings far better."""

from typing import NamedTuple

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.pathloss.candidates import independent_columns, with_constant
from analyzers.pathloss.censored import CensoredRegression, Solution, row_terms
from analyzers.pathloss.pairs import Pairs
from analyzers.site import Layout

_LEAST_APS = 7
_LEAST_MOVE_M = 3.0
#: No building is known better than this, however well its readings happen to fit.
_LEAST_SIGMA_DB = 2.0
_OFFSET_SD_DB = 4.0
#: Neither one outlying link nor a broken antenna may cost a place more log-likelihood than these.
_WORST_LINK = 8.0
_WORST_OFFSET = 4.0
_MOST_FITTED_PAIRS = 12_000
_MOST_CONFIRMED = 3


class _Line(NamedTuple):
    coefficients: Floats
    sigma_db: float


def find_misplaced(layout: Layout, pairs: Pairs, x: Floats, dropout: float) -> dict[int, Floats]:
    """The likelier (x, y) of each misplaced AP of one floor. `x` holds all that is known of each path."""
    aps = len(np.union1d(pairs.tx, pairs.rx))
    found: dict[int, Floats] = {}
    confirmed: list[int] = []
    trusted = np.ones(len(pairs), bool)
    overdispersion = None
    while aps >= _LEAST_APS and len(found) < min(max(2, aps // 5), 50) and len(confirmed) < _MOST_CONFIRMED:
        if overdispersion is None:
            if (line := _fit(pairs, x, trusted, dropout)) is None:
                break
            overdispersion = _overdispersion(pairs.take(trusted), x[trusted], line, len(layout.aps))
        overdispersion[confirmed] = 0
        if overdispersion[suspect := int(overdispersion.argmax())] < 2:
            break
        own = trusted & ((pairs.tx == suspect) | (pairs.rx == suspect))
        place = _better_place(layout, suspect, pairs, x, own, trusted & ~own, dropout, 7 + np.log(aps))
        if place is None:
            confirmed.append(suspect)
        else:
            found[suspect], trusted, overdispersion = place, trusted & ~own, None
    return found


def _fit(pairs: Pairs, x: Floats, rows: Bools, dropout: float) -> _Line | None:
    chosen = np.flatnonzero(rows & pairs.near)
    if len(chosen) > _MOST_FITTED_PAIRS:
        chosen = np.random.default_rng(0).choice(chosen, _MOST_FITTED_PAIRS, replace=False)
    sample, x = pairs.take(chosen), x[chosen]
    if sample.heard.sum() < x.shape[1] + 10:
        return None
    keep = independent_columns(x[sample.heard])
    solution: Solution = CensoredRegression(sample, dropout, offsets=False).solve(x[:, keep])
    coefficients = np.zeros(x.shape[1])
    coefficients[keep] = solution.coefficients
    return _Line(coefficients, max(solution.sigma_db, _LEAST_SIGMA_DB))


def _overdispersion(pairs: Pairs, x: Floats, line: _Line, aps: int) -> Floats:
    """For each AP, by how many standard deviations its residuals scatter more than they should."""
    z = (pairs.bound_db - x @ line.coefficients) / line.sigma_db
    _, score, weight = row_terms(np.where(pairs.heard, z, np.minimum(z, 5)), pairs.heard, 0.0)
    excess, information = np.zeros(aps), np.zeros(aps)
    for end in (pairs.tx, pairs.rx):
        total, count = np.bincount(end, score, aps), np.bincount(end, weight, aps)
        offset = np.clip(total / (count + 1), -1, 1)
        excess += np.bincount(end, score**2, aps) - count - offset * (2 * total - offset * count)
        information += count
    return excess / np.sqrt(4 * information + 4)


def _better_place(
    layout: Layout, ap: int, pairs: Pairs, x: Floats, own: Bools, others: Bools, dropout: float, needed: float
) -> Floats | None:
    """The stated place is judged with its walls and routes, and the others by distance alone."""
    stated_line = _fit(pairs, x, others, dropout)
    line = _fit(pairs, with_constant(np.log10(pairs.distance_m)), others, dropout)
    if stated_line is None or line is None:
        return None
    links = pairs.take(own)
    stated = _log_likelihood(links, ap, (x[own] @ stated_line.coefficients)[None], stated_line.sigma_db, dropout)[0]
    partner = np.where(links.tx == ap, links.rx, links.tx)
    (partner_x, partner_y), rise_m = layout.xy_m[partner].T, layout.height_m[partner] - layout.height_m[ap]
    low, high = layout.xy_m[partner].min(axis=0), layout.xy_m[partner].max(axis=0)
    place, reach_m, best = (low + high) / 2, (high - low) / 2 + 0.25 * (high - low).max(), -np.inf
    for steps in (21, 7, 7):
        axis = np.linspace(-1, 1, steps)
        grid = place + reach_m * np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
        squared_m2 = (grid[:, :1] - partner_x) ** 2 + (grid[:, 1:] - partner_y) ** 2 + rise_m**2
        expected_db = line.coefficients[0] * 0.5 * np.log10(np.maximum(squared_m2, 1)) + line.coefficients[1]
        log_likelihood = _log_likelihood(links, ap, expected_db, line.sigma_db, dropout)
        place, best, reach_m = grid[log_likelihood.argmax()], log_likelihood.max(), reach_m * 2 / (steps - 1)
    # Halved, because the two directions of a pair may be one piece of evidence.
    moved = (best - stated) / 2 > needed and np.hypot(*(place - layout.xy_m[ap])) >= _LEAST_MOVE_M
    return place if moved else None


def _log_likelihood(links: Pairs, ap: int, expected_db: Floats, sigma_db: float, dropout: float) -> Floats:
    """The log-likelihood of each row of `expected_db` (places, links), with the AP's offsets fitted."""
    total = np.full(len(expected_db), -links.heard.sum() * np.log(sigma_db))
    precision = (sigma_db / _OFFSET_SD_DB) ** 2
    for side in (links.tx == ap, links.rx == ap):
        z, heard = (links.bound_db[side] - expected_db[:, side]) / sigma_db, links.heard[side]
        offset = np.zeros(len(z))
        for _ in range(2):
            _, score, weight = row_terms(z + offset[:, None], heard, dropout)
            offset += (score.sum(axis=1) - precision * offset) / (weight.sum(axis=1) + precision)
        each = row_terms(z + offset[:, None], heard, dropout).log_likelihood
        total += np.maximum(each, -_WORST_LINK).sum(axis=1) - np.minimum(precision * offset**2 / 2, _WORST_OFFSET)
    return total
