"""Auditing an estimate: look for failure that it did not count, measure Pf again, and compare."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.warning_codes import CodedWarning
from stochfem.probability.streams import generator
from stochfem.reliability.audit import messages
from stochfem.reliability.audit.lattice import cleared_beyond, on_lattice
from stochfem.reliability.audit.measure import Band, measure
from stochfem.reliability.audit.screen import FEW, by_plain_samples, raises_doubt, screen_size
from stochfem.reliability.core.budgets import Budget
from stochfem.reliability.core.intervals import Probability
from stochfem.reliability.core.load_integration import LoadIntegral
from stochfem.reliability.core.prober import Prober
from stochfem.reliability.estimate import Coverage, Estimate
from stochfem.reliability.options import Reliability
from stochfem.reliability.problem import Cost, Problem
from stochfem.reliability.regions.margin import failing
from stochfem.reliability.regions.probes import chance_of_missing, follow_branches, probe

WIDEST_INTERVAL = 10.0
"""The factor that a trusted interval may span."""
APPROXIMATE_TOLERANCE = 2.0
"""For FORM and SORM, which claim no more than the order of Pf."""
_CLEAR, _REFUTED = 2.5, 2.0  # standard errors
_MISSED = 0.05  # a larger chance of having missed a mode is a warning, and not a note
_STEADY = 0.25  # a coefficient of variation
_DIFFERENT = 1.5  # a factor that is worth a warning, where it refutes nothing
_TIES_COV = 0.05


@dataclass(frozen=True)
class Audit:
    """An estimate with its verdict, and what `auto` needs to do better."""

    estimate: Estimate
    doubted: bool = False
    """Whether the audit saw reason to go on, even if not enough to refute the estimate."""


def audited(problem: Problem, options: Reliability, estimate: Estimate) -> Estimate:
    """`estimate`, untrusted if the audit refutes it. None is audited twice."""
    return estimate if "audit" in estimate.fields else audit(problem, options, estimate).estimate


def audit(problem: Problem, options: Reliability, estimate: Estimate, attempt: int = 0) -> Audit:
    """Each `attempt` on one problem draws its wide samples afresh."""
    if estimate.pf is None or not estimate.trusted or not problem.space.dimension:
        return Audit(_with_outcome(estimate, "skipped"), doubted=True)
    if estimate.pf and estimate.interval:
        low, high = estimate.interval
        if high > WIDEST_INTERVAL * low:
            refused = _warned(estimate, messages.wide_interval(low, high), trusted=False)
            return Audit(_with_outcome(refused, "skipped"), doubted=True)
    auditor = _Auditor(problem, options, estimate, attempt)
    result = auditor.run()
    checked = replace(result.estimate, checks=estimate.checks + auditor.prober.evaluations)
    return replace(result, estimate=checked)


class _Auditor:
    """One audit of an estimate that has a Pf."""

    def __init__(
        self, problem: Problem, options: Reliability, estimate: Estimate, attempt: int
    ) -> None:
        assert estimate.pf is not None
        self.problem, self.options, self.estimate, self.pf = problem, options, estimate, estimate.pf
        self.budget, self.prober = Budget(problem.cost), Prober(problem.for_checks())
        self.rng = generator(options.seed, f"audit/{attempt}")
        self.regions = self.prober.regions(self.pf or None)
        low, high = estimate.interval or (self.pf, self.pf)
        self.claim = Band(low, high)
        tolerance = self.budget.audit_tolerance if estimate.interval else APPROXIMATE_TOLERANCE
        self.band = Band(min(low, self.pf / tolerance), max(high, self.pf * tolerance))

    def run(self) -> Audit:
        coverage = self.estimate.coverage
        if not coverage.unexplored:
            return Audit(self._with_ties(_with_outcome(self.estimate, "passed")))
        load = coverage.load if self.pf and self.problem.cost >= Cost.MODERATE else None
        if load and coverage.grid_edges is not None:
            return self._of_grid(load, coverage.grid_edges)
        # A rough average of chances in many variables has a heavy tail, which few probes can miss.
        if load and load.rest.dimension > FEW and self.estimate.fields.get("cov", 0) > _STEADY:
            load = None
        if load and (probes := self._screen(load, coverage.unexplored)) is not None:
            passed = self._with_limits(_with_outcome(self.estimate, "passed"), probes)
            return Audit(self._with_ties(passed))
        return self._in_full()

    def _of_grid(self, load: LoadIntegral, edges: Array) -> Audit:
        if load.rest.dimension > FEW:
            return self._in_full()
        passed = _with_outcome(self.estimate, "passed")
        # A lattice of two variables would double a long wait, so it needs a reason.
        dear = self.problem.cost == Cost.COSTLY and load.rest.dimension == FEW
        unexplored = self.estimate.coverage.unexplored
        if dear and self._harmless < unexplored < self.pf:
            unexplored -= cleared_beyond(self.prober, load, edges, self._harmless / 4)
        if dear and unexplored <= self._harmless:
            passed = replace(passed, notes=(*passed.notes, messages.BETWEEN_NODES))
        else:
            again = on_lattice(self.prober, load, self.pf)
            if abs(again - self.pf) > self._harmless:
                return replace(self._in_full(), doubted=True)
            passed = replace(passed, notes=(*passed.notes, messages.NARROW_BANDS))
        return Audit(self._with_ties(passed))

    @property
    def _harmless(self) -> float:
        return (self.budget.audit_tolerance - 1) / 2 * self.pf

    def _screen(self, load: LoadIntegral, unexplored: float) -> int | None:
        """The wide samples that it took to clear the estimate; None if they did not."""
        seed, harmless = self.options.seed, self._harmless
        if unexplored <= harmless:
            return 0
        if (count := math.ceil(3 / harmless)) <= screen_size(self.prober, load):
            found = by_plain_samples(self.prober, load, count, seed)
            return (
                0
                if found.high < self.band.high or (found.cov < 0.2 and self.claim.excess(found) < 1)
                else None
            )
        allowed = max(self.budget.notable_share * self.pf, (self.claim.high - self.pf) / 2)
        doubt, probes = raises_doubt(self.prober, load, allowed, unexplored, seed)
        return None if doubt else probes

    def _in_full(self) -> Audit:
        coverage, regions = self.estimate.coverage, self.regions
        for centre in coverage.centres:
            regions.add_centre(centre)
        known, branches = len(regions.centres), self.prober.branches()
        if not coverage.probed:
            follow_branches(regions, branches, self.budget.rough_differences(self.options.step))
            regions.cover(self._own_failures())
        probes = probe(regions, branches, self.rng, axes=not coverage.probed)
        probes += coverage.probed * regions.effort.probes
        news = regions.notable(regions.centres[known:])
        found, unknown = None, 0.0
        if news or (self.pf and not coverage.sampled_g):
            found, unknown = measure(self._g, regions, self.budget, self.rng, self._decides)
        covered = Coverage(centres=tuple(regions.centres), probed=True)
        estimate = replace(self.estimate, coverage=covered)
        # With no interval of its own, an estimate gets no benefit of the audit's doubt.
        if found and self.band.excess(found) > (_REFUTED if estimate.interval else 0):
            where = self._where_missed() if found.pf > self.pf else ""
            warning = messages.refuted(estimate, found, where, unknown)
            estimate = _warned(estimate, warning, trusted=False)
            return Audit(_with_outcome(estimate, "refuted", found), doubted=True)
        if regions.unfinished or coverage.unfinished:
            warning = messages.unfinished(len(regions.centres))
            estimate = _warned(estimate, warning, trusted=False)
            return Audit(_with_outcome(estimate, "unfinished", found), doubted=True)
        doubted = bool(found and self.claim.excess(found) > _CLEAR)
        doubted |= bool(news) and (coverage.sampled_g or len(regions.notable(regions.centres)) > 1)
        notable = Band(self.claim.low / _DIFFERENT, self.claim.high * _DIFFERENT)
        if found and notable.excess(found) > _REFUTED:
            estimate = _warned(estimate, messages.differs(estimate, found))
        passed = self._with_limits(_with_outcome(estimate, "passed", found), probes)
        return Audit(self._with_ties(passed), doubted)

    def _g(self, u: Array) -> Array:
        return self.prober.evaluate(u).g

    def _decides(self, found: Probability) -> bool:
        excess = self.band.excess(found)
        # A slow analysis is spared the samples that would make a pass as sure as a refutal.
        hasty = self.problem.cost == Cost.COSTLY and self.estimate.interval
        return excess > 2 * _CLEAR or excess < (-1 if hasty else -_CLEAR)

    def _own_failures(self) -> Array:
        """The method's failing samples, nearest first: the audit must not know less than it."""
        samples, space = self.estimate.samples, self.problem.space
        if samples is None or not samples.margins or set(space.names) - samples.inputs.keys():
            return np.zeros((0, space.dimension))
        rows = np.flatnonzero(failing(samples.g))[:2000]
        u = space.to_standard({name: x[rows] for name, x in samples.inputs.items()})
        u = u[np.isfinite(u).all(axis=1)]
        return u[np.argsort(np.linalg.norm(u, axis=1))]

    def _where_missed(self) -> str:
        """The likeliest region that the method did not name."""
        theirs = replace(self.regions, centres=list(self.estimate.coverage.centres))
        centres = np.array(self.regions.centres)
        new = self.regions.notable(list(centres[~theirs.covers(centres)]))
        return messages.place(self.problem.space, min(new, key=np.linalg.norm)) if new else ""

    def _with_limits(self, estimate: Estimate, probes: int) -> Estimate:
        """With what so few runs of a slow analysis could not exclude."""
        if self.problem.cost < Cost.MODERATE or not probes or not 0 < self.pf < 0.5:
            return estimate
        missing = chance_of_missing(self.pf, probes)
        text = messages.not_excluded(missing if missing > _MISSED else None)
        if missing > _MISSED and self.problem.cost == Cost.COSTLY:
            return _warned(estimate, CodedWarning("not-excluded", text))
        return replace(estimate, notes=(*estimate.notes, text))

    def _with_ties(self, estimate: Estimate) -> Estimate:
        """With what Pf would be if g = 0 were failure, where random samples gave exactly that."""
        if not (self.regions.zeros or self.estimate.coverage.zeros):
            return estimate
        more = self._tied_probability()
        if not more:
            return estimate
        text = messages.ties(self.pf, self.pf + more)
        if more < 0.01 * self.pf:
            return replace(estimate, notes=(*estimate.notes, text))
        trusted = more < (self.budget.audit_tolerance - 1) * self.pf
        others = tuple(warning for warning in estimate.warnings if warning.code != "no-failures")
        estimate = replace(estimate, warnings=others)
        estimate = estimate if trusted else _with_outcome(estimate, "refuted")
        return _warned(estimate, CodedWarning("zero-margin", text), trusted=trusted)

    def _tied_probability(self) -> float:
        samples, weights = self.estimate.samples, self.estimate.weights
        counted = not self.estimate.coverage.unexplored and samples and weights is not None
        if counted and samples and (tied := samples.g == 0).sum() >= 5:
            return float(np.sum(weights, where=tied))  # type: ignore[arg-type]
        regions = replace(
            self.prober.regions(), margin=lambda u: np.where(self.prober.margin(u) == 0, -1.0, 1.0)
        )
        regions.effort = replace(regions.effort, most=regions.spent() + regions.effort.most // 4)
        regions.cover(np.reshape(self.regions.zeros, (-1, regions.dimension)))
        probe(regions, [], self.rng)
        if not regions.centres:
            return 0.0
        cov = max(_TIES_COV, 2 * self.budget.importance_cov)
        found, _ = measure(
            regions.margin, regions, self.budget, self.rng, lambda found: found.cov < cov
        )
        return found.pf if math.isfinite(found.pf) else 0.0


def _warned(estimate: Estimate, warning: CodedWarning, *, trusted: bool = True) -> Estimate:
    """The reason for distrust comes first."""
    warnings = (*estimate.warnings, warning) if trusted else (warning, *estimate.warnings)
    return replace(estimate, trusted=estimate.trusted and trusted, warnings=warnings)


def _with_outcome(estimate: Estimate, outcome: str, found: Probability | None = None) -> Estimate:
    entry = {
        "outcome": outcome,
        "pf": found.pf if found else None,
        "pf_interval": [found.low, found.high] if found else None,
    }
    return replace(estimate, fields={**estimate.fields, "audit": entry})
