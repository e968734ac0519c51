"""A member's resistance against its load effects, for a batch of samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stochfem.analyses.member.effects import Action, combined
from stochfem.analyses.member.turkstra import Scenario
from stochfem.codes.cross_section import CrossSection
from stochfem.codes.interaction import ray_length
from stochfem.codes.rules import Demand, Restraint, Rules
from stochfem.inputs.arrays import Array

_RAYS_AT_ONCE = 8192  # small batches, such as FORM's, solve all their scenarios in one pass


class Loading(NamedTuple):
    """The nominal effects of a member's loads, with each sample's ratios to them."""

    actions: Mapping[str, Action]
    ratios: Mapping[str, Mapping[str, Array]]
    """Each load's `factor` and `companion`."""

    def demand(self, scenario: Scenario) -> Demand:
        factors = {
            kind: sign * self.ratios[kind][which] for kind, (sign, which) in scenario.items()
        }
        return combined(self.actions, factors)


class Outcome(NamedTuple):
    """A member's responses and margins, for a batch of samples."""

    responses: dict[str, Array]
    margins: dict[str, Array]
    """By limit state."""


def state_name(leader: str, mode: str = "") -> str:
    return "_".join(filter(None, (leader, mode))) or "g"


@dataclass(frozen=True)
class OneEffect:
    """A member with one resistance in each direction: a beam, or a stated `resistance`."""

    part: str
    """Of a `Demand`."""
    direction: int
    """The sign of the effect that governs."""
    reverses: bool

    def modes(self) -> dict[str, int]:
        if not self.reverses:
            return {"": self.direction}
        names = ("sagging", "hogging") if self.part == "moment" else ("compression", "tension")
        return dict(zip(names, (1, -1), strict=True))

    def outcome(
        self,
        resistance: Callable[[int], Array],
        loading: Loading,
        scenarios: Mapping[str, Sequence[Scenario]],
    ) -> Outcome:
        margins, loads = {}, []
        for leader, group in scenarios.items():
            effects = np.array([getattr(loading.demand(each), self.part) for each in group])
            most = {1: effects.max(axis=0), -1: -effects.min(axis=0)}
            loads.append(most[self.direction])
            for mode, sign in self.modes().items():
                margin = resistance(sign) - most[sign]
                if not self.reverses and np.any(most[-sign] > 0):  # though not at the means
                    reversed_ = resistance(-sign) - most[-sign]
                    margin = np.where((most[-sign] > 0) & (reversed_ < 0), reversed_, margin)
                margins[state_name(leader, mode)] = margin
        responses = {"resistance": resistance(self.direction), "load_effect": np.max(loads, 0)}
        return Outcome(responses, margins)


def column_outcome(
    section: CrossSection,
    rules: Rules,
    restraint: Restraint | None,
    professional: Array,
    loading: Loading,
    scenarios: Mapping[str, Sequence[Scenario]],
) -> Outcome:
    """Resistance and load along each scenario's ray. The responses are the worst scenario's."""
    margins: dict[str, Array] = {}
    worst: dict[str, Array] = {}
    together = max(_RAYS_AT_ONCE // max(len(professional), 1), 1)
    for leader, group in scenarios.items():
        least = np.full(len(professional), np.inf)
        for start in range(0, len(group), together):
            demands = [loading.demand(scenario) for scenario in group[start : start + together]]
            demand = Demand(*map(np.array, zip(*demands, strict=True)))
            axial, moment = demand.axial, demand.moment
            if restraint is not None:
                moment = rules.second_order(section, demand, restraint, design=False)
            point = rules.strength_along(section, axial, moment)
            resistance = professional * ray_length(section.h, point.axial, point.moment)
            load = ray_length(section.h, axial, moment)
            found = {
                "resistance": resistance,
                "load_effect": load,
                "axial_resistance": professional * point.axial,
                "moment_resistance": professional * point.moment,
                "axial_effect": axial,
                "moment_effect": moment,
            }
            least = np.minimum(least, np.where(load == 0, np.inf, resistance - load).min(axis=0))
            for row in range(len(demands)):
                each = {name: values[row] for name, values in found.items()}
                worst = _worse(each, worst) if worst else each
        margins[state_name(leader)] = np.where(np.isinf(least), worst["resistance"], least)
    return Outcome(worst, margins)


def _worse(one: dict[str, Array], other: dict[str, Array]) -> dict[str, Array]:
    first = one["load_effect"] * other["resistance"] > other["load_effect"] * one["resistance"]
    return {name: np.where(first, one[name], other[name]) for name in one}
