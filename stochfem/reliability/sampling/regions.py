"""Finding every region of failure, and a sampling density that covers them."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import log_ndtr

from stochfem.inputs.arrays import Array, Mask
from stochfem.reliability.core.design_point import DesignPoint, Differences, search
from stochfem.reliability.core.evaluator import Margin
from stochfem.reliability.sampling.mixture import Gaussian, Mixture, defensive_densities

_FITTED, _CENTRED, _PER_LIMIT_STATE, _DEFENSIVE = 0.5, 0.25, 0.1, 0.15
_MOST_FITS, _MOST_POINTS = 12, 12_000
_SLACK = 0.25
_PATIENCE = 10  # searches in a row that find nothing of weight


@dataclass
class Regions:
    """Centres of failure regions. A design point is one; so is a point on a kink or a jump."""

    margin: Margin
    dimension: int
    differences: Differences
    searches: int
    """How many more may be made."""
    centres: list[Array] = field(default_factory=list)
    design_points: list[DesignPoint] = field(default_factory=list)
    per_limit_state: list[Gaussian] = field(default_factory=list)
    """Densities for single limit states, which are measured however little they add to Pf."""

    def add(self, point: DesignPoint) -> bool:
        """Take a search's result if it is a new design point."""
        if not (point.converged and self._add_centre(max(point.beta, 0.0) * point.alpha)):
            return False
        self.design_points.append(point)
        return True

    def cover(self, failing: Array, pf: float) -> None:
        """Search from each failing point, in order, that lies beyond no centre."""
        waiting, fruitless = failing[~self._covered(failing, self.centres)], 0
        while len(waiting) and self.searches > 0 and fruitless < _PATIENCE:
            start, known = waiting[0], len(self.centres)
            self.searches -= 1
            point = search(self.margin, start, self.differences)
            self.add(point)
            if not point.converged or not self._covered(start[None], [point.u])[0]:
                inside = point.g <= 0.01 * np.linalg.norm(point.gradient) and not point.converged
                self._add_centre(point.u if inside and point.gradient.any() else self._edge(start))
            new = self.centres[known:]
            weighty = any(log_ndtr(-np.linalg.norm(c)) > np.log(1e-3 * pf + 1e-300) for c in new)
            fruitless = 0 if weighty else fruitless + 1
            waiting = waiting[1:][~self._covered(waiting[1:], new)]

    def proposal(self, u: Array, weights: Array, repeats: float = 1.0) -> Mixture:
        """Fitted to weighted failing points, of which one in `repeats` is independent."""
        u, weights = u[:_MOST_POINTS], weights[:_MOST_POINTS]
        weights = weights / weights.max(initial=1e-300)
        centres = np.reshape(self.centres, (-1, self.dimension))
        distance = np.linalg.norm(centres, axis=1)
        own = np.exp(log_ndtr(-distance) - log_ndtr(-distance.min(initial=np.inf)))
        own = own / own.sum() if len(own) else own
        groups = [np.arange(len(u))]
        if len(centres) and len(u):
            nearest = np.argmax(u @ centres.T - distance**2 / 2, axis=1)
            mass = np.bincount(nearest, weights, len(centres)) / weights.sum()
            own = (np.sqrt(own) / np.sqrt(own).sum() + own + 2 * mass) / 4
            if len(centres) > 1:
                groups += [np.flatnonzero(nearest == k) for k in np.argsort(-mass)[:_MOST_FITS]]
        fits = [f for rows in groups if (f := fit(u[rows], weights[rows], repeats))]
        defensive = defensive_densities(self.dimension)
        shaped = [*fits, *self.per_limit_state, *defensive]
        shares = np.concatenate(
            [
                (_CENTRED if fits else _CENTRED + _FITTED) * own,
                np.zeros(len(fits)),
                np.full(
                    len(self.per_limit_state), _PER_LIMIT_STATE / max(len(self.per_limit_state), 1)
                ),
                np.full(len(defensive), _DEFENSIVE / len(defensive)),
            ]
        )
        if fits:
            shares += _FITTED * Mixture(centres, shaped, shares).likeliest_shares(u, weights)
        used = shares > 1e-5
        used[len(centres) : len(centres) + len(fits)] &= shares[len(centres) :][: len(fits)] > 2e-3
        shaped = [d for d, kept in zip(shaped, used[len(centres) :], strict=True) if kept]
        return Mixture(centres[used[: len(centres)]], shaped, shares[used] / shares[used].sum())

    def _add_centre(self, centre: Array) -> bool:
        known = np.reshape(self.centres, (-1, self.dimension))
        if new := bool(np.all(np.linalg.norm(known - centre, axis=1) > 2 * _SLACK)):
            self.centres.append(centre)
        return new

    def _covered(self, points: Array, centres: list[Array]) -> Mask:
        """Whether each point lies beyond the plane through a centre, and so weighs little."""
        known = np.reshape(centres, (-1, self.dimension))
        distance = np.linalg.norm(known, axis=1)
        return (points @ known.T > distance * (distance - _SLACK)).any(axis=1)

    def _edge(self, point: Array) -> Array:
        """A failing point nearer the origin, found with no gradient."""
        if self.dimension > 2:
            without = point * (1 - np.eye(self.dimension))
            harmless = ~(self.margin(without) >= 0)
            order = np.argsort(np.where(harmless, np.abs(point), np.inf))[: harmless.sum()]
            ranks = np.full(self.dimension, self.dimension)
            ranks[order] = np.arange(len(order))
            point = self._last_failing(point, point * (ranks > np.arange(len(order))[:, None]))
        return self._last_failing(point, np.linspace(0.96, 0.0, 25)[:, None] * point)

    def _last_failing(self, point: Array, trials: Array) -> Array:
        failing = trials[~(self.margin(trials) >= 0)] if len(trials) else trials
        return failing[-1] if len(failing) else point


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
