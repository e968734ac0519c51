"""The families of distribution that are given by a mean and a standard deviation."""

from collections.abc import Callable

from stochfem.inputs.errors import InputError
from stochfem.probability import distributions
from stochfem.probability.marginal import Constant, Marginal

_FROM_MOMENTS: dict[str, Callable[[float, float], Marginal]] = {
    "normal": distributions.Normal,
    "lognormal": distributions.Lognormal,
    "gumbel": distributions.Gumbel,
    "gamma": distributions.Gamma,
    "weibull": distributions.Weibull,
    "exponential": distributions.Weibull,
    "uniform": lambda mean, std: distributions.Uniform(mean - 3**0.5 * std, mean + 3**0.5 * std),
}
POSITIVE = ("lognormal", "gamma", "weibull", "exponential")


def from_moments(dist: str, mean: float, std: float) -> Marginal:
    """The named distribution with this mean and standard deviation."""
    if std <= 1e-14 * abs(mean):
        return Constant(mean)
    if dist in POSITIVE and mean <= 0:
        raise InputError(
            f"a {dist} variable cannot have a mean of {mean:g}",
            "Give a positive mean, and put any minus sign where the variable is used.",
        )
    return _FROM_MOMENTS[dist](mean, std)
