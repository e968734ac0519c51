"""Choosing a method from the cost of a sample and the count of variables, and checking it."""

import math
from dataclasses import replace

from stochfem.inputs.warning_codes import CodedWarning
from stochfem.reliability.core.budgets import Budget
from stochfem.reliability.core.intervals import Z95, Probability
from stochfem.reliability.core.load_integration import LoadIntegral
from stochfem.reliability.estimate import Estimate
from stochfem.reliability.options import Reliability
from stochfem.reliability.problem import Cost, Problem
from stochfem.reliability.quadrature import gauss
from stochfem.reliability.sampling import importance, monte_carlo, subset

_AFFORDABLE_NUMBERS, _LEVEL_NUMBERS = 30_000_000, 6_000_000  # samples times variables
_GRID_DIMENSION = 2
_GOOD_GRID = 0.2  # the half-width of quadrature's interval, over Pf, that needs no second method
_ROUGH = 3.0  # times the coefficient of variation sought
_DISAGREEMENT = 4.0  # standard errors


def _load_for_grid(problem: Problem, options: Reliability) -> LoadIntegral | None:
    """The load, where integrating it leaves few enough variables for quadrature to be best."""
    load = LoadIntegral.of(problem) if problem.cost >= Cost.MODERATE else None
    most = 0 if options.target_cov else _GRID_DIMENSION
    return load if load and load.rest.dimension <= most else None


def is_adaptive(problem: Problem, options: Reliability) -> bool:
    """A grid is listed at first, although more samples follow if it proves too coarse."""
    return _load_for_grid(problem, options) is None


def estimate(problem: Problem, options: Reliability) -> Estimate:
    spent, reasons = 0, []
    if load := _load_for_grid(problem, options):
        grid = gauss.estimate(problem, options.model_copy(update={"samples": None}))
        found = _probability(grid)
        why = f"each sample is slow, and only {load.rest.dimension} of the variables need samples"
        if not load.rest.dimension or found.cov * Z95 <= _GOOD_GRID or grid.unconverged:
            return _explained(grid, why)
        spent, reasons = grid.evaluations, [f"quadrature was too coarse (Pf near {found.pf:.2g})"]
    if problem.cost == Cost.COSTLY:
        from stochfem.reliability.surrogates import active_learning

        why = " and ".join(["each sample is slow", *reasons])
        return _explained(active_learning.estimate(problem, options), why, spent)
    return _sampled(problem, options, spent)


def _sampled(problem: Problem, options: Reliability, spent: int) -> Estimate:
    cov = options.target_cov or Budget(problem.cost).importance_cov
    most = Budget(problem.cost).affordable_samples
    if problem.cost == Cost.FORMULA:
        most = min(most, _AFFORDABLE_NUMBERS // problem.space.dimension)
    most = options.samples or most
    simulation = monte_carlo.MonteCarlo(
        problem, options.seed, monte_carlo.load_to_integrate(problem)
    )
    simulation.add(min(Budget(problem.cost).pilot_samples, most))
    if simulation.needed(cov) <= most:
        simulation.reach(cov, options.samples or 2 * most)
        why = "failure is common enough to count, and then no region of it can be missed"
        if simulation.load:
            why = "with the load integrated exactly, it needs few samples"
        return _explained(simulation.estimate(), why, spent)

    spent += simulation.evaluator.evaluations
    pilot = simulation.failed.probability()
    result, check = importance.sample(problem, options.model_copy(update={"target_cov": cov}))
    assert check is not None
    found = _probability(result)
    why = f"{simulation.evaluator.evaluations:,} plain samples showed that failure is rare"
    if not found.pf and not check.pf and not pilot.pf:
        warning = CodedWarning(
            "no-failures",
            "No failure was found by sampling, by following g down or by searching far out. It may "
            f"be impossible; the samples alone put Pf below {found.high:.2g}.",
        )
        return _explained(replace(result, warnings=(warning,)), why, spent)
    if found.cov > _ROUGH * cov or _falls_short(found, check) or _falls_short(found, pilot):
        return _second_opinion(problem, options, result, cov, spent)
    verdict = f"Subset simulation agrees ({check.low:.3g} to {check.high:.3g})."
    if not check.pf or _falls_short(check, found):
        verdict = f"Subset simulation missed part of the failure region (Pf = {check.pf:.3g})."
    if not options.target_cov:
        kept = (text for text in result.warnings if text.code != "rough-estimate")
        result = replace(result, warnings=tuple(kept))
    return _explained(result, why, spent, verdict)


def _second_opinion(
    problem: Problem, options: Reliability, first: Estimate, cov: float, spent: int
) -> Estimate:
    """Both methods err low when they miss a region, so where they disagree the higher stands."""
    size = Budget(problem.cost).second_opinion_samples
    if problem.cost == Cost.FORMULA:
        size = min(size, _LEVEL_NUMBERS // problem.space.dimension)
    size = options.samples or size
    second = subset.estimate(
        problem, options.model_copy(update={"samples": size, "target_cov": None})
    )
    low, high = sorted((first, second), key=lambda result: result.pf or 0.0)
    agree = bool(low.pf) and not _falls_short(_probability(low), _probability(high))
    chosen = min(low, high, key=lambda result: _probability(result).cov) if agree else high
    other, found = low if chosen is high else high, _probability(chosen)
    warnings = [text for text in chosen.warnings if text.code != "rough-estimate"]
    if not agree:
        warnings.append(
            CodedWarning(
                "methods-disagree",
                f"The failure region is hard to cover: {other.method} gave Pf = {other.pf:.3g}, "
                "and so missed part of it. This estimate may be low too.",
            )
        )
    if found.cov > _ROUGH * cov:
        warnings.append(
            CodedWarning(
                "rough-estimate", f"Pf is rough: its coefficient of variation is {found.cov:.1%}."
            )
        )
    return _explained(
        replace(chosen, warnings=tuple(warnings), trusted=chosen.trusted and found.cov < 0.3),
        "failure is rare, and it did better than the other method tried",
        spent + other.evaluations,
        f"As a check, {other.method} gave {other.pf:.3g}.",
    )


def _probability(result: Estimate) -> Probability:
    assert result.pf is not None and result.interval is not None
    cov = result.fields.get("cov")
    if cov is None or not math.isfinite(cov):
        return Probability(result.pf, *result.interval)
    # The sampling error alone, without what undetermined samples add to the interval.
    high = result.interval[1]
    return Probability(result.pf, max(high - 2 * Z95 * cov * result.pf, 1e-3 * result.pf), high)


def _falls_short(found: Probability, other: Probability) -> bool:
    """Whether `found` is below `other` by more than their errors allow."""
    if other.pf <= found.pf or not found.pf:
        return other.pf > found.pf
    errors = math.log(found.high / found.pf), math.log(other.pf / max(other.low, 1e-300))
    return math.log(other.pf / found.pf) > _DISAGREEMENT / Z95 * math.hypot(*errors)


def _explained(result: Estimate, why: str, spent: int = 0, check: str = "") -> Estimate:
    note = f"auto chose {result.method}, because {why}. {check}".rstrip()
    return replace(result, evaluations=result.evaluations + spent, notes=(note, *result.notes))
