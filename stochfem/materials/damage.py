"""The distribution of a random bundle's damage at any strain (Ren & Yue 2017, §3.4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, owens_t

from stochfem.inputs.arrays import Array
from stochfem.inputs.errors import InputError
from stochfem.materials.bundle_law import RuptureStrain, field_value
from stochfem.materials.random_field import RandomField
from stochfem.materials.strength import variance_ratio

MAX_FIBRES = 4096
MAX_VALUES = 50_000_000

# The trapezoidal rule in standard space. Unlike Gauss's, it copes with D's steep steps in ω₁.
_SCORES = np.linspace(-8, 8, 161)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


@dataclass(frozen=True)
class Damage:
    """The statistics of a fibre bundle's damage D(ε), from `FibreBundle.damage`.

    `mean`, `std`, `moment`, `cdf` and `pdf` are of the two-variable model. `exact_mean`,
    `exact_std` and `simulate` are of the random field that it stands for. Equations are those of
    Ren & Yue (2017).

    Attributes:
        mu0: μ₀, the mean of the field.
        sigma0: σ₀, its standard deviation.
        field: Its correlation.
        rupture_strain: "lognormal" or "normal", the distribution of the fibres' rupture strain.

    Example:
        >>> import stochfem as sf
        >>> damage = sf.FibreBundle(E=28000, mu0=4.5, sigma0=0.5, correlation_length=0.1).damage()
        >>> strain = 90e-6  # the median rupture strain
        >>> print(f"{damage.mean(strain):.2f} {damage.exact_mean(strain):.2f}")
        0.50 0.50
        >>> print(f"{damage.std(strain):.1f} {damage.exact_std(strain):.1f}")
        0.2 0.2
        >>> simulated = damage.simulate(strain, 200, seed=1)
        >>> print(f"{damage.moment(strain, 2):.1f} {simulated.mean():.1f}")
        0.3 0.5
        >>> print(f"{damage.cdf(0.5, strain):.1f} {damage.pdf(0.5, strain):.0f}")
        0.5 2
    """

    mu0: float
    sigma0: float
    field: RandomField
    rupture_strain: RuptureStrain = "lognormal"

    def moment(self, strain: ArrayLike, order: int, *, central: bool = False) -> Array:
        """The moment of any order, about zero (Eq. 22) or about the mean (Eq. 23).

        Args:
            strain: A plain strain (50e-6), or an array of them, whose shape the result takes.
            order: The power of the damage that is averaged.
            central: Whether the moment is about the mean (default False).
        """
        omega1 = self.field.phi1**0.5 * _SCORES[:, None]
        spreads = self._spreads()

        def at(level: float) -> float:
            damage = ndtr((level - omega1) / spreads)
            centre = _WEIGHTS @ damage @ _WEIGHTS if central else 0.0
            return _WEIGHTS @ (damage - centre) ** order @ _WEIGHTS

        return np.vectorize(at, otypes=[float])(self._level(strain))

    def mean(self, strain: ArrayLike) -> Array:
        """The mean damage.

        Args:
            strain: A plain strain (50e-6), or an array of them.
        """
        return self.moment(strain, 1)

    def std(self, strain: ArrayLike) -> Array:
        """The standard deviation of the damage.

        Args:
            strain: A plain strain (50e-6), or an array of them.
        """
        return np.sqrt(self.moment(strain, 2, central=True))

    def cdf(self, damage: ArrayLike, strain: ArrayLike) -> Array:
        """P(D ≤ damage), with ω₁ integrated exactly (Eq. 24).

        Args:
            damage: The share of fibres that have broken, or an array of them.
            strain: A plain strain (50e-6), or an array that broadcasts with `damage`.
        """
        score = ndtri(np.clip(damage, 0, 1))[..., None]
        with np.errstate(invalid="ignore"):
            margin = self._margin(score, strain)
        # Nothing is broken at zero strain, so D ≤ 0 is then certain.
        return np.clip(ndtr(np.where(np.isnan(margin), np.inf, margin)) @ _WEIGHTS, 0, 1)

    def pdf(self, damage: ArrayLike, strain: ArrayLike) -> Array:
        """The density of D (Eq. 25), which is zero outside 0 < D < 1.

        Args:
            damage: The share of fibres that have broken, or an array of them.
            strain: A plain strain (50e-6), or an array that broadcasts with `damage`.
        """
        inside = (np.asarray(damage) > 0) & (np.asarray(damage) < 1)
        score = ndtri(np.where(inside, damage, 0.5))[..., None]
        density = np.exp((score**2 - self._margin(score, strain) ** 2) / 2) * self._spreads()
        return inside * (density @ _WEIGHTS) / self.field.phi1**0.5

    def exact_mean(self, strain: ArrayLike) -> Array:
        """The closed-form mean (Eq. 3).

        Args:
            strain: A plain strain (50e-6), or an array of them.
        """
        return ndtr(self._level(strain))

    def exact_std(self, strain: ArrayLike) -> Array:
        """The closed-form standard deviation (Eq. 3), with Owen's T for the joint CDF.

        Args:
            strain: A plain strain (50e-6), or an array of them.
        """
        level = self._level(strain)[..., None]

        def covariance(correlation: Array) -> Array:
            slope = np.sqrt((1 - correlation).clip(0) / (1 + correlation))
            return 2 * (owens_t(level, 1.0) - owens_t(level, slope))

        return np.sqrt(self.field.average(covariance).clip(0))

    def simulate(self, strain: ArrayLike, samples: int, *, seed: int, fibres: int = 400) -> Array:
        """The share of broken fibres in simulated fields (Eq. 2), with samples first.

        Args:
            strain: A plain strain (50e-6), or an array of them.
            samples: The number of fields to simulate.
            seed: The seed of the random numbers.
            fibres: The fibres in each field, at most 4,096 (default 400).
        """
        level = self._level(strain)
        if (
            not 1 <= fibres <= MAX_FIBRES
            or not 1 <= samples * max(fibres, level.size) <= MAX_VALUES
        ):
            raise InputError(
                f"{samples} samples of {fibres} fibres cannot be simulated",
                f"Use 1 to {MAX_FIBRES} fibres, and at most {MAX_VALUES:,} values in all.",
            )
        count = fibres if self.field.dimensions == 1 else round(fibres**0.5) ** 2
        normals = np.random.default_rng(seed).standard_normal((samples, count))
        fields = np.sort(self.field.realise(normals), axis=1)
        return np.array([np.searchsorted(field, level) for field in fields]) / count

    def _level(self, strain: ArrayLike) -> Array:
        """A strain as a value of the standard field."""
        return np.asarray((field_value(strain, self.rupture_strain) - self.mu0) / self.sigma0)

    def _spreads(self) -> Array:
        return np.sqrt(variance_ratio(self.field, _SCORES))

    def _margin(self, score: Array, strain: ArrayLike) -> Array:
        return (self._spreads() * score - self._level(strain)[..., None]) / self.field.phi1**0.5
