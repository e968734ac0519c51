"""The one table of how much work each method may do, by the cost of a sample."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from stochfem.reliability.problem import Cost

Value = TypeVar("Value")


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

    # auto
    pilot_samples = ByCost(20_000, 10_000, 500, 0)
    """Plain samples that tell whether failure is common enough to count."""
    affordable_samples = ByCost(2_000_000, 300_000, 12_000, 0)
    """If Monte Carlo would need more, importance sampling is used."""
    second_opinion_samples = ByCost(300_000, 50_000, 5000, 0)
    """In each level of the subset simulation that checks a doubtful estimate."""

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
    survey_samples = ByCost(20_000, 5000, 1000, 200)
    """In each level of the survey's subset simulation, and in each trial of the density."""
    survey_search_samples = ByCost(600_000, 100_000, 1500, 0)
    """For all the survey's searches together."""
    trials = ByCost(2, 2, 1, 0)
    restarts = ByCost(3, 2, 1, 0)
    least_importance_rounds = ByCost(5, 4, 2, 1)
    """Of `survey_samples` each, as are the most."""
    most_importance_rounds = ByCost(100, 60, 30, 7.5)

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
