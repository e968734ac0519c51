"""What the searches see of a problem: g over standard normal space, and how hard to look."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from stochfem.inputs.arrays import Array, Mask

Margin: TypeAlias = Callable[[Array], Array]
"""g at points of standard space, of shape (samples, dimension). It is NaN where unknown."""


def failing(g: Array) -> Mask:
    """An unknown g is never taken as safe."""
    return ~(g >= 0)


@dataclass(frozen=True)
class Effort:
    """How hard to look for regions of failure. Distances are in standard deviations."""

    most: int
    """Evaluations for the whole search."""
    rungs: tuple[float, ...]
    """Where g is read along each axis, both ways."""
    probes: int
    """Samples drawn far and wide."""
    patience: int
    """Searches in a row that may find nothing of weight."""
    width: int
    """Points in each step of a bisection. More of them save calls, and cost evaluations."""
    precision: float
    """The relative gain in distance below which a search stops."""
