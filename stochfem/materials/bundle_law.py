"""The stress-strain law of a bundle of brittle fibres: σ = (1 − D) E ε (Ren & Yue 2017, Eq. 1)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri

from stochfem.inputs.arrays import Array

MICROSTRAIN = 1e-6
# A simulated bundle's damage is linear between this many quantiles, so that solvers see no jumps.
_SEGMENTS = 32
RuptureStrain: TypeAlias = Literal["lognormal", "normal"]


@dataclass(frozen=True, eq=False)
class BundleLaw:
    """The stress-strain law of a fibre bundle, for each sample.

    `E` (MPa), `omega1` and `omega2` have shape (samples,).
    D = Φ((x − ω₁)/√ω₂), where x is ln(microstrain) for a lognormal rupture strain and microstrain
    for a normal one. Unloading goes to the origin, and damage never heals.

    Methods take plain strains (0.002), positive in the sense that the bundle resists, with shape
    (samples,) or (samples, points). A first axis of length 1 serves every sample.
    """

    E: Array
    omega1: Array
    omega2: Array
    rupture_strain: RuptureStrain = "lognormal"
    tension: "BundleLaw | None" = None
    knots: Array | None = None
    """Of a bundle simulated from its random field: rising strains, shape (samples, n + 1).

    D is then i/n at knot i and linear between, and ω₁ and ω₂ only describe the simulated field.
    """

    @classmethod
    def from_strength(
        cls,
        E: ArrayLike,
        strength: ArrayLike,
        omega2: ArrayLike,
        tension: "BundleLaw | None" = None,
    ) -> "BundleLaw":
        """The lognormal bundle with this modulus and spread whose peak stress is `strength`."""
        E, strength, omega2 = _per_sample(E, strength, omega2)
        omega1 = np.log(strength / (E * MICROSTRAIN * peak_factor(np.sqrt(omega2))))
        return cls(E, omega1, omega2, tension=tension)

    @classmethod
    def from_peak(
        cls,
        E: ArrayLike,
        strength: ArrayLike,
        strain: ArrayLike,
        tension: "BundleLaw | None" = None,
    ) -> "BundleLaw":
        """The lognormal bundle whose peak is at (`strain`, `strength`), below the elastic line."""
        E, strength, strain = _per_sample(E, strength, strain)
        score = -ndtri(strength / (E * strain))
        spread = np.exp(_log_hazard(score))
        return cls(E, np.log(strain / MICROSTRAIN) - spread * score, spread**2, tension=tension)

    def __getitem__(self, rows: Any) -> "BundleLaw":
        """The law of some samples. One index gives a batch of one."""
        rows = [rows] if isinstance(rows, int | np.integer) else rows
        return BundleLaw(
            self.E[rows],
            self.omega1[rows],
            self.omega2[rows],
            self.rupture_strain,
            None if self.tension is None else self.tension[rows],
            None if self.knots is None else self.knots[rows],
        )

    def damage(self, strain: ArrayLike) -> Array:
        """The share of fibres that have broken once `strain` is reached."""
        return 1 - self._intact(np.asarray(strain, dtype=float))

    def stress(self, strain: ArrayLike) -> Array:
        """The stress on first loading, in MPa. A negative strain loads the `tension` bundle."""
        strain = np.asarray(strain, dtype=float)
        stress = _beside(self.E, strain) * np.maximum(strain, 0) * self._intact(strain)
        if self.tension is None:
            return stress
        return stress - self.tension.stress(-strain)

    def stress_history(self, strains: ArrayLike) -> Array:
        """The stress along a path of strains, shape (samples, steps), unloading included."""
        strains = np.atleast_2d(np.asarray(strains, dtype=float))
        intact = self._intact(np.maximum.accumulate(strains, axis=1))
        stress = self.E[:, None] * np.maximum(strains, 0) * intact
        if self.tension is None:
            return stress
        return stress - self.tension.stress_history(-strains)

    def strain_at(self, damage: ArrayLike) -> Array:
        """The strain at which D reaches `damage`, or 0 where it starts above that."""
        damage = np.asarray(damage, dtype=float)
        if self.knots is not None:
            levels = np.linspace(0, 1, self.knots.shape[1])
            rows = zip(_rows(damage, len(self.E)), self.knots, strict=True)
            return np.maximum([np.interp(row, levels, knots) for row, knots in rows], 0)
        return self._strain_at_score(ndtri(damage))

    @cached_property
    def peak_strain(self) -> Array:
        if self.knots is not None:
            return self._tabulated_peak(self.knots)
        spread = np.sqrt(self.omega2)
        if self.rupture_strain == "lognormal":
            return self._strain_at_score(_lognormal_peak_score(spread))
        return self._strain_at_score(_normal_peak_score((self.omega1 / spread).clip(-40)))

    @cached_property
    def strength(self) -> Array:
        """The peak stress, in MPa."""
        return self.stress(self.peak_strain)

    def _intact(self, strain: Array) -> Array:
        if self.knots is not None:
            levels = np.linspace(1, 0, self.knots.shape[1])
            rows = zip(_rows(strain, len(self.E)), self.knots, strict=True)
            return np.array([np.interp(row, knots, levels) for row, knots in rows])
        value = field_value(strain, self.rupture_strain)
        return ndtr((_beside(self.omega1, strain) - value) / _beside(np.sqrt(self.omega2), strain))

    def _strain_at_score(self, score: Array) -> Array:
        value = _beside(self.omega1, score) + _beside(np.sqrt(self.omega2), score) * score
        return MICROSTRAIN * (
            np.exp(value) if self.rupture_strain == "lognormal" else value.clip(0)
        )

    @staticmethod
    def _tabulated_peak(knots: Array) -> Array:
        """Between knots the stress is a parabola, so the peak is at a vertex or a knot."""
        count = knots.shape[1] - 1
        start, width = knots[:, :-1], np.diff(knots)
        left = count - np.arange(count)
        offset = np.clip((left * width - start) / 2, 0, width)
        share = np.divide(offset, width, out=np.zeros_like(width), where=width > 0)
        best = np.argmax((start + offset) * (left - share), axis=1)
        return np.take_along_axis(start + offset, best[:, None], axis=1)[:, 0].clip(0)


def simulated_law(
    E: Array, values: Array, rupture_strain: RuptureStrain, tension: BundleLaw | None = None
) -> BundleLaw:
    """The law of bundles whose fibres have these values of the field: (samples, fibres)."""
    knots = np.quantile(values, np.linspace(0, 1, _SEGMENTS + 1), axis=1, method="hazen").T
    knots = MICROSTRAIN * (np.exp(knots) if rupture_strain == "lognormal" else knots)
    # Where quantiles coincide, the knots must still rise.
    knots = knots + np.abs(knots) * 1e-6 * np.arange(_SEGMENTS + 1)
    omega2 = values.var(axis=1).clip(1e-12)
    return BundleLaw(E, values.mean(axis=1), omega2, rupture_strain, tension, knots)


def field_value(strain: ArrayLike, rupture_strain: RuptureStrain) -> Array:
    """A strain on the scale of the Gaussian field: ln(microstrain), or microstrain."""
    microstrain = np.maximum(strain, 0) / MICROSTRAIN
    if rupture_strain == "normal":
        return microstrain
    with np.errstate(divide="ignore"):
        return np.log(microstrain)


def peak_factor(spread: ArrayLike) -> Array:
    """A lognormal bundle's strength, over E times its median rupture strain; `spread` is √ω₂."""
    spread = np.asarray(spread, dtype=float)
    score = _lognormal_peak_score(spread)
    return np.exp(spread * score + log_ndtr(-score))


def _log_hazard(score: Array) -> Array:
    return -0.5 * score**2 - 0.5 * np.log(2 * np.pi) - log_ndtr(-score)


def _lognormal_peak_score(spread: Array) -> Array:
    """Φ⁻¹(D) at the peak, where the normal hazard equals the spread."""
    if spread.size > 1 and (spread == spread.flat[0]).all():
        return np.broadcast_to(_lognormal_peak_score(spread.flat[:1]), spread.shape)
    # The log hazard is concave, so Newton's method converges from any start. SciPy's solvers take
    # two to three times as long on a batch of frames, here and below, and slow a worker's start.
    score = spread - 1
    for _ in range(60):
        log_hazard = _log_hazard(score)
        step = (log_hazard - np.log(spread)) / (np.exp(log_hazard) - score)
        score = score - step
        if not (np.abs(step) > 1e-10).any():
            break
    return score


def _normal_peak_score(ratio: Array) -> Array:
    """Φ⁻¹(D) at the peak, where (ω₁/√ω₂ + z) times the hazard is 1, by bisection."""
    low, high = np.maximum(-ratio, -40), np.maximum(-ratio, 0) + 2
    for _ in range(52):
        middle = (low + high) / 2
        past = (ratio + middle) * np.exp(_log_hazard(middle)) > 1
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return (low + high) / 2


def _per_sample(*values: ArrayLike) -> tuple[Array, ...]:
    return np.broadcast_arrays(*(np.atleast_1d(np.asarray(v, dtype=float)) for v in values))


def _beside(parameter: Array, strain: Array) -> Array:
    return parameter.reshape(-1, *[1] * (strain.ndim - 1))


def _rows(values: Array, count: int) -> Array:
    return np.broadcast_to(values, (count, *values.shape[1:]))
