"""A symmetric banded system, by LDLᵀ without pivoting. The work is linear in the storeys.

Rows are updated in whole, aligned packs. What that writes left of the diagonal is never read.
"""

from stochfem.engines.native.language.functions import compiled
from stochfem.engines.native.language.rows import load, store
from stochfem.engines.native.layout import System
from stochfem.engines.native.structs import LANES


@compiled
def solve(system: System) -> None:
    """Replace both right-hand sides by their solutions. The matrix is destroyed."""
    band, stride, ends = system.band, system.stride, system.ends
    first, second, inverses = system.unbalance, system.pattern, system.inverse_pivots
    for pivot in range(len(ends)):
        row, end = pivot * stride, ends[pivot]
        inverse = inverses[pivot] = 1.0 / band[row + pivot]
        known_first, known_second = first[pivot], second[pivot]
        for below in range(pivot + 1, end):
            if band[row + below] == 0.0:
                continue
            multiplier = band[row + below] * inverse
            first[below] -= multiplier * known_first
            second[below] -= multiplier * known_second
            column, target = below & -LANES, below * stride
            while column < end:
                update = multiplier * load(band, row + column)
                store(band, target + column, load(band, target + column) - update)
                column += LANES
    for pivot in range(len(ends) - 1, -1, -1):
        row, rest_first, rest_second = pivot * stride, first[pivot], second[pivot]
        for column in range(ends[pivot] - 1, pivot, -1):
            rest_first -= band[row + column] * first[column]
            rest_second -= band[row + column] * second[column]
        first[pivot], second[pivot] = rest_first * inverses[pivot], rest_second * inverses[pivot]
