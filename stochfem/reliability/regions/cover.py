"""The regions of failure found so far, and a sampling density that covers them.

Each region has a centre, its failing point nearest the origin. Samples about a centre give little
weight to anything beyond the plane through it. So importance sampling is sound once every failing
point of any weight lies beyond such a plane, and one that does not is a reason to search.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import log_ndtr, ndtr

from stochfem.inputs.arrays import Array, Mask
from stochfem.reliability.regions.design_point import DesignPoint
from stochfem.reliability.regions.margin import Effort, Margin, failing
from stochfem.reliability.regions.mixture import Gaussian, Mixture, defensive_densities
from stochfem.reliability.regions.nearest import nearest_failure

_FITTED, _CENTRED, _PER_LIMIT_STATE, _DEFENSIVE = 0.5, 0.3, 0.1, 0.1
_MOST_FITS, _MOST_POINTS, _MOST_SUSPECTS = 12, 12_000, 3000
_SLACK = 0.25
_NOTABLE = 0.005  # the share of Pf that makes a region worth having searched for
_TEMPER = 0.3  # a half-space overstates a corner, so shares follow this power of its probability


@dataclass
class Regions:
    """Centres of failure regions. A design point is one; so is a point on a kink or a jump."""

    margin: Margin
    dimension: int
    effort: Effort
    spent: Callable[[], int]
    """The evaluations so far, which `effort.most` limits."""
    pf: float | None = None
    """As far as it is known. Without it, the centres' half-spaces stand in."""
    centres: list[Array] = field(default_factory=list)
    design_points: list[DesignPoint] = field(default_factory=list)
    per_limit_state: list[Gaussian] = field(default_factory=list)
    """Densities for single limit states, which are measured however little they add to Pf."""
    fits: list[Gaussian] = field(default_factory=list)
    """The densities last fitted, which serve again where new points are too few."""
    unfinished: bool = False
    """Whether the budget ran out while regions of weight were still being found."""
    zeros: list[Array] = field(default_factory=list)
    """Wide samples at which g was exactly 0."""

    @property
    def distances(self) -> Array:
        return np.linalg.norm(self._array(self.centres), axis=1)

    @property
    def affordable(self) -> bool:
        return self.spent() < self.effort.most

    def add(self, point: DesignPoint) -> bool:
        """Take a search's result if it is a new design point."""
        if not (point.converged and self.add_centre(max(point.beta, 0.0) * point.alpha)):
            return False
        self.design_points.append(point)
        return True

    def add_centre(self, centre: Array) -> bool:
        known = self._array(self.centres)
        if new := bool(np.all(np.linalg.norm(known - centre, axis=1) > 2 * _SLACK)):
            self.centres.append(centre)
        return new

    def cover(self, suspects: Array) -> bool:
        """Search from failing points that lie beyond no centre. True if that found any of weight.

        It takes in turn the first one listed, and the one that is least like any known region.
        """
        waiting, fruitless, found = suspects[~self.covers(suspects)][:_MOST_SUSPECTS], 0, False
        while len(waiting) and fruitless < self.effort.patience:
            if not self.affordable:
                self.unfinished |= found and not fruitless
                break
            row = int(np.argmin(self._likeness(waiting))) if fruitless % 2 else 0
            centre = nearest_failure(
                self.margin, waiting[row], self.effort, lambda u: bool(self.covers(u[None])[0])
            )
            new = not self.covers(centre[None])[0] and self.add_centre(centre)
            weighty = new and self.notable([centre])
            fruitless, found = 0 if weighty else fruitless + 1, found or bool(weighty)
            waiting = np.delete(waiting, row, axis=0)
            waiting = waiting[~self.covers(waiting)] if new else waiting
        return found

    def notable(self, centres: list[Array]) -> list[Array]:
        """Those whose half-spaces could add to Pf."""
        # Where Pf is not yet known, allow for the nearest centre being a corner.
        pf = self.pf or float(ndtr(-self.distances).max(initial=0.0)) / 30
        return [centre for centre in centres if ndtr(-np.linalg.norm(centre)) > _NOTABLE * pf]

    def covers(self, points: Array) -> Mask:
        """Whether each point lies beyond the plane through a centre, and so weighs little."""
        distance = self.distances
        beyond = points @ self._array(self.centres).T >= distance * (distance - _SLACK)
        return np.count_nonzero(beyond, axis=1) > 0

    def proposal(
        self, u: Array | None = None, weights: Array | None = None, repeats: float = 1.0
    ) -> Mixture:
        """Fitted to weighted failing points, of which one in `repeats` is independent."""
        u = self._array([]) if u is None else u[:_MOST_POINTS]
        weights = np.ones(len(u)) if weights is None else weights[:_MOST_POINTS]
        weights = weights / weights.max(initial=1e-300)
        centres, distance = self._array(self.centres), self.distances
        logs = log_ndtr(-distance) - log_ndtr(-distance.min(initial=np.inf))
        own = _normalised(np.exp(_TEMPER * logs))
        groups = [np.arange(len(u))]
        if len(centres) and len(u):
            nearest = np.argmax(u @ centres.T - distance**2 / 2, axis=1)
            mass = np.bincount(nearest, weights, len(centres)) / weights.sum()
            own = (own + _normalised(np.exp(logs)) + 2 * mass) / 4
            if len(centres) > 1:
                groups += [np.flatnonzero(nearest == k) for k in np.argsort(-mass)[:_MOST_FITS]]
        else:
            own = (own + _normalised(np.exp(logs))) / 2
        fits = [f for rows in groups if (f := fit(u[rows], weights[rows], repeats))]
        fits = self.fits = fits or (self.fits if len(u) else [])
        defensive = defensive_densities(self.dimension)
        shaped = [*fits, *self.per_limit_state, *defensive]
        shares = np.concatenate(
            [
                (_CENTRED if fits else _CENTRED + _FITTED) * own,
                np.zeros(len(fits)),
                _PER_LIMIT_STATE * _normalised(np.ones(len(self.per_limit_state))),
                _DEFENSIVE * _normalised(np.ones(len(defensive))),
            ]
        )
        if fits:
            shares += _FITTED * Mixture(centres, shaped, shares).likeliest_shares(u, weights)
        used = shares > 1e-5
        used[len(centres) : len(centres) + len(fits)] &= shares[len(centres) :][: len(fits)] > 2e-3
        shaped = [d for d, kept in zip(shaped, used[len(centres) :], strict=True) if kept]
        return Mixture(centres[used[: len(centres)]], shaped, _normalised(shares[used]))

    def refitted(self, u: Array, weights: Array) -> Mixture:
        """From weighted failing samples. One that outweighs the rest shows a missed region."""
        heavy = np.argsort(-weights)[:20]
        usual = np.median(weights) if len(weights) else 0.0
        self.cover(u[heavy[weights[heavy] > max(10 * usual, 0.01 * weights.sum())]])
        return self.proposal(u, weights)

    def adapted(self, proposal: Mixture, rng: np.random.Generator, sizes: list[int]) -> Mixture:
        """`proposal` refitted to each of some trials in turn, as in the cross-entropy method."""
        for size in sizes:
            u = proposal.draw(rng, size)
            if len(u := u[failing(self.margin(u))]):
                weights = proposal.weights(u)
                self.pf = float(weights.sum()) / size
                proposal = self.refitted(u, weights)
        return proposal

    def _likeness(self, points: Array) -> Array:
        """How far each point lies towards the plane of a known centre, at the most."""
        reach = points @ self._array(self.centres).T / np.maximum(self.distances, _SLACK) ** 2
        return reach.max(axis=1, initial=-np.inf)

    def _array(self, points: list[Array]) -> Array:
        return np.reshape(points, (-1, self.dimension))


def fit(u: Array, weights: Array, repeats: float) -> Gaussian | None:
    """A density for the points, if there are enough of them."""
    if not weights.any():
        return None
    weights = weights / weights.max()
    # A stray with a great weight should pull the fit, but not be all of it.
    weights = np.minimum(weights, weights.sum() / np.sqrt(len(weights)))
    weights /= weights.max()
    count = weights.sum() ** 2 / (weights @ weights) / repeats
    return Gaussian.fitted(u, weights, count) if count >= 10 + u.shape[1] / 2 else None


def _normalised(values: Array) -> Array:
    return values / values.sum() if len(values) else values
