"""Random quantities that know both their formula and their distribution, from SciPy alone.

The parts of a quantity are independent. Extremes and jumps have closed forms. Sums are convolved
on a lattice, and products on a lattice of logarithms. The convolution is direct, not by FFT, and
each tail is summed from its own end, so that probabilities of 1e-10 keep their relative accuracy.
"""

import math
from functools import cached_property, reduce

import numpy as np
from scipy import optimize, special, stats

REACH = 7.3
"""Standard deviations kept each way. The 1e-13 beyond them is lumped into the last cell."""
LATTICE = 8000
"""Cells across a sum or a product."""


def step(x):
    """The formula of 1 where `x` is positive, and 0 elsewhere."""
    return f"max(0, min(1, 1e12 * ({x})))"


def rounded(x, digits=3):
    return float(f"{x:.{digits}g}")


def frozen(keys):
    """SciPy's distribution for an entry of `[variables]`."""
    if keys["dist"] == "uniform":
        return stats.uniform(keys["lower"], keys["upper"] - keys["lower"])
    mean, cov = keys["mean"], keys["cov"]
    match keys["dist"]:
        case "normal":
            return stats.norm(mean, mean * cov)
        case "lognormal":
            return stats.lognorm(math.sqrt(math.log1p(cov**2)), scale=mean / math.hypot(1, cov))
        case "gumbel":
            scale = mean * cov * math.sqrt(6) / math.pi
            return stats.gumbel_r(mean - np.euler_gamma * scale, scale)
        case "gamma":
            return stats.gamma(cov**-2, scale=mean * cov**2)
    shape = optimize.brentq(
        lambda k: special.gamma(1 + 2 / k) / special.gamma(1 + 1 / k) ** 2 - 1 - cov**2, 0.3, 1000
    )
    return stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))


class Quantity:
    """A formula `text`, with `cdf(x)`, `sf(x)` and the range from `low` to `high`."""

    def masses(self, edges):
        """The probability of each cell. The two outer cells take the tails."""
        inner = edges[1:-1]
        below, above = np.r_[0, self.cdf(inner), 1], np.r_[1, self.sf(inner), 0]
        return np.maximum(np.where(below[1:] < 0.5, np.diff(below), -np.diff(above)), 0)

    @cached_property
    def _scores(self):
        x = np.linspace(self.low, self.high, 4000)
        below, above = np.maximum(self.cdf(x), 1e-300), np.maximum(self.sf(x), 1e-300)
        return np.where(below < 0.5, special.ndtri(below), -special.ndtri(above)), x

    def at_score(self, u):
        """Roughly, the value that is not exceeded with probability Φ(u)."""
        return np.interp(u, *self._scores)

    def atoms(self, count, cuts=()):
        """Values and probabilities for the midpoint rule. No cell straddles any of `cuts`."""
        by_score = self.at_score(np.linspace(-REACH, REACH, count))
        edges = np.unique(np.r_[by_score, np.linspace(self.low, self.high, count // 2), cuts])
        return (edges[:-1] + edges[1:]) / 2, self.masses(edges)


class Constant(Quantity):
    """A plain number, such as a drift limit."""

    def __init__(self, value):
        self.text, self.low, self.high = f"{value:g}", value, value

    def atoms(self, count, cuts=()):
        return np.array([self.low]), np.ones(1)


class Variable(Quantity):
    """One entry of `[variables]`."""

    def __init__(self, name, keys):
        law = frozen(keys)
        self.text, self.cdf, self.sf = name, law.cdf, law.sf
        self.low, self.high = law.ppf(special.ndtr(-REACH)), law.isf(special.ndtr(-REACH))


class Scaled(Quantity):
    """A positive number times a quantity."""

    def __init__(self, factor, part):
        self.text = part.text if factor == 1 else f"{factor:g} * {part.text}"
        self.low, self.high = factor * part.low, factor * part.high
        self.cdf, self.sf = lambda x: part.cdf(x / factor), lambda x: part.sf(x / factor)


def any_of(chances):
    """The probability of at least one of several independent events."""
    return reduce(lambda p, q: p + q - p * q, chances)


class Largest(Quantity):
    """Alternative loads, or the strongest of parallel load paths."""

    def __init__(self, parts):
        self.text = f"max({', '.join(part.text for part in parts)})"
        self.low, self.high = max(p.low for p in parts), max(p.high for p in parts)
        self.cdf = lambda x: math.prod(part.cdf(x) for part in parts)
        self.sf = lambda x: any_of(part.sf(x) for part in parts)


class Smallest(Quantity):
    """The weakest link."""

    def __init__(self, parts):
        self.text = f"min({', '.join(part.text for part in parts)})"
        self.low, self.high = min(p.low for p in parts), min(p.high for p in parts)
        self.cdf = lambda x: any_of(part.cdf(x) for part in parts)
        self.sf = lambda x: math.prod(part.sf(x) for part in parts)


class Switched(Quantity):
    """A quantity that is multiplied by `factor` once another, `trigger`, passes `threshold`."""

    def __init__(self, part, factor, trigger, threshold):
        past = step(f"{trigger.text} - {threshold:g}")
        self.text = f"{part.text} * (1 {'-+'[factor > 1]} {abs(factor - 1):g} * {past})"
        self.low, self.high = part.low * min(1, factor), part.high * max(1, factor)
        p = float(trigger.sf(threshold))
        self.cdf = lambda x: (1 - p) * part.cdf(x) + p * part.cdf(x / factor)
        self.sf = lambda x: (1 - p) * part.sf(x) + p * part.sf(x / factor)


class Amplified(Quantity):
    """A load that jumps by `factor` once it passes `threshold` itself, as in ponding."""

    def __init__(self, part, factor, threshold):
        self.text = f"{part.text} * (1 + {factor - 1:g} * {step(f'{part.text} - {threshold:g}')})"
        self.low, self.high = part.low, part.high * factor

        def before(x):
            return np.minimum(x, np.maximum(threshold, x / factor))

        self.cdf, self.sf = lambda x: part.cdf(before(x)), lambda x: part.sf(before(x))


class Occasional(Quantity):
    """A load that acts only where `switch`, uniform on (0, 1), is under `chance`."""

    def __init__(self, part, switch, chance):
        self.text = f"{step(f'{chance:g} - {switch.text}')} * {part.text}"
        self.low, self.high = min(0, part.low), part.high
        self.cdf = lambda x: (1 - chance) * (x >= 0) + chance * part.cdf(x)
        self.sf = lambda x: (1 - chance) * (x < 0) + chance * part.sf(x)


class Sum(Quantity):
    """A sum of independent quantities."""

    forward = backward = staticmethod(np.asarray)

    def __init__(self, parts):
        self.text = self.written([part.text for part in parts])
        ranges = [self.range_of(part) for part in parts]
        width = sum(high - low for low, high in ranges) / LATTICE / max(1, len(parts) / 8)
        first, masses = 0, np.ones(1)
        for part, (low, high) in zip(parts, ranges, strict=True):
            start, more = self._on_lattice(part, low, high, width)
            masses = np.convolve(masses, more)
            kept = np.flatnonzero(masses > 1e-22)
            first, masses = first + start + kept[0], masses[kept[0] : kept[-1] + 1]
        self._edges = (first - 0.5 + np.arange(len(masses) + 1)) * width
        below, above = np.r_[0, np.cumsum(masses)], np.r_[np.cumsum(masses[::-1])[::-1], 0]
        self._below, self._above = np.log(below + 1e-300), np.log(above + 1e-300)
        inside = np.flatnonzero(np.minimum(below, above) > special.ndtr(-REACH))
        self.low, self.high = self.backward(self._edges[[inside[0] - 1, inside[-1] + 1]])

    def written(self, texts):
        return f"({' + '.join(texts)})"

    def range_of(self, part):
        return part.low, part.high

    def _on_lattice(self, part, low, high, width):
        """The first node and the masses. A narrow part is split finely, to keep its mean."""
        start, end = math.floor(low / width), math.ceil(high / width)
        split = math.ceil(200 / (end - start))
        nodes = np.arange((end - start) * split + 1) / split
        edges = (start + np.r_[nodes, nodes[-1] + 1 / split] - 0.5 / split) * width
        masses, left, size = part.masses(self.backward(edges)), nodes.astype(int), end - start + 2
        share = masses * (nodes - left)
        return start, np.bincount(left, masses - share, size) + np.bincount(left + 1, share, size)

    def cdf(self, x):
        return np.exp(np.interp(self.forward(x), self._edges, self._below))

    def sf(self, x):
        return np.exp(np.interp(self.forward(x), self._edges, self._above))


class Product(Sum):
    """A product of independent quantities, of which only positive values matter."""

    forward = staticmethod(lambda x: np.log(np.maximum(x, 1e-300)))
    backward = staticmethod(np.exp)

    def written(self, texts):
        return " * ".join(texts)

    def range_of(self, part):
        return math.log(max(part.low, 1e-3 * part.at_score(0))), math.log(part.high)


def combined(kind, parts):
    """`kind(parts)`, or the only part."""
    return kind(parts) if len(parts) > 1 else parts[0]
