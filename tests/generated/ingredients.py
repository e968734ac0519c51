"""Ordinary ingredients of a reliability study, drawn at random.

The families and the ranges of scatter are those usual in code calibration, as in the JCSS
Probabilistic Model Code (2001) and Ellingwood and others (1980).
"""

import math

from scipy import special

from tests.generated.modes import Group, Margin
from tests.generated.quantities import (
    Amplified,
    Constant,
    Largest,
    Occasional,
    Product,
    Scaled,
    Smallest,
    Sum,
    Switched,
    Variable,
    combined,
    rounded,
)

# A name, and its families, range of means and range of CoV.
STRENGTHS = {
    "fy": (("lognormal", "normal"), (420, 580), (0.05, 0.09)),
    "fc": (("lognormal", "gamma"), (25, 55), (0.1, 0.2)),
    "ft": (("weibull", "lognormal"), (2.2, 4.2), (0.1, 0.2)),
    "R": (("lognormal", "normal", "weibull", "gamma"), (150, 900), (0.07, 0.12)),
}
# A name, and its families and range of CoV.
LOADS = {
    "L": (("gumbel", "gamma"), (0.18, 0.45)),
    "W": (("gumbel", "weibull"), (0.2, 0.4)),
    "S": (("gumbel", "lognormal", "gamma"), (0.25, 0.55)),
    "T": (("normal", "uniform"), (0.15, 0.3)),
}
# The usual size of a load effect: kN·m, kN, MPa, mm, a drift ratio, N.
SCALES = (200, 200, 800, 12, 25, 0.006, 3e5)


class Composer:
    """Draws the parts of one study, and keeps the variables and ingredients that they use."""

    def __init__(self, rng):
        self.rng, self.variables, self.ingredients = rng, {}, set()

    def chance(self, p):
        return self.rng.random() < p

    def pick(self, options):
        return [*options][self.rng.integers(len(options))]

    def between(self, low, high):
        return rounded(self.rng.uniform(low, high))

    def log_between(self, low, high):
        return rounded(math.exp(self.rng.uniform(math.log(low), math.log(high))))

    def count(self, most):
        """From 3 to `most`, and more often few."""
        return round(self.log_between(3, max(3, most)))

    def declare(self, stem, keys):
        names = (f"{stem}{k}" if k > 1 else stem for k in range(1, 999))
        name = next(name for name in names if name not in self.variables)
        self.variables[name] = keys
        return Variable(name, keys)

    def variable(self, stem, dist, mean, cov):
        if dist == "uniform":
            lower, upper = (rounded(mean * (1 + side * cov * 3**0.5), 4) for side in (-1, 1))
            return self.declare(stem, {"dist": dist, "lower": lower, "upper": upper})
        return self.declare(stem, {"dist": dist, "mean": rounded(mean), "cov": cov})

    def model_factor(self, stem):
        self.ingredients.add("model factor")
        dist = self.pick(["lognormal", "lognormal", "normal"])
        return self.variable(stem, dist, self.between(0.95, 1.15), self.between(0.04, 0.12))

    def like_strengths(self, count, spread=0.0):
        """Strengths of one material, whose means differ by up to `spread`."""
        stem = self.pick(STRENGTHS)
        families, means, covs = STRENGTHS[stem]
        dist, mean, cov = self.pick(families), self.between(*means), self.between(*covs)
        means = mean * (1 + spread * self.rng.random(count))
        return [self.variable(stem, dist, mean, cov) for mean in means]

    def threshold(self, quantity, pf):
        """A value passed from a third as often as failure occurs to 300 times as often."""
        chance = min(0.1, pf * self.log_between(0.3, 300))
        return rounded(float(quantity.at_score(-special.ndtri(chance))), 4)

    def trigger(self):
        """What sets off a cliff: a temperature, a corrosion depth, or a sum of settlements."""
        if self.chance(0.5):
            self.ingredients.add("cliff on one variable")
            stem, dist, mean = self.pick([("heat", "normal", 60), ("rust", "lognormal", 0.4)])
            return self.variable(stem, dist, mean, self.between(0.15, 0.35))
        self.ingredients.add("cliff on a sum")
        dist, cov = self.pick(["normal", "gamma", "lognormal"]), self.between(0.2, 0.35)
        count = self.rng.integers(2, 6)
        return Sum([self.variable("sag", dist, self.between(4, 9), cov) for _ in range(count)])

    def member_strength(self):
        """A material's strength, perhaps with a dimension, or with a second material's share."""
        (strength,) = self.like_strengths(1)
        if self.chance(0.2):
            (other,) = self.like_strengths(1)
            weight = self.between(0.3, 1) * strength.at_score(0) / other.at_score(0)
            strength = Sum([strength, Scaled(rounded(weight), other)])
        if self.chance(0.35):
            dist, depth = self.pick(["normal", "uniform"]), self.between(0.25, 0.7)
            strength = Product(
                [strength, self.variable("d", dist, depth, self.between(0.02, 0.05))]
            )
        return strength

    def variable_load(self, scale, heavy=0.15):
        if self.chance(heavy):
            self.ingredients.add("heavy tail")
            mean = scale * self.between(0.08, 0.3)
            return self.variable("E", "lognormal", mean, self.between(0.6, 1.1))
        stem = self.pick(LOADS)
        families, covs = LOADS[stem]
        mean = scale * self.between(0.25, 0.7)
        return self.variable(stem, self.pick(families), mean, self.between(*covs))

    def dead_load(self, scale):
        return self.variable("D", "normal", scale * self.between(0.3, 0.7), self.between(0.05, 0.1))

    def load(self, kind, scale, pf, room):
        """A load effect of about `scale`. `kind` may name its main ingredient."""
        if kind == "alternative loads":
            count = self.pick([2, 2, 3, 4])
            terms = [Largest([self.variable_load(scale, 0.3) for _ in range(count)])]
        elif kind == "sum of many loads":
            count = self.count(room)
            terms = [Sum([self.variable_load(2 * scale / count, 0.03) for _ in range(count)])]
        else:
            terms = [self.variable_load(scale, 1 if kind == "heavy tail" else 0.12)]
        if kind == "load jumps":
            factor = self.between(1.3, 2.5)
            if self.chance(0.4) and self.variables[terms[0].text]["dist"] != "uniform":
                self.ingredients.add("cliff on one variable")
                terms = [Amplified(terms[0], factor, self.threshold(terms[0], pf))]
            else:
                trigger = self.trigger()
                terms = [Switched(terms[0], factor, trigger, self.threshold(trigger, pf))]
        elif kind == "rare event":
            dist, mean = self.pick(["normal", "lognormal", "gumbel"]), self.between(0.6, 2.5)
            impact = self.variable("A", dist, scale * mean, self.between(0.15, 0.4))
            switch = self.declare("draw", {"dist": "uniform", "lower": 0, "upper": 1})
            terms.append(Occasional(impact, switch, self.log_between(max(1e-4, 2 * pf), 0.1)))
        elif self.chance(0.15):
            terms.append(self.variable_load(scale / 2, 0))
        if self.chance(0.65):
            terms.insert(0, self.dead_load(scale))
        if self.chance(0.12):
            self.ingredients.add("minor variables")
            for _ in range(self.rng.integers(1, 4)):
                dist = self.pick(["normal", "uniform"])
                terms.append(self.variable("finish", dist, scale * self.between(0.01, 0.04), 0.1))
        load = combined(Sum, terms)
        return Product([self.model_factor("theta_E"), load]) if self.chance(0.2) else load

    def shared_load(self):
        """A floor load in kN/m, which acts on every mode."""
        live = self.variable("Q", self.pick(["gumbel", "gamma"]), 12, self.between(0.2, 0.45))
        if self.chance(0.4):
            return live
        return Sum([self.variable("G", "normal", self.between(15, 30), 0.1), live])

    def mode(self, kind, pf, room, shared):
        """A mode of about `room` variables at most, which will be sized to fail with `pf`."""
        self.ingredients.add(kind)
        scale = self.pick(SCALES) * self.between(0.6, 1.6)
        share = rounded(scale * self.between(0.3, 1) / shared.at_score(0)) if shared else 0.0
        if kind == "links with own loads":
            return self.links_with_own_loads(scale, room)
        if kind == "parallel modes":
            return self.parallel_modes(scale, shared, share)
        cliff, factor = None, None
        if kind == "fixed limit":
            strength = Constant(1)
        elif kind in ("links with one load", "links with a fixed load"):
            strength = Smallest(self.like_strengths(self.count(room), self.pick([0, 0, 0.15])))
        elif kind == "parallel paths":
            strength = Largest(self.like_strengths(self.pick([2, 2, 3, 4]), self.pick([0, 0.2])))
        elif kind == "sum of many strengths":
            strengths = self.like_strengths(self.count(room), 0.3)
            strength = Sum([Scaled(self.pick([1, 1, 2]), part) for part in strengths])
        else:
            strength = self.member_strength()
        if kind == "strength drops":
            trigger = self.trigger()
            left = self.between(0.3, 0.75)
            strength = Switched(strength, left, trigger, self.threshold(trigger, pf))
        elif kind == "strength drops under load":
            self.ingredients.add(
                "cliff on a sum" if type(shared) is Sum else "cliff on one variable"
            )
            cliff, share = (
                (self.threshold(shared, pf), self.between(0.3, 0.8)),
                self.pick([0, share]),
            )
        if kind == "links with a fixed load":
            load = Constant(rounded(scale))
        else:
            load = self.load(kind, scale, pf, room)
            if kind != "fixed limit" and self.chance(0.6):
                factor = self.model_factor("theta")
        return Margin(strength, load, factor, shared, share, cliff, self.chance(0.2))

    def links_with_own_loads(self, scale, room):
        strengths = self.like_strengths(self.count(room // 2))
        dist, cov = self.pick(["gumbel", "gamma", "normal", "lognormal"]), self.between(0.12, 0.3)
        margins = [Margin(part, self.variable("P", dist, scale, cov)) for part in strengths]
        spread = self.pick([0, 0.2])
        return Group(margins, [1 + spread * self.rng.random() for _ in margins])

    def parallel_modes(self, scale, shared, share):
        margins = [
            Margin(part, self.variable_load(scale, 0.05), shared=shared, share=share)
            for part in self.like_strengths(self.pick([2, 2, 3]))
        ]
        return Group(margins, [self.between(0.85, 1.2) for _ in margins], parallel=True)

    def idle_variables(self, count):
        """Inputs of a model that this limit state does not feel."""
        self.ingredients.add("idle variables")
        for _ in range(count):
            stem, mean = self.pick([("cover", 35), ("Ec", 31_000), ("density", 24), ("span", 6)])
            dist = self.pick(["normal", "lognormal", "uniform"])
            self.variable(stem, dist, mean, self.between(0.02, 0.12))
