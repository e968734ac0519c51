"""Studies that nobody chose: ordinary ingredients composed at random, with a known Pf.

A seed gives the same study every time. Its truth owes nothing to stochfem: see `quantities` and
`modes`. Run `python -m tests.generated.studies SEED` to read one.
"""

import math
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import optimize, special

from stochfem.reliability.problem import Cost
from tests.generated.ingredients import Composer
from tests.generated.modes import COARSE, Margin, probability
from tests.generated.quantities import rounded
from tests.reliability.problems import build

COSTS = {"formula": Cost.FORMULA, "moderate": Cost.MODERATE, "costly": Cost.COSTLY}
MOST_VARIABLES = 50
# Each kind of mode, and how often it is drawn.
KINDS = {
    "resistance and load": 4,
    "alternative loads": 4,
    "heavy tail": 1,
    "fixed limit": 1.5,
    "sum of many loads": 1.5,
    "sum of many strengths": 1.5,
    "strength drops": 2,
    "strength drops under load": 1.5,
    "load jumps": 1.5,
    "rare event": 2,
    "links with one load": 1.5,
    "links with a fixed load": 1,
    "links with own loads": 1,
    "parallel paths": 1,
    "parallel modes": 1.5,
}
_PREAMBLE = """\
from functools import reduce

import numpy as np


def min(*values):
    return reduce(np.minimum, values)


def max(*values):
    return reduce(np.maximum, values)
"""


def names_in(formulas, variables):
    """Those of `variables` that `formulas` read."""
    words = set(re.findall(r"\b[A-Za-z]\w*", " ".join(formulas)))
    return [name for name in variables if name in words]


def python_source(formulas, inputs):
    """A module whose vectorised function `model` returns each of `formulas` by name."""
    rows = "".join(f'        "{name}": {text},\n' for name, text in formulas.items())
    return f"{_PREAMBLE}\n\ndef model({', '.join(inputs)}):\n    return {{\n{rows}    }}\n"


def python_function(formulas, inputs):
    module = {}
    exec(python_source(formulas, inputs), module)
    return module["model"]


def limit_states(reliability):
    """The formulas of a `[reliability]` table, by name."""
    if "resistance" in reliability:
        return {"g": f"{reliability['resistance']} - ({reliability['load']})"}
    return reliability.get("limit_states") or {"g": reliability["limit_state"]}


class CountedFunction:
    """A black box that counts the distinct samples it is given, as a store of results would."""

    def __init__(self, function):
        self._function, self._seen = function, set()

    def __call__(self, **columns):
        rows = np.column_stack([*columns.values()])
        self._seen.update(hash(row.tobytes()) for row in rows)
        with np.errstate(all="ignore"):
            return self._function(**columns)

    @property
    def calls(self):
        return len(self._seen)


@dataclass(frozen=True)
class Generated:
    """One study, as a formula and as a black box, with its true Pf."""

    seed: int
    pf: float
    ingredients: tuple[str, ...]
    variables: dict[str, dict]
    reliability: dict
    """The `[reliability]` table of the formula."""
    responses: dict[str, str]
    """The formulas that the black box hides."""
    inputs: tuple[str, ...]
    """What the black box takes, with any variables that it ignores."""
    blind_reliability: dict
    """The `[reliability]` table that reads the black box's responses."""

    @property
    def beta(self):
        return float(-special.ndtri(self.pf))

    @property
    def description(self):
        lines = [f"Seed {self.seed}: Pf = {self.pf:.4g}, β = {self.beta:.2f}"]
        lines.append(f"Ingredients: {', '.join(self.ingredients)}")
        for name, keys in self.variables.items():
            numbers = ", ".join(f"{key} {x:g}" for key, x in keys.items() if key != "dist")
            lines.append(f"  {name}: {keys['dist']}, {numbers}")
        for title, formulas in [
            ("As a formula", limit_states(self.reliability)),
            ("The black box computes", self.responses),
            ("Its limit states", limit_states(self.blind_reliability)),
        ]:
            lines += [f"{title}:", *(f"  {name} = {text}" for name, text in formulas.items())]
        return "\n".join(lines)

    def tables(self, cost="formula", folder=None, **options):
        """The tables for `stochfem.Study`. A black box is written to model.py in `folder`.

        `cost` is one of COSTS, and `options` are further keys of `[reliability]`.
        """
        if cost == "formula":
            return {"variables": self.variables, "reliability": self.reliability | options}
        file = Path(folder) / "model.py"
        file.write_text(python_source(self.responses, self.inputs), encoding="utf-8")
        analysis = {"file": str(file), "function": "model", "vectorised": True, "cost": cost}
        return {
            "variables": self.variables,
            "analysis": {"type": "python", **analysis},
            "reliability": self.blind_reliability | options,
        }

    def build(self, cost="formula", **options):
        """The problem, its options, and its `CountedFunction` (None for a formula), in process."""
        if cost == "formula":
            # A study leaves out the variables that nothing reads.
            used = names_in(limit_states(self.reliability).values(), self.variables)
            variables = {name: self.variables[name] for name in used}
            return *build(variables, **self.reliability, **options), None
        function = CountedFunction(python_function(self.responses, self.inputs))
        keys = self.blind_reliability | options
        return *build(self.variables, COSTS[cost], function, self.inputs, **keys), function


def generate(seed):
    """The study of this seed. Its β is near a number drawn evenly from 2 to 5.5."""
    rng = np.random.default_rng(seed)
    pf = float(special.ndtr(-rng.uniform(2, 5.5)))
    while True:
        composer = Composer(rng)
        modes, targets, shared = _compose(composer, pf)
        if 2 <= len(composer.variables) <= MOST_VARIABLES:
            break
    sizes = [_size(mode, target, shared) for mode, target in zip(modes, targets, strict=True)]
    read = names_in([mode.formula(1, str) for mode in modes], composer.variables)
    variables = {name: composer.variables[name] for name in read}
    composer.variables = dict(variables)
    if len(read) < MOST_VARIABLES and composer.chance(0.25):
        composer.idle_variables(min(composer.count(14) - 2, MOST_VARIABLES - len(read)))
    idle = [name for name in composer.variables if name not in read]

    apart = composer.chance(0.5)
    if apart and len(modes) > 1:
        composer.ingredients.add("several limit states")
    reliability, responses = _reliability(modes, sizes, apart, str), {}

    def analysed(formula, stem="response"):
        responses[name := f"{stem}{len(responses) + 1}"] = formula
        return name

    if composer.chance(0.55):
        blind = _reliability(modes, sizes, apart, analysed)
    else:
        margins = {k: analysed(text, "margin") for k, text in limit_states(reliability).items()}
        blind = {"limit_states": margins} if len(margins) > 1 else {"limit_state": margins["g"]}
    inputs = (*names_in(responses.values(), variables), *idle)
    if len(inputs) < len(composer.variables):
        composer.ingredients.add("loads outside")
    return Generated(
        seed,
        probability(modes, sizes, shared),
        tuple(sorted(composer.ingredients)),
        composer.variables,
        reliability,
        responses,
        inputs,
        blind,
    )


def _compose(composer, pf):
    """One to three modes in series, the probability meant for each, and their shared load."""
    count = composer.rng.choice([1, 2, 3], p=[0.6, 0.28, 0.12])
    weights = np.array([*KINDS.values()])
    kinds = composer.rng.choice([*KINDS], count, p=weights / weights.sum()).tolist()
    comparable = composer.chance(0.5)
    if count > 1:
        composer.ingredients.add(f"series of {'comparable' if comparable else 'unequal'} modes")
    shares = np.array([composer.log_between(0.3 if comparable else 1e-3, 1) for _ in kinds])
    targets = pf * shares / shares.sum()
    can_share = sum({"links with own loads": 0, "parallel modes": 2}.get(k, 1) for k in kinds) > 1
    shared = None
    if "strength drops under load" in kinds or (can_share and composer.chance(0.4)):
        composer.ingredients.add("shared load")
        shared = composer.shared_load()
    room = MOST_VARIABLES // count
    modes = [composer.mode(k, p, room, shared) for k, p in zip(kinds, targets, strict=True)]
    return modes, targets, shared


def _size(mode, pf, shared):
    """The size, to four digits, at which `mode` fails with a probability near `pf`."""

    def excess(log_size):
        return math.log(probability([mode], [math.exp(log_size)], shared, COARSE) / pf + 1e-9)

    return rounded(math.exp(optimize.brentq(excess, -22, 22, xtol=1e-3)), 4)


def _reliability(modes, sizes, apart, analysed):
    """The `[reliability]` table, with the modes as separate limit states if `apart`."""
    first = modes[0]
    if apart and len(modes) == 1 and isinstance(first, Margin) and not first.as_ratio:
        return dict(zip(("resistance", "load"), first.sides(sizes[0], analysed), strict=True))
    formulas = [mode.formula(size, analysed) for mode, size in zip(modes, sizes, strict=True)]
    if len(modes) == 1:
        return {"limit_state": formulas[0]}
    if apart:
        return {"limit_states": {f"mode{k}": text for k, text in enumerate(formulas, 1)}}
    return {"limit_state": f"min({', '.join(formulas)})"}


if __name__ == "__main__":
    print("\n\n".join(generate(int(seed)).description for seed in sys.argv[1:]))
