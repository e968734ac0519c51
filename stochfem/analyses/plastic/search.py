"""The search for the mechanisms that matter to Pf.

The linear program gives the mechanism of any one sample. It is asked at probing points, at the
design points of the mechanisms found so far, and at samples about those points that collapse
although no known mechanism explains it. The work grows with the mechanisms that matter, not with
those that exist.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stochfem.analyses.plastic.margins import Margins
from stochfem.analyses.plastic.mechanism import Mechanism, elementary_mechanisms
from stochfem.inputs.arrays import Array, Mask
from stochfem.reliability.core.half_spaces import Components, union
from stochfem.reliability.system.proposal import Proposal

MAX_MECHANISMS = 400
_NEGLIGIBLE = 1e-5  # of the likeliest mechanism's Pf
_ROUNDS, _MOST_NEW, _UNEXPLAINED = 6, 150, 2e-4
_PROBES, _PROBE_DISTANCE = 100, 4.0
_REFINING_WORK = 2e7  # work terms


class FoundMechanism(NamedTuple):
    """A mechanism that the search has found, with its linearised margin and its β."""

    mechanism: Mechanism
    weights: Array
    slopes: Array
    beta: float
    alpha: Array


class Search:
    """The search for a frame's likely mechanisms, and those that it has kept so far."""

    def __init__(self, margins: Margins, rng: np.random.Generator) -> None:
        self.margins, self.rng, self.space = margins, rng, margins.space
        self.centre = margins.frame(self.space.to_physical(np.zeros((1, self.space.dimension))))
        self.evaluations = 0
        self.kept: list[FoundMechanism] = []
        """By rising β."""
        self._best: dict[frozenset[tuple[float, bool]], float] = {}

    @property
    def modes(self) -> Components:
        return Components(*(np.array([found[k] for found in self.kept]) for k in (3, 4)))

    @property
    def weights(self) -> Array:
        return np.array([found.weights for found in self.kept])

    def run(self, samples: int) -> None:
        """Search, with that many samples in each round."""
        self._descend(self._admit([*elementary_mechanisms(self.centre), *self._at(self._probes())]))
        for _ in range(_ROUNDS):
            modes = self.modes
            shares = union(modes, self.rng, 0.02, work=1e6).shares
            u, weights = Proposal.about(modes, shares).draw(self.rng, samples)
            inputs = self.space.to_physical(u)
            self.evaluations += samples
            fails = self.margins.frame(inputs).load_factors() < self.margins.required(
                inputs, samples
            )
            missed = np.flatnonzero(fails & (self.margins.values(self.weights, inputs) >= 0).all(1))
            heaviest = missed[np.argsort(-weights[missed])[:_MOST_NEW]]
            new = self._admit(self._at(u[heaviest]))
            self._descend(new)
            if not new or weights[missed].sum() <= _UNEXPLAINED * weights[fails].sum():
                break

    def linear(self) -> Mask:
        """Whether each kept margin is linear in the variables, judged at scattered points."""
        inputs = self.space.to_physical(1.5 * self.rng.standard_normal((16, self.space.dimension)))
        x, slopes = np.array(list(inputs.values())).T, np.array([f.slopes for f in self.kept])
        rest = self.margins.values(self.weights, inputs) - x @ slopes.T
        return np.ptp(rest, axis=0) <= 1e-7 * (np.abs(x) @ np.abs(slopes.T)).max(axis=0)

    def refine(self, rows: Iterable[int]) -> None:
        """Take slopes at these mechanisms' own design points, for as many as the work allows."""
        cost = len(self.kept[0].weights) * (self.space.dimension + 200)
        chosen = list(rows)[: max(int(_REFINING_WORK / cost / 2), 5)]
        for _ in range(2 if chosen else 0):
            points = np.clip(self.modes.design_points[chosen], -8, 8)
            weights = self.weights[chosen]
            slopes = [self.margins.jacobian(u) @ w for u, w in zip(points, weights, strict=True)]
            modes = self.margins.linearise(weights, np.array(slopes), points)
            for row, *update in zip(chosen, slopes, modes.beta, modes.alpha, strict=True):
                self.kept[row] = FoundMechanism(*self.kept[row][:2], *update)
        self.kept.sort(key=lambda found: found.beta)

    def _probes(self) -> Array:
        """The median, each variable far out alone, and all of them scattered."""
        count = self.space.dimension
        influence = np.abs(self.margins.central_jacobian).sum(axis=1)
        spread = np.array([marginal.std for marginal in self.space.marginals.values()])
        axes = _PROBE_DISTANCE * np.eye(count)[np.argsort(-influence * spread)[:_PROBES]]
        scattered = 2 * self.rng.standard_normal((_PROBES, count))
        return np.vstack([np.zeros(count), axes, -axes, scattered])

    def _at(self, u: Array) -> list[Mechanism]:
        """The mechanism of each point that has one."""
        if len(u) == 0:
            return []
        self.evaluations += len(u)
        frame, found = self.margins.frame(self.space.to_physical(u)), []
        for rows in frame.chunks(np.arange(len(u))):
            for row, factor, hinges in zip(rows, *frame.solve(rows), strict=True):
                if np.isfinite(factor) and hinges[:, 2].any():
                    found.append(Mechanism.from_hinges(frame, row, hinges))
        return found

    def _descend(self, new: list[FoundMechanism]) -> None:
        """A mechanism that governs at another's design point is likelier than that one."""
        for _ in range(3):
            points = [min(max(found.beta, 0.0), 8.0) * found.alpha for found in new[:_MOST_NEW]]
            new = self._admit(self._at(np.array(points)))

    def _admit(self, mechanisms: Iterable[Mechanism]) -> list[FoundMechanism]:
        """Keep those that matter, and return the ones that are new or improved."""
        distinct = list({_rounded(mechanism): mechanism for mechanism in mechanisms}.values())
        if not distinct:
            return []
        weights = np.array([mechanism.weights(self.centre) for mechanism in distinct])
        slopes = weights @ self.margins.central_jacobian.T
        modes = self.margins.linearise(weights, slopes)
        better = {}
        for found in map(
            FoundMechanism, distinct, weights, slopes, modes.beta.tolist(), modes.alpha
        ):
            pattern = found.mechanism.pattern
            if found.beta < self._best.get(pattern, np.inf) - 1e-6:
                self._best[pattern], better[pattern] = found.beta, found
        others = [found for found in self.kept if found.mechanism.pattern not in better]
        # Mechanisms with different hinges and the same margin are one event.
        events: dict[bytes, FoundMechanism] = {}
        for found in [*others, *better.values()]:
            events.setdefault((np.append(found.alpha, found.beta).round(6) + 0.0).tobytes(), found)
        self.kept = sorted(events.values(), key=lambda found: found.beta)
        self._prune()
        return [found for found in self.kept if better.get(found.mechanism.pattern) is found]

    def _prune(self) -> None:
        """Past the limit, those that most resemble a likelier mechanism go first."""
        pf = self.modes.pf
        self.kept = self.kept[: max(int(np.count_nonzero(pf > _NEGLIGIBLE * pf[0])), 1)]
        if len(self.kept) > MAX_MECHANISMS:
            modes = self.modes
            likeness = np.tril(modes.correlation, -1).max(axis=1).clip(0, 1)
            worth = modes.pf * np.sqrt(1 - likeness**2)
            self.kept = [self.kept[row] for row in np.sort(np.argsort(-worth)[:MAX_MECHANISMS])]


def _rounded(mechanism: Mechanism) -> tuple[tuple[int, float, float], ...]:
    return tuple((s, round(at, 4), round(turn, 4)) for s, at, turn in mechanism.hinges)
