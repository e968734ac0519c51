"""Limit states with known Pf.

CHALLENGE holds problems of the TNO reliability challenge, as otbenchmark states them. Their Pf is
otbenchmark's, except where a closed form or a one-dimensional integral gives more digits.
TRAPS holds problems made to mislead a search, each with a closed form.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from stochfem.inputs.expression import Expression
from stochfem.probability.responses import Responses
from stochfem.probability.space import RandomSpace
from stochfem.probability.variable import Variable
from stochfem.reliability.options import Reliability
from stochfem.reliability.problem import Cost, Problem
from stochfem.reliability.registry import estimate


def tail(beta):
    return float(special.ndtr(-beta))


def either(*chances):
    return -math.expm1(sum(math.log1p(-p) for p in chances))


def expected(function):
    """Of a function of one standard normal variable."""
    x = np.linspace(-9, 9, 180_001)
    return float(np.trapezoid(function(x) * np.exp(-(x**2) / 2), x) / math.sqrt(2 * math.pi))


def normal(mean=0, std=1):
    return {"dist": "normal", "mean": mean, "std": std}


def lognormal(mean, std):
    return {"dist": "lognormal", "mean": mean, "std": std}


def uniform(lower, upper):
    return {"dist": "uniform", "lower": lower, "upper": upper}


def joined(template, first, last, between=" + "):
    return between.join(template.format(k) for k in range(first, last + 1))


def step(x):
    """0 below zero and 1 above it."""
    return f"max(0, min(1, 1e300*({x})))"


def build(variables, cost=Cost.FORMULA, analysis=None, inputs=None, pairs=(), **options):
    """A problem and its options. `analysis` maps columns to a dict of responses."""
    settings = Reliability(**options)
    marginals = {name: Variable(**keys).marginal() for name, keys in variables.items()}
    problem = Problem(
        RandomSpace(marginals, pairs),
        settings.expressions(),
        settings.resistance,
        settings.load,
        respond=analysis and (lambda columns, size: _responses(analysis(**columns))),
        analysis_inputs=tuple(inputs or variables) if analysis else (),
        cost=cost,
    )
    return problem, settings


def _responses(result):
    return result if isinstance(result, Responses) else Responses.completed(result)


def solve(variables, **keys):
    return estimate(*build(variables, **keys))


def codes(result):
    return [warning.code for warning in result.warnings]


def holds(result, pf):
    return result.interval[0] <= pf <= result.interval[1]


@dataclass(frozen=True)
class Known:
    g: str
    pf: float
    distributions: list = field(default_factory=lambda: [normal()] * 2)

    @property
    def variables(self):
        return {f"x{k}": keys for k, keys in enumerate(self.distributions, 1)}

    def solve(self, **options):
        return solve(self.variables, limit_state=self.g, **options)

    def solve_blind(self, cost=Cost.FORMULA, **options):
        """As an analysis, whose formula no method can read."""
        g = Expression.parse(self.g)
        return solve(
            self.variables, cost=cost, analysis=lambda **x: {"y": g(x)}, limit_state="y", **options
        )


N = [normal()]
_ABS_PRODUCT = expected(lambda x: 2 * special.ndtr(-12.5 / np.maximum(abs(x), 1e-9)))
_RP77 = expected(
    lambda z: np.where(z <= 1, special.ndtr((z - 6) / 1.25**0.5), special.ndtr(-4 - z))
)

CHALLENGE = {
    "RP8": Known(
        "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6",
        7.89807e-4,
        [lognormal(120, 12)] * 4 + [lognormal(50, 10), lognormal(40, 8)],
    ),
    "RP14": Known(
        "x1 - 32/(pi*x2**3)*sqrt(x3**2*x4**2/16 + x5**2)",
        7.7187e-4,
        [
            uniform(70, 80),
            normal(39, 0.1),
            {"dist": "gumbel", "mean": 1500, "std": 350},
            normal(400, 0.1),
            normal(250_000, 35_000),
        ],
    ),
    "RP22": Known("2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)**2", 4.207306e-3),
    "RP24": Known(
        "2.5 - 0.2357*(x1 - x2) + 0.00463*(x1 + x2 - 20)**4", 2.86e-3, [normal(10, 3)] * 2
    ),
    "RP25": Known("max(x1**2 - 8*x2 + 16, -16*x1 + x2 + 32)", 4.148566e-5),
    "RP28": Known(
        "x1*x2 - 146.14",
        expected(
            lambda z: special.ndtr(
                (146.14 / np.maximum(78064 + 11710 * z, 1e-9) - 0.0104) / 0.00156
            )
        ),
        [normal(78064, 11710), normal(0.0104, 0.00156)],
    ),
    "RP31": Known("2 - x2 + 256*x1**4", 3.226681e-3),
    "RP33": Known("min(3*sqrt(3) - x1 - x2 - x3, 3 - x3)", 2.57e-3, N * 3),
    "RP35": Known("min(2 - x2 + exp(-0.1*x1**2) + (0.2*x1)**4, 4.5 - x1*x2)", 3.478946e-3),
    "RP38": Known(
        "155900 - x1*x2**3/(2*x3**3)*(x4**2 - 4*x5*x6*x7**2 + x4*(x6 + 4*x5 + 2*x6*x7))"
        "/(x4*x5*(x4 + x6 + 2*x6*x7))",
        8.1e-3,
        [normal(mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036)],
    ),
    "RP53": Known("sin(5*x1/2) + 2 - (x1**2 + 4)*(x2 - 1)/20", 3.13e-2, [normal(1.5), normal(2.5)]),
    "RP54": Known(
        joined("x{}", 1, 20) + " - 8.951",
        float(special.gammainc(20, 8.951)),
        [{"dist": "exponential", "mean": 1}] * 20,
    ),
    "RP55": Known(
        "min(0.2 + 0.6*(x1 - x2)**4 - abs(x1 - x2)/sqrt(2), 5/sqrt(2) - 2.2 - abs(x1 - x2))",
        0.5600144,
        [uniform(-1, 1)] * 2,
    ),
    "RP57": Known(
        "min(max(3 - x1**2 + x2**3, 2 - x1 - 8*x2), (x1 + 3)**2 + (x2 + 3)**2 - 4)", 2.84e-2
    ),
    "RP63": Known(
        f"0.1*({joined('x{}**2', 2, 100)}) - 4.5 - x1",
        expected(lambda x: special.gammainc(49.5, np.maximum(5 * (4.5 + x), 0))),
        N * 100,
    ),
    "RP75": Known("3 - x1*x2", 9.819299e-3),
    "RP77": Known(
        f"x1 - x2 - x3 + {step('x3 - 5')}*(2*x3 - x1)",
        _RP77,
        [normal(10, 0.5), normal(), normal(4)],
    ),
    "RP89": Known(
        "min(8 - x1**2 - x2, 6 - x1/5 - x2)",
        expected(lambda x: special.ndtr(-np.minimum(8 - x**2, 6 - x / 5))),
    ),
    "RP91": Known(
        "min(0.847 + 0.96*x2 + 0.986*x3 - 0.216*x4 + 0.077*x2**2 + 0.11*x3**2 + 7/378*x4**2"
        " - x3*x2 - 0.106*x2*x4 - 0.11*x3*x4,"
        " 84000*x1/sqrt(x3**2 + x4**2 - x3*x4 + 3*x5**2) - 1, 84000*x1/abs(x4) - 1)",
        6.97e-4,
        [
            normal(*pair)
            for pair in [(0.07433, 0.005), (0.1, 0.01), (13, 60), (4751, 48), (-684, 11)]
        ],
    ),
    "RP107": Known(f"5*sqrt(10) - ({joined('x{}', 1, 10)})", tail(5), N * 10),
    "RP110": Known(
        "min(min(0.85 - 0.1*x1, 4 - x1), max(2.3 - x2, 0.5 - 0.1*x2))", either(tail(4), tail(5))
    ),
    "RP111": Known("12.5 - abs(x1*x2)", _ABS_PRODUCT),
    "four-branch": Known(
        "min(3 + 0.1*(x1 - x2)**2 - (x1 + x2)/sqrt(2), 3 + 0.1*(x1 - x2)**2 + (x1 + x2)/sqrt(2),"
        " x1 - x2 + 7/sqrt(2), x2 - x1 + 7/sqrt(2))",
        2.222795e-3,
    ),
}

_SUM = f"({joined('x{}', 1, 100)})/10"
_SQUARES = joined("x{}**2", 1, 50)

TRAPS = {
    "even odds": Known("x1 + x2", 0.5),
    "100 in a plane": Known(f"5.2 - {_SUM}", tail(5.2), N * 100),
    "100 on two sides": Known(f"25 - ({_SUM})**2", 2 * tail(5), N * 100),
    "100 regions": Known(f"5.5 - max({joined('x{}', 1, 100, ', ')})", 100 * tail(5.5), N * 100),
    "40 regions": Known(f"5 - max({joined('abs(x{})', 1, 20, ', ')})", 40 * tail(5), N * 20),
    "circle": Known("30 - x1**2 - x2**2", math.exp(-15)),
    "sphere of 10": Known(f"50 - ({joined('x{}**2', 1, 10)})", special.gammaincc(5, 25), N * 10),
    "sphere of 50": Known(f"115 - ({_SQUARES})", special.gammaincc(25, 57.5), N * 50),
    "inside a sphere": Known(f"{_SQUARES} - 16", special.gammainc(25, 8), N * 50),
    "cylinder in 100": Known(
        f"36 - x1**2 - x2**2 - x3**2 + 0*{_SUM}", special.gammaincc(1.5, 18), N * 100
    ),
    "hidden sphere": Known(
        f"min(4.7 - x51, 100*(112 - ({_SQUARES})))",
        either(tail(4.7), special.gammaincc(25, 56)),
        N * 51,
    ),
    "steep branch": Known("min(5.5 - x1, 1000*(4.5 + x2))", either(tail(5.5), tail(4.5))),
    "steep branch in 100": Known(
        f"min(5.5 - {_SUM}, 1000*(5 + {_SUM}))", tail(5.5) + tail(5), N * 100
    ),
    "plateau": Known("min(1, 5 - x1)", tail(5)),
    "plateau in 100": Known(f"min(0.2, 5 - {_SUM})", tail(5), N * 100),
    "pass or fail": Known(f"1 - 2*{step('x1 + x2 - 7')}", tail(7 / 2**0.5)),
    "pass or fail in 20": Known(
        f"1 - 2*{step(joined('x{}', 1, 20) + ' - 20')}", tail(20**0.5), N * 20
    ),
    "cubic": Known("100 - x1**3 + 0*x2", tail(100 ** (1 / 3))),
    "false valley": Known("min(1 + exp(x1), 10*(4.8 - x1)) + 0*x2", tail(4.8)),
    "thin strip": Known("abs(x1 - 3) - 0.001 + 0*x2", tail(2.999) - tail(3.001)),
    "island": Known(
        "min(5 - x1, 50*((x1 + 3)**2 + (x2 - 2)**2 - 0.04))",
        tail(5) + special.chndtr(0.04, 2, 13),
    ),
    "corner of 5": Known(f"max({joined('1.5 - x{}', 1, 5, ', ')})", tail(1.5) ** 5, N * 5),
    "corner of 20": Known(f"max({joined('x{}', 1, 20, ', ')})", 0.5**20, N * 20),
    "ripples": Known(
        "4.5 - x1 + 0.7*sin(6*x2)", expected(lambda x: special.ndtr(-4.5 - 0.7 * np.sin(6 * x)))
    ),
    "noise": Known("4.5 - x1 + 0.02*sin(1e5*x2)", tail(4.5) * 1.002),
    "heavy tails": Known(
        "4000 - x1*x2*x3",
        tail((math.log(4000) + 1.5 * math.log(2)) / math.sqrt(3 * math.log(2))),
        [lognormal(1, 1)] * 3,
    ),
    "uniform corner": Known("x1 + x2 + x3 - 0.01", 1e-6 / 6, [uniform(0, 1)] * 3),
    "100 exponentials": Known(
        f"155 - ({joined('x{}', 1, 100)})",
        special.gammaincc(100, 155),
        [{"dist": "exponential", "mean": 1}] * 100,
    ),
    "pole": Known("1/(4.5 - x1) + 0*x2", tail(4.5)),
}
