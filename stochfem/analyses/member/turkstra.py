"""Turkstra's rule: each variable load in turn at its maximum, the others as at any time."""

from collections.abc import Mapping
from itertools import product
from typing import Literal, NamedTuple, TypeAlias

from stochfem.analyses.member.effects import Effect
from stochfem.codes.combinations import PERMANENT


class Level(NamedTuple):
    """The direction of one load in a combination, and whether it leads or is a companion."""

    sign: int
    ratio: Literal["factor", "companion"]


Scenario: TypeAlias = Mapping[str, Level]
"""The loads that act together. One that is left out is absent."""


def scenarios(effects: Mapping[str, Effect]) -> dict[str, list[Scenario]]:
    """What can act together, by the load that leads. With only one set its name is empty.

    A load may relieve the member, so no scenario counts on its maximum being there.
    """
    leaders = [kind for kind, effect in effects.items() if effect.companion is not None]
    if len(leaders) < 2:
        return {"": _led_by(leaders[0] if leaders else None, effects)}
    return {leader: _led_by(leader, effects) for leader in leaders}


def _led_by(leader: str | None, effects: Mapping[str, Effect]) -> list[Scenario]:
    choices = [_levels(kind, effect, kind == leader) for kind, effect in effects.items()]
    return [
        {kind: level for kind, level in zip(effects, levels, strict=True) if level}
        for levels in product(*choices)
    ]


def _levels(kind: str, effect: Effect, leads: bool) -> list[Level | None]:
    signs = (1, -1) if effect.reversible else (1,)
    most: list[Level | None] = [Level(sign, "factor") for sign in signs]
    if kind in PERMANENT:
        return most
    usual: list[Level | None] = [Level(sign, "companion") for sign in signs]
    if not effect.companion:
        usual = [None]
    return most + usual if leads or effect.companion is None else usual
