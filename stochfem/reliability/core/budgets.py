"""The one table of how much work each method may do, by the cost of a sample."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from stochfem.reliability.problem import Cost
from stochfem.reliability.regions.design_point import Differences
from stochfem.reliability.regions.margin import Effort

Value = TypeVar("Value")
# Not whole numbers, at which a formula is often exactly zero or has no value.
_MANY_RUNGS = (1.1, 2.1, 3.1, 4.1, 5.1, 6.1, 7.1, 8.6, 11.1)


@dataclass(frozen=True)
class ByCost(Generic[Value]):
    """One row of the table. Read from a `Budget`, it gives the value for that budget's cost."""

    formula: Value
    vectorised: Value
    moderate: Value
    costly: Value

    def __get__(self, budget: "Budget", owner: type) -> Value:
        return getattr(self, budget.cost.name.lower())


@dataclass(frozen=True)
class Budget:
    """The defaults for one cost, as in `Budget(problem.cost).pilot_samples`.

    The columns are a formula, a vectorised analysis, and milliseconds or seconds a sample.
    """

    cost: Cost

    def differences(self, step: float | None = None) -> Differences:
        """For FORM. `step` is the user's own, if there is one."""
        return Differences(step or self.difference_step, self.search_iterations)

    def rough_differences(self, step: float | None = None) -> Differences:
        """For a design point that only centres a sampling density."""
        return Differences(step or self.difference_step, self.rough_iterations, central=False)

    # auto
    pilot_samples = ByCost(20_000, 10_000, 500, 64)
    """Plain samples that tell whether failure is common enough to count."""
    affordable_samples = ByCost(2_000_000, 300_000, 12_000, 800)
    """If Monte Carlo would need more, importance sampling is used."""

    # The search for regions of failure, in the audit and before importance sampling
    search_effort = ByCost(
        Effort(600_000, _MANY_RUNGS, probes=4000, patience=6, width=7, precision=0.004),
        Effort(200_000, _MANY_RUNGS, probes=3000, patience=6, width=7, precision=0.004),
        Effort(25_000, (1.6, 3.1, 5.1, 7.1), probes=1000, patience=5, width=3, precision=0.01),
        Effort(4000, (3.1, 7.1), probes=80, patience=2, width=1, precision=0.02),
    )
    rough_iterations = ByCost(25, 25, 12, 6)

    # The audit
    audit_tolerance = ByCost(1.15, 1.15, 1.15, 1.5)
    """An estimate is refuted if it is off by this factor, and outside its own interval."""
    notable_share = ByCost(0.03, 0.03, 0.03, 0.15)
    """Of Pf. What lies beyond the reach of the samples raises a doubt if it may add this much."""
    lattice_cell = ByCost((0.1, 0.2), (0.1, 0.2), (0.1, 0.2), (0.25, 0.8))
    """The length, or the area, for each point that checks a grid of one variable, or of two."""
    audit_round = ByCost(2000, 2000, 300, 60)
    """Samples that measure the regions. Rounds go on until the verdict is clear."""
    most_audit_samples = ByCost(60_000, 40_000, 6000, 500)

    # FORM, and other searches for a design point
    difference_step = ByCost(1e-6, 1e-3, 1e-2, 0.1)
    """In standard deviations. An iterative solver's response is rough at small scales."""
    search_iterations = ByCost(60, 60, 40, 15)
    further_searches = ByCost(12, 8, 4, 2)
    """For more design points, after the search from the means."""
    random_starts = ByCost(200, 200, 40, 4)
    """Points tried where the search from the means did not converge."""

    # Monte Carlo
    first_samples = ByCost(20_000, 10_000, 1000, 64)
    """On the way to a target coefficient of variation."""
    most_samples = ByCost(100_000_000, 4_000_000, 100_000, 5000)
    """Where the search for that target gives up."""
    fixed_samples = ByCost(0, 0, 10_000, 200)
    """For a slow analysis with no target, so that all can be listed at first."""

    # Importance sampling
    importance_cov = ByCost(0.005, 0.01, 0.02, 0.1)
    """The coefficient of variation sought. auto seeks the same."""
    survey_samples = ByCost(20_000, 5000, 1000, 150)
    """In each level of the survey's subset simulation, and in each trial of the density."""
    trials = ByCost(2, 2, 1, 1)
    restarts = ByCost(3, 2, 2, 1)
    least_importance_rounds = ByCost(5, 4, 2, 1)
    """Of `survey_samples` each, as are the most."""
    most_importance_rounds = ByCost(100, 60, 30, 10)

    # Subset simulation
    level_samples = ByCost(100_000, 20_000, 2000, 500)

    # Quadrature and quasi-random rules
    usual_points = ByCost(31, 21, 11, 7)
    """On each side of the grid, where `usual_nodes` allows."""
    usual_nodes = ByCost(20_000, 5000, 1000, 125)
    most_nodes = ByCost(1_000_000, 200_000, 50_000, 5000)
    quasi_random_samples = ByCost(2**17, 2**15, 2**11, 2**7)

    # Polynomial chaos
    expansion_terms = ByCost(500, 300, 150, 30)
    samples_per_term = ByCost(4, 4, 3, 2)
    validation_samples = ByCost(400, 200, 60, 12)
    """Run where the expansion puts the limit state."""

    # The system method
    least_system_samples = ByCost(40_000, 10_000, 1000, 200)
    most_system_samples = ByCost(2_000_000, 200_000, 10_000, 1000)
    system_cov = ByCost(0.003, 0.01, 0.05, 0.1)
