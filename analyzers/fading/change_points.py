"""Notices a level that steps or follows a trend, and tells that from slow fading.

Each series is reduced to at most 64 batch means. Steps, or a smooth curve, must explain those better than
correlated noise (a first-order autoregression) does, by a likelihood ratio that chance almost never reaches.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from analyzers.arrays import Bools, Floats, Ints
from analyzers.fading.series import PaddedSeries, row_dot

#: A series gets the largest of these numbers of batches that it can fill.
_BATCHES = np.array([0, 8, 12, 16, 24, 32, 48, 64])
_FEW_STEPS = 3  # More are tried only where these have paid, or where the level outweighs the fading.
_MOST_STEPS = 14
_HIGHEST_DEGREE = 9
_SHORTEST_SEGMENT = 4  # Samples. Anything shorter is a fade.
_CLIP_SIGMAS = 2.5  # One deep fade must not look like a change of level.
#: Twice the log likelihood ratio needed for the first step or degree, and for each further one.
_STEP_PENALTY = (20.0, 9.0)
_DEGREE_PENALTY = (15.0, 5.0)
#: A change that adds less than this share to the variance moves K by less than its own error.
_LEAST_VARIANCE_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class ChangePoints:
    """The rows whose level follows a trend, and the segments into which steps cut other rows."""

    degree: Ints  #: Per row: of the polynomial that follows the level, or 0.
    segments: Ints  #: (row, first sample, samples) of each segment.


def find_change_points(block: PaddedSeries, step_db: Floats) -> ChangePoints:
    """The steps or the trend of each row. `step_db` (rows,) is the rounding, below which nothing is a change."""
    degree, segments = np.zeros_like(block.count), [np.zeros((0, 3), int)]
    variance_db2 = block.variance_db2()
    limit_db = np.maximum(_CLIP_SIGMAS * np.sqrt(variance_db2), 2 * step_db).astype(block.deviation_db.dtype)
    clipped_db = np.minimum(np.maximum(block.deviation_db, -limit_db[:, None]), limit_db[:, None])
    batch_count = _BATCHES[np.searchsorted(_BATCHES, block.count * (variance_db2 > 0), "right") - 1]
    for batches in np.unique(batch_count[batch_count > 0]).tolist():
        rows = np.flatnonzero(batch_count == batches)
        edges = block.count[rows, None] * np.arange(batches + 1) // batches
        size = np.diff(edges).astype(float)
        sums = _batch_sums(clipped_db if len(rows) == len(clipped_db) else clipped_db[rows], edges)
        sums -= size * (sums.sum(axis=1) / edges[:, -1])[:, None]
        least_gain = _LEAST_VARIANCE_SHARE * variance_db2[rows] * block.count[rows]
        # Long batches show how much of the scatter between them is only noise.
        between = row_dot(sums, sums / size)
        within = variance_db2[rows] * block.count[rows] - between
        noise = np.where(size[:, 0] >= 4, within * batches / np.maximum(block.count[rows] - batches, 1), 0)
        promising = between - noise > least_gain / 2
        if promising.any():
            rows = rows[promising]
            # A rounded reading is uncertain even where it never changes.
            floor = step_db[rows] ** 2 / 12 + 1e-9 * variance_db2[rows]
            dominant = (noise > 0) & (between > within)
            searched = _Batches(sums[promising], edges[promising], floor, least_gain[promising], dominant[promising])
            degree[rows], found = searched.changes()
            found[:, 0] = rows[found[:, 0]]
            segments.append(found)
    return ChangePoints(degree, np.concatenate(segments))


def without_trend(block: PaddedSeries, degree: Ints) -> PaddedSeries:
    """Each row less its least-squares polynomial, scaled up for the degrees of freedom that this takes."""
    inside = block.inside()
    position = (2 * np.arange(inside.shape[1]) + 1) / block.count[:, None] - 1
    residual_db = block.deviation_db.astype(float)
    # Forsythe's recurrence gives polynomials that are orthogonal on each row's own samples.
    older, old = np.zeros(inside.shape), inside / np.sqrt(block.count)[:, None]
    for order in range(1, int(degree.max()) + 1):
        new = position * old
        new -= row_dot(new, older)[:, None] * older
        older, old = old, new / np.sqrt(row_dot(new, new))[:, None]
        residual_db -= (row_dot(residual_db, old) * (order <= degree))[:, None] * old
    residual_db *= np.sqrt((block.count - 1) / (block.count - 1 - degree))[:, None]
    return PaddedSeries(residual_db, block.count, block.centre_db)


def _batch_sums(matrix: Floats, edges: Ints) -> Floats:
    starts = edges[:, :-1] + matrix.shape[1] * np.arange(len(matrix))[:, None]
    return np.add.reduceat(matrix.ravel(), starts.ravel()).reshape(starts.shape).astype(float)


@cache
def _polynomials(batches: int) -> Floats:
    """Orthonormal, one degree in each row."""
    highest = min(_HIGHEST_DEGREE, batches // 7)
    return np.linalg.qr(legvander(np.linspace(-1, 1, batches), highest))[0].T.copy()


def _misfit(residual: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """The sum of squares, and what is left of it once each value is predicted from the one before."""
    squares = row_dot(residual, residual) + floor
    r = np.maximum(row_dot(residual[:, 1:], residual[:, :-1]) / squares, 0)
    return squares, squares * (1 - r**2)


class _Batches:
    """The sums of each row's batches, about its mean, and the two ways to explain them."""

    def __init__(self, sums: Floats, edges: Ints, floor: Floats, least_gain: Floats, dominant: Bools) -> None:
        self.sums, self.edges, self.least_gain, self.dominant = sums, edges, least_gain, dominant
        self.batches = sums.shape[1]
        self.floor = floor * self.batches
        self.size = np.diff(edges).astype(float)
        self.weight = np.sqrt(edges[:, -1:] / self.batches)  # Puts a batch mean on the scale of a sample.
        self.total, self.unexplained = _misfit(sums / self.size * self.weight, self.floor)

    def changes(self) -> tuple[Ints, Ints]:
        step_score, cuts = self._best_steps()
        curve_score, degree = self._best_curve()
        trending = curve_score > step_score
        return np.where(trending, degree, 0), self._segments(cuts & (~trending & (step_score > 0))[:, None])

    def _score(self, residual: Floats, rows: Ints | slice, terms: int, penalty: tuple[float, float]) -> Floats:
        squares, unexplained = _misfit(residual, self.floor[rows])
        ratio = (self.batches - terms - 1) * np.log(self.unexplained[rows] / unexplained)
        matters = self.total[rows] - squares > self.least_gain[rows]
        return np.where(matters, ratio - penalty[0] - penalty[1] * (terms - 1), 0)

    def _best_curve(self) -> tuple[Floats, Ints]:
        basis = _polynomials(self.batches)
        residual = self.sums / self.size
        scores: list[Floats] = [np.zeros(len(residual))]
        for degree, coefficient in enumerate((residual @ basis.T).T[1:], 1):
            residual -= coefficient[:, None] * basis[degree]
            scores.append(self._score(residual * self.weight, slice(None), degree, _DEGREE_PENALTY))
        return np.max(scores, axis=0), np.argmax(scores, axis=0)

    def _best_steps(self) -> tuple[Floats, Bools]:
        """Binary segmentation. `cuts` marks the batch edges at which a segment begins or ends."""
        rows = np.arange(len(self.sums))
        edges = self.edges.astype(np.float32)
        # The running sum of the residuals, which is zero at every cut; the distances to the nearest cuts.
        cusum = np.zeros_like(edges)
        cusum[:, 1:] = np.cumsum(self.sums, axis=1)
        since, until = edges.copy(), edges[:, -1:] - edges
        cuts = (since == 0) | (until == 0)
        best_score, best_cuts = np.zeros(len(rows)), cuts.copy()
        for steps in range(1, min(_MOST_STEPS, self.batches // 4) + 1):
            allowed = np.minimum(since, until) >= _SHORTEST_SEGMENT
            gain = allowed * cusum**2 * (since + until) / np.maximum(since * until, 1)
            going = gain.max(axis=1) > self.least_gain[rows] / 4
            if steps > _FEW_STEPS:
                going &= (best_score[rows] > 0) | self.dominant[rows]
            if not going.all():
                rows, edges, cusum, since, until, gain = (
                    array[going] for array in (rows, edges, cusum, since, until, gain)
                )
                if not len(rows):
                    break
            at = np.arange(len(rows)), np.argmax(gain, axis=1)
            away = edges - edges[at][:, None]
            before = away < 0
            reach = np.where(before, -since[at][:, None], until[at][:, None])
            cusum -= cusum[at][:, None] * np.maximum(1 - away / reach, 0)
            since = np.where(before, since, np.minimum(since, away))
            until = np.where(away > 0, until, np.minimum(until, -away))
            cuts[rows, at[1]] = True
            score = self._score(np.diff(cusum) / self.size[rows] * self.weight[rows], rows, steps, _STEP_PENALTY)
            better = score > best_score[rows]
            best_score[rows[better]], best_cuts[rows[better]] = score[better], cuts[rows[better]]
        return best_score, best_cuts

    def _segments(self, cuts: Bools) -> Ints:
        row = np.nonzero(cuts[:, 1:])[0]
        first, end, count = (
            self.edges[:, :-1][cuts[:, :-1]],
            self.edges[:, 1:][cuts[:, 1:]],
            self.edges[row, -1],
        )
        # The step itself may lie anywhere in the batch beside a cut.
        batch = count // self.batches
        first, end = first + batch * (first > 0), end - batch * (end < count)
        return np.column_stack([row, first, np.maximum(end - first, 0)])
