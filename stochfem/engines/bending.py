"""Bending a batch of fibre sections under a held axial force, in MN, m and MPa.

Strains and forces are positive in compression here, and a positive curvature compresses the top.
"""

from dataclasses import dataclass

import numpy as np

from stochfem.engines.step_control import COLLAPSE_SHORTENING
from stochfem.inputs.arrays import Array, Mask
from stochfem.materials.steel import SteelLaw
from stochfem.structure.concrete_table import ConcreteTable
from stochfem.structure.fibres import Fibres, FibreSection

_FIRST_REACH = 2e-6
_LONGEST_REACH = 4e-4
_MOST_STRETCH = 1.0
_MOST_ITERATIONS = 40


@dataclass
class _Group:
    """Fibres with what they remember of their last accepted state."""

    fibres: Fibres
    strain: Array
    stress: Array
    most: Array
    least: Array

    def stress_at(self, strain: Array) -> Array:
        law = self.fibres.law
        if isinstance(law, ConcreteTable):
            worst = np.where(
                strain > 0, np.maximum(strain, self.most), np.minimum(strain, self.least)
            )
            return law.exact.stress(worst) * strain / np.where(worst == 0, 1, worst)
        modulus = law.E[:, None]
        if not isinstance(law, SteelLaw):
            return modulus * strain
        hardening, fu = law.hardening[:, None], law.fu[:, None]
        centre, half = hardening * modulus * strain, (1 - hardening) * law.fy[:, None]
        elastic = self.stress + modulus * (strain - self.strain)
        return np.clip(np.clip(elastic, centre - half, centre + half), -fu, fu)

    def accept(self, strain: Array) -> None:
        self.stress, self.strain = self.stress_at(strain), strain
        self.most, self.least = np.maximum(self.most, strain), np.minimum(self.least, strain)


class BentSection:
    """A batch of fibre sections under a held axial force.

    Call `bend` with one curvature after another, starting from zero.
    """

    def __init__(self, section: FibreSection, axial: Array) -> None:
        self.axial = axial
        self.groups = [_Group(each, *np.zeros((4, *each.y.shape))) for each in section.groups]
        self.shortening = np.zeros(len(axial))
        self.crushed: Mask = np.zeros(len(axial), dtype=bool)
        """The samples that can no longer hold the axial force."""
        self._trend = np.zeros(len(axial))
        self._tolerance = 1e-9 * sum(g.law.E * g.area.sum(axis=1) for g in section.groups)

    def bend(self, curvature: Array, active: Mask) -> Array:
        """Move the `active` samples to the nearest stable equilibrium, and give their moments."""
        shortening = self._balance(curvature, active)
        self._trend = (shortening - self.shortening) * (curvature != 0)
        self.shortening = shortening
        for group in self.groups:
            group.accept(shortening[:, None] + curvature[:, None] * group.fibres.y)
        moments = [(g.stress * g.fibres.area * g.fibres.y).sum(axis=1) for g in self.groups]
        return np.sum(moments, axis=0)

    def yielding(self) -> Array:
        """The share of first yield: 1 when a bar yields in tension or the concrete peaks."""
        shares = [np.zeros_like(self.axial)]
        for group in self.groups:
            if isinstance(law := group.fibres.law, SteelLaw):
                shares.append(-group.strain.min(axis=1) / law.yield_strain)
            elif isinstance(law, ConcreteTable):
                shares.append(group.strain.max(axis=1) / law.exact.peak_strain)
        return np.max(shares, axis=0)

    def rupturing(self) -> Array:
        """The share of its rupture strain that the most strained bar has reached."""
        shares = [
            -group.strain.min(axis=1) / group.fibres.law.rupture_strain
            for group in self.groups
            if isinstance(group.fibres.law, SteelLaw)
        ]
        return np.max([np.zeros_like(self.axial), *shares], axis=0)

    def _excess(self, shortening: Array, curvature: Array) -> Array:
        excess = -self.axial
        for group in self.groups:
            strain = shortening[:, None] + curvature[:, None] * group.fibres.y
            excess = excess + (group.stress_at(strain) * group.fibres.area).sum(axis=1)
        return excess

    def _balance(self, curvature: Array, active: Mask) -> Array:
        """Walk until the excess force changes sign, then close in by the Illinois method.

        SciPy's `bracket_root` would not do: its growing steps can pass the nearest equilibrium.
        """
        near = far = self.shortening + self._trend * active
        at_near = at_far = self._excess(far, curvature)
        reach = np.maximum(np.abs(self._trend) / 8, _FIRST_REACH)
        walking = active & ~self.crushed & (np.abs(at_far) > self._tolerance)
        unsettled = walking.copy()
        while walking.any():
            near, at_near = np.where(walking, far, near), np.where(walking, at_far, at_near)
            far = far - np.sign(at_far) * reach * walking
            at_far = self._excess(far, curvature)
            # Short strides in compression cannot pass over the peak of the axial force.
            reach = np.where(far > 0, np.minimum(3 * reach, _LONGEST_REACH), 3 * reach)
            walking &= at_far * at_near > 0
            self.crushed |= walking & ~((far > -_MOST_STRETCH) & (far < COLLAPSE_SHORTENING))
            walking &= ~self.crushed
        for _ in range(_MOST_ITERATIONS):
            unsettled &= ~self.crushed & (np.abs(at_far) > self._tolerance)
            if not unsettled.any():
                break
            guess = far - unsettled * at_far * (far - near) / np.where(
                unsettled, at_far - at_near, 1
            )
            at_guess = self._excess(guess, curvature)
            swap = at_guess * at_far < 0
            near, at_near = np.where(swap, far, near), np.where(swap, at_far, at_near / 2)
            far, at_far = guess, at_guess
        return far
