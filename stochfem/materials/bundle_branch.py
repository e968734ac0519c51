"""One random bundle, in compression or tension: its variables, and its law for their values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import isqrt, log
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from stochfem.inputs.arrays import Array
from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.expression import Expression
from stochfem.inputs.measure import Value
from stochfem.inputs.scope import Scope
from stochfem.materials.bundle_law import BundleLaw, RuptureStrain, simulated_law
from stochfem.materials.random_field import RandomField
from stochfem.materials.strength import normal_mu0, strength_moments

if TYPE_CHECKING:
    from stochfem.probability.variable import Variable

# ln(microstrain) past this is a strain above 100%: mu0 was given in microstrain.
_LARGEST_LOG = 14
_FIBRES_PER_LENGTH = 3
_USUAL_COV = 0.25


@dataclass(frozen=True)
class Branch:
    """The keys of a bundle, with those that tension shares with compression filled in."""

    E: Value
    strength_key: str
    strength: Value | None
    mu0: Value | None
    sigma0: Value | None
    correlation_length: Value | None
    omega1: Value | None
    omega2: Value | None
    correlation_order: float
    dimensions: int
    rupture_strain: RuptureStrain
    nataf: bool
    fibres: int | None
    draws: Mapping[str, Any]
    """The keys of a variable that say how often it is drawn."""

    def check(self) -> None:
        """Refuse keys that are missing or contradict each other."""
        if self.mu0 is not None and self.strength is not None:
            raise InputError(
                f"it and {self.strength_key} both set the strength", "Keep one of them.", key="mu0"
            )
        if self.omega1 is None and self.mu0 is None and self.strength is None:
            raise InputError("it is missing", f"Give mu0 or {self.strength_key}.", key="mu0")
        if self.omega1 is None or self.omega2 is None:
            if self.sigma0 is None:
                remedy = "Give the standard deviation of the rupture strain, in microstrain."
                raise InputError("it is missing", remedy, key="sigma0")
            if self.correlation_length is None:
                raise InputError(
                    "it is missing, and it sets the scatter of strength",
                    "Give it as a share of the bundle's width; `stochfem calibrate` finds it.",
                    key="correlation_length",
                )
        if self.fibres and (self.omega1 is not None or self.omega2 is not None):
            remedy = "Remove it, or remove omega1 and omega2."
            raise InputError("a simulated bundle has no fixed omega", remedy, key="fibres")
        if self.fibres and self.dimensions == 2 and isqrt(self.fibres) ** 2 != self.fibres:
            raise InputError(
                "in two dimensions it must be a square number",
                f"Use {isqrt(self.fibres) ** 2}.",
                key="fibres",
            )
        for key in ("mu0", "omega1", "sigma0"):
            self._check_scale(key, getattr(self, key))

    def field(self, constants: Mapping[str, float]) -> RandomField:
        length = self._constant("correlation_length", constants, "it shapes the random field")
        why = 'correlation_of = "strain" needs its value'
        sigma = self._constant("sigma0", constants, why) if self.nataf else 0.0
        return RandomField(length, self.correlation_order, self.dimensions, sigma)

    def location(self, constants: Mapping[str, float]) -> Value:
        """μ₀: as given, or else the value at which the bundle's mean strength is the one given."""
        if self.mu0 is not None:
            return _folded(self.mu0, constants)
        why = f"{self.strength_key} is given in place of mu0"
        sigma0, field = self._constant("sigma0", constants, why), self.field(constants)
        if self.rupture_strain == "normal":
            why += ' with rupture_strain = "normal"'
            ratio = self._constant("strength", constants, why) / self._constant("E", constants, why)
            return normal_mu0(ratio, sigma0, field)
        offset = log(strength_moments(0.0, sigma0, field)[0])
        return _folded(_formula("log(f / E) - c", f=self.strength, E=self.E, c=offset), constants)

    def variables(self, name: str, constants: Mapping[str, float]) -> "dict[str, Variable | Value]":
        """ω₁ is normal and ω₂ is gamma (Ren & Yue 2017, Eqs. 14 to 16).

        Where μ₀ or σ₀ is itself random, that holds given their values: ω is then an expression
        of them and of a variable `xi` that does not depend on them.
        """
        from stochfem.probability.variable import Variable

        def drawn(dist: str, mean: float, std: float) -> Variable:
            return Variable(**{"dist": dist, "mean": mean, "std": std, **self.draws})

        if self.omega1 is not None and self.omega2 is not None:
            return {f"{name}.omega1": self.omega1, f"{name}.omega2": self.omega2}
        assert self.sigma0 is not None
        field, sigma0 = self.field(constants), _folded(self.sigma0, constants)
        self._check_scale("sigma0", sigma0)
        own: dict[str, Variable | Value] = {}
        if self.fibres:
            own = {f"z{k}": drawn("normal", 0, 1) for k in range(1, self.fibres + 1)}
            own["mu0"] = self.location(constants)
            return {f"{name}.{key}": value for key, value in own.items()}

        if self.omega1 is not None:
            own["omega1"] = self.omega1
        elif isinstance(mu0 := self.location(constants), float) and isinstance(sigma0, float):
            self._check_scale("mu0", mu0)
            own["omega1"] = drawn("normal", mu0, sigma0 * field.phi1**0.5)
        else:
            own["xi1"] = drawn("normal", 0, field.phi1**0.5)
            own["omega1"] = _formula("m + s * x", m=mu0, s=sigma0, x=_named(f"{name}.xi1"))

        mean, std = field.variance_moments
        if self.omega2 is not None:
            own["omega2"] = self.omega2
        elif isinstance(sigma0, float):
            own["omega2"] = drawn("gamma", mean * sigma0**2, std * sigma0**2)
        else:
            own["xi2"] = drawn("gamma", mean, std)
            own["omega2"] = _formula("s**2 * x", s=sigma0, x=_named(f"{name}.xi2"))
        return {f"{name}.{key}": value for key, value in own.items()}

    def law(self, name: str, scope: Scope, tension: BundleLaw | None = None) -> BundleLaw:
        # Reading a key marks the samples that put it out of range.
        for value in self._keys_in_use():
            scope(value)
        if scope.strict and self.omega1 is None:
            self._warn(name, scope)
        if self.fibres:
            return self._simulated(name, scope, tension)
        omega1, omega2 = scope[f"{name}.omega1"], scope[f"{name}.omega2"]
        scope.require(
            np.isfinite(omega1) & (omega2 >= 0),
            "omega1 is not a number, or omega2 is negative",
            "Check the variables that they depend on.",
            key=f"materials.{name}",
        )
        # The far tail of a gamma variable underflows to zero, which is a brittle bundle.
        return BundleLaw(scope(self.E), omega1, omega2.clip(1e-12), self.rupture_strain, tension)

    def _keys_in_use(self) -> list[Value]:
        first = [self.strength, self.mu0, self.sigma0] if self.omega1 is None else [self.omega1]
        second = self.sigma0 if self.omega2 is None else self.omega2
        return [value for value in (*first, second) if value is not None]

    def _field_in(self, scope: Scope) -> tuple[Array, RandomField]:
        """σ₀ for each sample, and the field, whose keys are the same for all."""
        assert self.sigma0 is not None and self.correlation_length is not None
        sigma0, length = scope(self.sigma0), float(scope(self.correlation_length)[0])
        nataf_sigma = float(sigma0[0]) if self.nataf else 0.0
        return sigma0, RandomField(length, self.correlation_order, self.dimensions, nataf_sigma)

    def _warn(self, name: str, scope: Scope) -> None:
        sigma0, field = self._field_in(scope)
        if self.fibres and self.fibres ** (1 / self.dimensions) * field.length < _FIBRES_PER_LENGTH:
            scope.warn(
                "few-fibres",
                f"materials.{name}.fibres: fewer than {_FIBRES_PER_LENGTH} lie in a correlation "
                "length, which overstates the strength and its scatter. Use more.",
            )
        if self.strength_key == "fc" and self.strength and self.rupture_strain == "lognormal":
            cov = strength_moments(0.0, float(sigma0[0]), field)[1]
            if cov > _USUAL_COV:
                scope.warn(
                    "strength-scatter",
                    f"materials.{name}.correlation_length: it gives fc a CoV of {cov:.2f}, which "
                    "is high. `stochfem calibrate --fc 30 --cov 0.15` finds the length for a CoV.",
                )

    def _simulated(self, name: str, scope: Scope, tension: BundleLaw | None) -> BundleLaw:
        assert self.fibres
        sigma0, field = self._field_in(scope)
        normals = np.column_stack([scope[f"{name}.z{k}"] for k in range(1, self.fibres + 1)])
        # At the means every normal is zero. That stands for the mean bundle, not for like fibres.
        typical = field.variance_moments[0] ** 0.5 * ndtri(
            (np.arange(self.fibres) + 0.5) / self.fibres
        )
        standard = np.where(normals.any(axis=1, keepdims=True), field.realise(normals), typical)
        values = scope[f"{name}.mu0"][:, None] + sigma0[:, None] * standard
        return simulated_law(scope(self.E), values, self.rupture_strain, tension)

    def _constant(self, key: str, constants: Mapping[str, float], why: str) -> float:
        given = getattr(self, key)
        value = _folded(given, constants)
        key = self.strength_key if key == "strength" else key
        if isinstance(value, Expression):
            remedy = "Give a number, and sweep it to see its effect."
            raise InputError(f"{quoted(value.text)} cannot be random, as {why}", remedy, key=key)
        if isinstance(given, Expression) and given.measure and not given.measure.admits(value):
            raise InputError(f"{quoted(given.text)} is out of range", "Change it.", key=key)
        return value

    def _check_scale(self, key: str, value: Value | None) -> None:
        if not isinstance(value, float):
            return
        if self.rupture_strain == "normal":
            if value < _LARGEST_LOG / (10 if key == "sigma0" else 1):
                remedy = 'With rupture_strain = "normal", give it in microstrain, such as 2000.'
                raise InputError(f"{value:g} microstrain is too small", remedy, key=key)
        elif key == "sigma0" and not 0 < value <= 3:
            remedy = "It is the standard deviation of ln(strain): above 0, and at most 3."
            raise InputError(f"{value:g} is out of range", remedy, key=key)
        elif not 0 < value < _LARGEST_LOG:
            remedy = "It is the mean of ln(microstrain): 7.6 for a strain of 0.002."
            raise InputError(f"{value:g} is out of range", remedy, key=key)


def _named(name: str) -> Expression:
    return Expression(name, (name,))


def _formula(template: str, **parts: Any) -> Expression:
    """The template with values in place of its names. Its text is what identifies stored runs."""
    steps = Expression.parse(template).substitute(parts).steps
    text = re.sub(
        r"\w+", lambda word: f"({parts[word[0]]})" if word[0] in parts else word[0], template
    )
    return Expression(text, steps)


def _folded(value: Value, constants: Mapping[str, float]) -> Value:
    """A number, unless the value depends on a random variable."""
    if isinstance(value, Expression) and all(name in constants for name in value.names):
        return float(value(constants))
    return value
