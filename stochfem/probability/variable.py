"""A random variable as a study states it."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, TypeAlias

from pydantic import model_validator

from stochfem.inputs.errors import InputError, under
from stochfem.inputs.measure import Measure, Number, Value
from stochfem.inputs.spec import Spec
from stochfem.inputs.units import Quantity
from stochfem.probability import distributions
from stochfem.probability.external import ExternalDistribution
from stochfem.probability.families import POSITIVE, from_moments
from stochfem.probability.marginal import Constant, Marginal, Truncated

Parameter: TypeAlias = Annotated[Value | Quantity, Measure(None)]
Family: TypeAlias = Literal[
    "normal", "lognormal", "gumbel", "gamma", "weibull", "exponential", "uniform", "davenport"
]

_MOMENTS = ("mean", "std", "cov", "bias")
_NUMBERS = (*_MOMENTS, "nominal", "lower", "upper", "a", "b")
_LARGEST, _LARGEST_COV = 1e100, 100.0


class Variable(Spec):
    """A random variable: a distribution, given by the mean and scatter of the physical quantity.

    Give `dist` with `mean` and `std` or `cov`; or with `nominal`, `bias` and `cov`. A value is in
    the unit of the key that the variable feeds, unless it is text with a unit ("35 kN/m").

    Example:
        >>> import stochfem as sf
        >>> fy = sf.Variable(dist="lognormal", nominal=420, bias=1.145, cov=0.05)
        >>> sf.Variable(dist="Normal", mean=30, sd=4, lower=0).std
        4.0
    """

    aliases: ClassVar[Mapping[str, str]] = {"type": "dist", "min": "lower", "max": "upper"}

    dist: Family | None = None
    """The family of distribution. It is needed unless `preset`, `file` or `distribution` is given.
    """
    mean: Parameter | None = None
    """The mean, before any truncation."""
    std: Parameter | None = None
    """The standard deviation, before any truncation."""
    cov: Number | None = None
    """The coefficient of variation, in place of `std`."""
    nominal: Parameter | None = None
    """The nominal value, which design strengths and code checks use. Default: the mean, or 1 with a
    `preset`.
    """
    bias: Number | None = None
    """The mean over `nominal`, in place of `mean`."""
    lower: Parameter | None = None
    """Truncates the distribution below. It is also a uniform distribution's lower end."""
    upper: Parameter | None = None
    """Truncates the distribution above. It is also a uniform distribution's upper end."""
    a: Number | None = None
    """a of Davenport's distribution, F(x) = exp(−a exp(−x² / 2b²))."""
    b: Parameter | None = None
    """b of Davenport's distribution."""
    per: Literal["member", "storey"] | None = None
    """The part of the frame that gets a draw of its own. Default: one draw for the frame."""
    correlation_length: Annotated[float, Measure("m", above=0, fixed=True)] | None = None
    """Correlates the draws of `per` by exp(−distance / length). Default: independent draws."""
    file: Path | None = None
    """A CSV or .xlsx file of test results, to which the distribution is fitted."""
    column: str | int | None = None
    """The header or number of the column of `file`. Default: the only one of measurements."""
    sheet: str | None = None
    """The sheet of the workbook. Default: the only one with numbers."""
    preset: str | None = None
    """The name of published statistics, such as "sakka-live", which give `dist`, `bias` and `cov`.
    """
    distribution: Any = None
    """From Python, a frozen SciPy or chaospy distribution, in place of `dist` and its parameters.
    """

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, given: Any) -> Any:
        # `dist` and `distribution` are told apart by what they hold: a name or an object.
        if isinstance(given, Mapping):
            keys = [key for key in given if cls.key_for(str(key)) in ("dist", "distribution")]
            if len(keys) == 1 and given[keys[0]] is not None:
                given = dict(given)
                value = given.pop(keys[0])
                given["distribution" if hasattr(value, "cdf") else "dist"] = value
        return super()._respell(given)  # type: ignore[operator]

    @model_validator(mode="after")
    def _check_keys(self) -> "Variable":
        if self.correlation_length is not None and self.per is None:
            raise InputError(
                "it needs one draw for each member or storey",
                'Add per = "member" or per = "storey".',
                key="correlation_length",
            )
        if self.file is None and (self.column, self.sheet) != (None, None):
            raise InputError("it is missing", "Name the file that holds the column.", key="file")
        if self.std is not None:
            self._refuse(("cov",), "`std` gives the scatter already")
        if self.mean is not None:
            self._refuse(("bias",), "`mean` is given already")
        if self.dist != "davenport":
            self._refuse(("a", "b"), "it belongs to the davenport distribution")
        if self.distribution is not None:
            self._refuse((*_MOMENTS, "dist", "file", "preset"), "`distribution` settles it")
        elif self.file is not None:
            self._refuse((*_MOMENTS, "preset"), "the fit to `file` settles it")
        elif self.preset is None:
            self._check_family()
        return self

    def _check_family(self) -> None:
        if self.dist is None:
            raise InputError("it is missing", 'Name one, such as dist = "normal".', key="dist")
        if self.dist == "davenport":
            self._refuse(_MOMENTS, "a davenport distribution is given by `a` and `b`")
            self._require("a", "b")
        elif self.dist == "uniform" and self.std is None and self.cov is None:
            self._require("lower", "upper")
            self._refuse(_MOMENTS, "`lower` and `upper` settle a uniform distribution")
        else:
            if self.mean is None and (self.nominal is None or self.bias is None):
                key = "mean" if self.nominal is None else "bias"
                raise InputError("it is missing", "Give `mean`, or `nominal` and `bias`.", key=key)
            if self.dist == "exponential":
                self._refuse(("std", "cov"), "an exponential's scatter equals its mean")
            elif self.std is None and self.cov is None:
                raise InputError("it is missing", "Give `std` or `cov`.", key="std")

    def _refuse(self, keys: tuple[str, ...], reason: str) -> None:
        for key in keys:
            if getattr(self, key) is not None:
                raise InputError(f"it cannot be used here: {reason}", "Remove it.", key=key)

    def _require(self, *keys: str) -> None:
        for key in keys:
            if getattr(self, key) is None:
                raise InputError("it is missing", f"A {self.dist} distribution needs it.", key=key)

    def marginal(self, read: Callable[[Any], float] = float) -> Marginal:
        """Its distribution. `read` turns each parameter into a number in the variable's unit."""
        if self.preset is not None:
            raise InputError("it has not been looked up", "Use it in a study.", key="preset")
        numbers = {}
        for key in _NUMBERS:
            if (value := getattr(self, key)) is not None:
                with under(key):
                    numbers[key] = Measure(above=-_LARGEST, below=_LARGEST).checked(read(value))
        lower, upper = numbers.get("lower", -math.inf), numbers.get("upper", math.inf)
        if lower > upper:
            problem = f"{lower:g} is above `upper`, {upper:g}"
            raise InputError(problem, "Swap them, or check their units.", key="lower")
        if lower == upper:
            result: Marginal = Constant(lower)
        elif self.dist == "uniform" and self.file is None and not numbers.keys() & {"std", "cov"}:
            result = distributions.Uniform(lower, upper)
        else:
            result = _truncated(self._parent(numbers), lower, upper)
        result.nominal = numbers.get("nominal")
        return result

    def _parent(self, numbers: dict[str, float]) -> Marginal:
        if self.distribution is not None:
            return ExternalDistribution(self.distribution)
        if self.file is not None:
            from stochfem.probability.fitting import fit_column

            fit = fit_column(self.file, self.column, self.dist, self.sheet)
            return from_moments(fit.dist, fit.mean, fit.std)
        for key in ("a", "b", "bias"):
            with under(key):
                Measure(above=0).checked(numbers.get(key, 1.0))
        for key in ("std", "cov"):
            with under(key):
                Measure(at_least=0).checked(numbers.get(key, 0.0))
        if self.dist == "davenport":
            return distributions.Davenport(numbers["a"], numbers["b"])
        mean = numbers["mean"] if "mean" in numbers else numbers["nominal"] * numbers["bias"]
        std = numbers.get("std", numbers.get("cov", 1.0) * abs(mean))
        with under("cov" if "cov" in numbers else "std"):
            if self.dist in POSITIVE and std > _LARGEST_COV * mean > 0:
                raise InputError(f"the CoV is over {_LARGEST_COV:g}", "Check its unit.")
        with under("mean" if "mean" in numbers else "nominal"):
            return from_moments(str(self.dist), mean, std)


def _truncated(parent: Marginal, lower: float, upper: float) -> Marginal:
    if (lower, upper) == (-math.inf, math.inf):
        return parent
    if isinstance(parent, Constant):
        if lower <= parent.mean <= upper:
            return parent
    elif (result := Truncated(parent, lower, upper)).mass > 1e-100:
        return result
    raise InputError(
        f"the distribution has no probability between {lower:g} and {upper:g}",
        "Check the bounds and their unit.",
        key="lower" if lower > parent.mean else "upper",
    )
