"""From the scan to findings: which onsets are searched, and which causes have lasted."""

import functools
from dataclasses import replace

import numpy as np

from analyzers.arrays import Bools, Floats
from analyzers.drift import causes, scan
from analyzers.drift.baseline import kalman
from analyzers.drift.baseline.history import MARKS
from analyzers.drift.baseline.presence import surprise
from analyzers.drift.calibrate import Calibration, RadioInflation, Thresholds
from analyzers.drift.causes.base import Cause, Evidence, Gone, holds_to_follow, size_db
from analyzers.drift.changes.ledger import Ledger
from analyzers.drift.changes.tracker import Finding, Tracker
from analyzers.drift.measure import measure
from analyzers.drift.model import SiteModel
from analyzers.drift.network.graph import Graph
from analyzers.drift.parameters import PARAMETERS as P
from analyzers.drift.scan import PATHS, Pooled, Pooling, Scan
from analyzers.drift.search import Explanation, explain, next_best
from analyzers.drift.settings import DAY_BINS, HOLD_BINS, WINDOW_BINS

#: A step must have some bins of the window before it, to be told from the end of a spike.
_OLDEST_AGE = WINDOW_BINS - HOLD_BINS - 1
_RAMP_BINS = WINDOW_BINS // 2
#: A bound on the work of one bin. What is left over is found in the next.
_MOST_SEARCHES = 4


class Finder:
    def __init__(self, model: SiteModel, ledger: Ledger) -> None:
        self._ledger, tracker = ledger, Tracker(model, ledger)
        self._model, self._tracker, self._pooling = model, tracker, Pooling()
        self._proposers = [cause.propose for cause in causes.models().values()]
        self.of_steps, self.of_ramps = Calibration(WINDOW_BINS), Calibration(MARKS)
        self.of_radios = RadioInflation()
        model.ap_tables.append(self.of_radios)

    def find_steps(self) -> kalman.Smoothed:
        """Hand the tracker every step that has lasted. Returns the filter's results once they are taken out."""
        model, searched = self._model, set[int]()
        smoothed, inflation = model.smooth(), self.of_radios.inflation(model.graph)
        among = self._speaking() / inflation
        steps = scan.steps(model, smoothed, among)
        self.of_radios.add(
            model.graph, steps.weighted_db[2 * HOLD_BINS] * inflation, steps.weight[2 * HOLD_BINS] * inflation
        )
        pooled = self._pooling(model, steps)
        self.of_steps.add(pooled, 1)
        queue = self._step_leads(steps, pooled)
        while queue and len(searched) < _MOST_SEARCHES:
            if (age := queue.pop(0)) in searched or age > _OLDEST_AGE or not model.has_lasted(age):
                continue
            searched.add(age)
            if self._search_steps(steps, age, among, queue):
                smoothed = model.smooth()
                steps = scan.steps(model, smoothed, among)
                queue = self._step_leads(steps, self._pooling(model, steps))
        return smoothed

    def find_ramps(self) -> None:
        model = self._model
        if model.tick % _RAMP_BINS:
            return
        ramps = scan.ramps(model, model.mature() / self.of_radios.inflation(model.graph))
        pooled = self._pooling(model, ramps)
        self.of_ramps.add(pooled, _RAMP_BINS)
        every_s = DAY_BINS // 2 * model.bin_s
        leads = _leads(
            model.graph, pooled, self.of_ramps, self._thresholds(self.of_ramps, every_s, 0), np.ones(MARKS, bool)
        )
        nobody = Gone(np.zeros(0, int), np.zeros(0), np.zeros(0))
        # The mark that shows a ramp most clearly may be too recent to show all of it.
        marks = dict.fromkeys(min(lead + older, MARKS - 1) for lead in leads for older in (1, 0, 2))
        for mark in list(marks)[:_MOST_SEARCHES]:
            evidence = self._evidence(ramps, mark, self._thresholds(self.of_ramps, every_s, mark), nobody)
            evidence = replace(evidence, least_ratio=P.gradual_ratio)
            explanations = explain(evidence, self._proposers)
            started_s = model.now_s - (model.tick - model.mark_ticks[mark] + WINDOW_BINS) * model.age_s / model.tick
            found = [cause for cause, left in zip(*explanations[0], strict=True) if cause.model.holds(left, cause)]
            found = [cause for cause in found if self._is_borne_out(ramps, mark, cause)]
            for cause in found:
                self._tracker.take(
                    Finding(cause, 0, started_s, evidence.measured_db(), True, next_best(cause, explanations))
                )
            if found:
                return

    def _is_borne_out(self, ramps: Scan, mark: int, cause: Cause) -> bool:
        """A ramp shows in the plain levels too, and from the mark before, unless this mark caught a passing change."""
        history, older = self._model.history, min(mark + 1, MARKS - 1)
        shares, z = ramps.along(cause.rows, cause.effect_db)
        plain = history.plain_share(
            history.marks[mark], cause.rows, cause.effect_db * self._model.always_listed()[cause.rows]
        )
        return plain > 0.5 and bool(shares[older] > 0.5 or z[older] == 0)

    def _speaking(self) -> Bools:
        """A link that is still learning raises nothing. While all are, they show what comes and goes."""
        mature = self._model.mature()
        return mature if mature.any() else self._model.noise.samples.max(axis=0) > WINDOW_BINS

    def _thresholds(self, calibration: Calibration, every_s: float, onset: int) -> Thresholds:
        graph = self._model.graph
        return calibration.thresholds(self._model.settings, graph.paths / len(graph.aps), every_s, onset)

    def _evidence(self, found: Scan, onset: int, thresholds: Thresholds, gone: Gone) -> Evidence:
        model, weight = self._model, found.weight[onset].astype(float) / thresholds.inflation
        return Evidence(
            graph=model.graph,
            places=model.places,
            thresholds=thresholds,
            change_db=found.change_db(onset),
            weight=weight,
            gone=gone,
            scatter_db=np.sqrt(model.noise.model()[0] * model.activity.latest(model.graph)),
            tuned_bins=model.channels.since_bins.min(axis=0) - onset,
        )

    def _step_leads(self, steps: Scan, pooled: list[Pooled]) -> list[int]:
        model = self._model
        thresholds = self._thresholds(self.of_steps, model.settings.hold_s, HOLD_BINS)
        ripe = np.array([age <= _OLDEST_AGE and model.has_lasted(age) for age in range(1, WINDOW_BINS + 1)])
        onsets = _leads(model.graph, pooled, self.of_steps, thresholds, ripe)
        for change in self._ledger.followed():
            step, z = steps.along(change.rows, change.footprint_db)
            onset = int(abs(z).argmax())
            nats = z[onset] ** 2 / 2 / thresholds.inflation
            if ripe[onset] and nats > thresholds.known and change.may_step(step[onset], model.tick):
                onsets.insert(0, onset)
        return [onset + 1 for onset in onsets]

    def _search_steps(self, steps: Scan, age: int, among: Floats, queue: list[int]) -> bool:
        """Returns whether any was taken. Adds to `queue` the onsets that some cause would rather have."""
        model = self._model
        thresholds, gone = self._thresholds(self.of_steps, model.settings.hold_s, age - 1), self._gone(age, among)
        evidence = self._evidence(steps, age - 1, thresholds, gone)
        explanations = explain(evidence, self._proposers, self._tracker.propose)
        ripe = self._ripe(explanations, steps, age, queue)
        if all(map(_is_adjustment, ripe)):
            for cause in ripe:
                self._tracker.take(Finding(cause, age, float(model.starts_s[age - 1]), evidence.measured_db(), False))
            return bool(ripe)

        # The bin of the onset and the one before it may each hold a part of a step. Without them the evidence is
        # weaker but unbiased, so it sizes the causes, and it names them too if it is strong enough.
        smoothed = model.smooth(without=slice(age - 1, age + 1))
        evidence = self._evidence(scan.steps(model, smoothed, among), age - 1, thresholds, gone)
        clean = explain(evidence, self._proposers, self._tracker.propose)
        if not all(map(_is_adjustment, again := self._ripe(clean, steps, age, []))):
            explanations, ripe = clean, again
        findings = []
        for cause in ripe:
            others = (other for other in explanations[0].causes if other is not cause)
            if finding := measure(model, smoothed, functools.reduce(Evidence.without, others, evidence), cause, age):
                findings.append(finding._replace(next_best=next_best(cause, explanations)))
        for finding in findings:
            if not _is_adjustment(finding.cause):
                model.window.discard(finding.cause.rows[finding.cause.effect_db != 0], slice(age - 1, age + 1))
            self._tracker.take(finding)
        return bool(findings)

    def _ripe(self, explanations: list[Explanation], steps: Scan, age: int, queue: list[int]) -> list[Cause]:
        """The causes that began at about this age, have lasted, and are known or large enough to report."""
        ripe = []
        for cause, left in zip(*explanations[0], strict=True):
            if holds := 1 if cause.known else holds_to_follow(left, cause):
                onset = int(steps.along(cause.rows, cause.effect_db)[1].argmax()) + 1
                if abs(onset - age) > max(1, age // 4):
                    queue.insert(0, onset)
                elif self._model.has_lasted(min(onset, age), holds):
                    ripe.append(cause)
        return ripe

    def _gone(self, age: int, among: Floats) -> Gone:
        censoring = self._model.censoring
        rows = np.flatnonzero((among > 0) & (censoring.gone_bins > 1) & (abs(censoring.gone_bins - age + 0.5) < 2))
        nats = np.minimum(censoring.gone_nats[rows], surprise(self._model.presence.listed[:, rows]))
        return Gone(rows, censoring.gone_db[rows].astype(float), np.minimum(nats, P.witness_nats).astype(float))


def _is_adjustment(cause: Cause) -> bool:
    """A small step in a known change, as when a crowd gathers."""
    return cause.known is not None and size_db(cause.effect_db) < P.least_area_db


def _leads(
    graph: Graph, pooled: list[Pooled], calibration: Calibration, thresholds: Thresholds, ripe: Bools
) -> list[int]:
    """The onsets at which some path, AP or floor stands out most, and is near to being reported. The best first."""
    of_paths, of_aps = calibration.inflation().astype(np.float32)
    families = [
        (of_paths, P.least_area_db),
        (of_aps, P.least_ap_db),
        (of_aps, P.least_ap_db),
        (of_aps, P.least_ap_db / 2),
    ]
    best = np.zeros(len(ripe))
    for family, (inflation, least_db) in zip(pooled, families, strict=True):
        nats = family.squares / (2 * inflation)
        groups = np.unique(np.flatnonzero(nats > thresholds.ap) // len(ripe))
        onsets = family.squares[groups].argmax(axis=1)
        large = abs(family.change_db[groups, onsets]) > P.lead_share * least_db
        if family is pooled[PATHS]:  # Unless it is near the mark by itself, a path counts only in company.
            places = graph.path_ends[:, groups] * len(ripe) + onsets
            company = (np.bincount(places[:, large].ravel(), minlength=places.max(initial=0) + 1)[places] > 1).any(
                axis=0
            )
            alone = abs(family.change_db[groups, onsets]) > (1 - P.unevenness) * P.least_link_db
            alone &= nats[groups, onsets] > P.lead_share * thresholds.link
            large &= company | (alone & (onsets >= 2 * HOLD_BINS - 1))
        best += np.bincount(onsets[large], (nats[groups, onsets] - P.lead_share * thresholds.ap)[large], len(ripe))
    onsets = np.flatnonzero(best * ripe)
    return onsets[np.argsort(-best[onsets], kind="stable")].tolist()
