"""Probabilities with their 95% intervals, and the running averages that give them."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from stochfem.inputs.arrays import Array, Mask

Z95 = 1.959963984540054


class Probability(NamedTuple):
    """An estimate with its 95% interval."""

    pf: float
    low: float
    high: float

    @property
    def cov(self) -> float:
        """The coefficient of variation that the interval's width stands for."""
        return (self.high - self.low) / (2 * Z95 * self.pf) if self.pf > 0 else math.inf

    def widened(self, share: float) -> "Probability":
        """With a further error of this share of Pf."""
        return Probability(self.pf, self.low / (1 + share), min(self.high * (1 + share), 1.0))


def beta_of(pf: float | None) -> float | None:
    """The generalised reliability index; None where it is infinite."""
    return -float(ndtri(pf)) + 0.0 if pf is not None and 0 < pf < 1 else None


def within(pf: float, error: float) -> Probability:
    """The interval for a bound on the error. Below Pf it shrinks by the factor that it grows."""
    return Probability(pf, pf * pf / (pf + error) if pf else 0.0, min(pf + error, 1.0))


def binomial(failures: float, count: float) -> Probability:
    """Clopper and Pearson's interval. With no failures, or no survivors, it is one-sided."""
    if failures <= 0:
        return Probability(0.0, 0.0, -math.expm1(math.log(0.05) / count))
    if failures >= count:
        return Probability(1.0, 0.05 ** (1 / count), 1.0)
    low = betaincinv(failures, count - failures + 1, 0.025)
    high = betaincinv(failures + 1, count - failures, 0.975)
    return Probability(failures / count, float(low), float(high))


def from_error(pf: float, error: float, freedom: float = math.inf) -> Probability:
    """The interval for a standard error: symmetric in the log-odds, so within 0 to 1."""
    if not 0 < pf < 1:
        pf = min(max(pf, 0.0), 1.0)
        return Probability(pf, max(pf - Z95 * error, 0.0), min(pf + Z95 * error, 1.0))
    quantile = Z95 if freedom > 1e4 else float(stdtrit(max(freedom, 1.0), 0.975))
    factor = math.exp(min(quantile * error / (pf * (1 - pf)), 50.0))
    return Probability(pf, pf / (pf + (1 - pf) * factor), pf * factor / (pf * factor + 1 - pf))


@dataclass
class Average:
    """The running mean of terms whose expectation is Pf: indicators, chances or weights."""

    count: int = 0
    total: float = 0.0
    squares: float = 0.0
    fourths: float = 0.0
    largest: float = 0.0
    binary: bool = True

    def add(self, terms: Array | Mask) -> None:
        self.count += len(terms)
        if terms.dtype == bool:
            self.total += np.count_nonzero(terms)
            return
        squares = np.square(terms)
        self.binary = False
        self.total += float(terms.sum())
        self.squares += float(squares.sum())
        self.fourths += float(np.square(squares).sum())
        self.largest = max(self.largest, float(terms.max(initial=0.0)))

    @property
    def effective(self) -> float:
        """The count of equal terms that would be as telling as these."""
        if self.binary:
            return self.total
        return self.total**2 / self.squares if self.squares else 0.0

    def probability(self) -> Probability:
        if self.binary or not self.fourths or self.count < 2:
            return binomial(self.total, self.count)._replace(pf=self.total / self.count)
        mean = self.total / self.count
        error = math.sqrt(max(self.squares / self.count - mean**2, 0.0) / (self.count - 1))
        # A variance that rests on a few large terms is itself uncertain (Satterthwaite).
        return from_error(mean, error, min(2 * self.squares**2 / self.fourths, self.count - 1))


@dataclass
class History:
    """How an estimate and its interval moved as samples were added."""

    rows: list[tuple[float, ...]] = field(default_factory=list)
    _next: int = 16

    def note(self, count: int, probability: Probability) -> None:
        self.rows.append((count, *probability))

    def extend(self, average: Average, terms: Array | Mask) -> None:
        """Add terms to an average, noting it at counts that grow by half."""
        while len(terms) >= (due := max(self._next - average.count, 0)):
            average.add(terms[:due])
            self.note(average.count, average.probability())
            terms, self._next = terms[due:], average.count * 3 // 2
        average.add(terms)

    def data(self, last: Average | None = None) -> dict[str, Any]:
        rows = self.rows + ([(last.count, *last.probability())] if last else [])
        columns = zip(("samples", *Probability._fields), np.array(rows).T, strict=True)
        return {"convergence": dict(columns)}
