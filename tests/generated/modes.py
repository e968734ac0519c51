"""Failure modes: their formulas, and their probabilities by conditioning on one shared load.

No variable appears in two modes but those of the shared load, so that given its value the modes
are independent. `size` multiplies a mode's strength, as a designer's choice of section does.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tests.generated.quantities import Constant, Product, Quantity, any_of, step

FINE, COARSE = 900, 100
"""Cells of the midpoint rule, for a truth and for choosing sizes."""


@dataclass
class Margin:
    """Failure is size × model_factor × strength < load + share × the shared load."""

    strength: Quantity
    load: Quantity
    model_factor: Quantity | None = None
    shared: Quantity | None = None
    share: float = 0.0
    cliff: tuple[float, float] | None = None
    """A value of the shared load, and the part of the strength that is lost beyond it."""
    as_ratio: bool = False

    @property
    def cuts(self):
        return [self.cliff[0]] if self.cliff else []

    @cached_property
    def resistance(self):
        return Product([self.model_factor, self.strength]) if self.model_factor else self.strength

    def chance(self, size, shared, cells):
        """The probability of failure at each value of the shared load."""
        if self.cliff:
            size = size * (1 - self.cliff[1] * (shared > self.cliff[0]))
        size, added = np.broadcast_arrays(size, self.share * shared if self.share else np.zeros(1))
        if isinstance(self.load, Constant):
            return self.resistance.cdf((self.load.low + added) / size)
        values, masses = self.resistance.atoms(cells)
        return self.load.sf(np.outer(size, values) - added[:, None]) @ masses

    def sides(self, size, analysed):
        """The formulas of resistance and load. `analysed` may swap the strength for a response."""
        fixed = isinstance(self.strength, Constant)
        strength = (
            f"{size * self.strength.low:.8g}" if fixed else f"{size:g} * {self.strength.text}"
        )
        if self.cliff:
            past = step(f"{self.shared.text} - {self.cliff[0]:g}")
            strength += f" * (1 - {self.cliff[1]:g} * {past})"
        # Against a fixed limit, it is the load effect that an analysis would compute.
        load = analysed(self.load.text) if fixed else self.load.text
        strength = strength if fixed else analysed(strength)
        return (
            f"{self.model_factor.text} * {strength}" if self.model_factor else strength,
            f"{load} + {self.share:g} * {self.shared.text}" if self.share else load,
        )

    def formula(self, size, analysed):
        resistance, load = self.sides(size, analysed)
        return f"1 - ({load}) / ({resistance})" if self.as_ratio else f"{resistance} - ({load})"


@dataclass
class Group:
    """Margins of one design, in series or in parallel, each with its own multiple of the size."""

    margins: list[Margin]
    multiples: list[float]
    parallel: bool = False
    cuts = ()

    def _sized(self, size):
        return zip(self.margins, (float(f"{size * m:.4g}") for m in self.multiples), strict=True)

    def chance(self, size, shared, cells):
        chances = [margin.chance(own, shared, cells) for margin, own in self._sized(size)]
        return math.prod(chances) if self.parallel else any_of(chances)

    def formula(self, size, analysed):
        if self.parallel:
            return f"max({', '.join(m.formula(own, analysed) for m, own in self._sized(size))})"
        return analysed(f"min({', '.join(m.formula(own, str) for m, own in self._sized(size))})")


def probability(modes, sizes, shared, cells=FINE):
    """The probability that any of `modes` fails."""
    cuts = [cut for mode in modes for cut in mode.cuts]
    values, masses = (shared or Constant(0)).atoms(cells * 2 // 3, cuts)
    chances = (mode.chance(size, values, cells) for mode, size in zip(modes, sizes, strict=True))
    return float(np.sum(any_of(chances) * masses))
