"""From probabilities to an `Estimate`: intervals, and what undetermined samples do to them."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from stochfem.inputs.arrays import Array, Mask
from stochfem.inputs.warning_codes import CodedWarning
from stochfem.probability.responses import Status, undetermined
from stochfem.reliability.estimate import Estimate
from stochfem.reliability.problem import Samples

Z95 = 1.959963984540054
# An estimate is of no use once undetermined samples could change it by this factor.
USABLE_RATIO = 2.0
ROUGH_COV = 0.2
_NEGLIGIBLE = 0.01

_CAUSES = {
    Status.UNCONVERGED: "did not converge or gave no number",
    Status.CRASHED: "crashed",
    Status.TIMED_OUT: "timed out",
    Status.INVALID_INPUT: "had an impossible input",
}
_NOT_A_NUMBER = "gave a limit state that is not a number (NaN)"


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


def precision_warnings(
    found: Probability, count: int, wanted: float | None, average: Average | None = None
) -> list[CodedWarning]:
    """What to say of a sampled estimate that is rough, or rougher than the CoV `wanted`."""
    remedy = "Raise `samples`, or use method = auto."
    if found.pf == 0:
        return [
            CodedWarning(
                "no-failures",
                f"None of {count:,} samples failed: Pf is below {found.high:.2g}, not 0. {remedy}",
            )
        ]
    if found.pf == 1 > found.low:
        return [
            CodedWarning(
                "all-failed", f"All {count:,} samples failed: Pf is above {found.low:.6g}."
            )
        ]
    if average and not average.binary and average.effective < min(10, count / 3):
        return [
            CodedWarning(
                "few-samples-dominate",
                f"A few samples make up most of Pf, so its interval may be too narrow. {remedy}",
            )
        ]
    if found.cov > (1.2 * wanted if wanted else ROUGH_COV):
        aim = f", not the {wanted:.2%} sought" if wanted else ""
        return [
            CodedWarning(
                "rough-estimate",
                f"Pf is rough: its coefficient of variation is {found.cov:.1%}{aim}. {remedy}",
            )
        ]
    return []


@dataclass
class Unknowns:
    """A count of the samples whose margin is unknown, by cause."""

    causes: Counter[str] = field(default_factory=Counter)
    example: str = ""

    def add(self, samples: Samples) -> None:
        unknown = np.isnan(samples.g)
        if not unknown.any():
            return
        status = samples.responses.status
        for code, count in zip(*np.unique(status[unknown], return_counts=True), strict=True):
            self.causes[_CAUSES.get(Status(code), _NOT_A_NUMBER)] += int(count)
        if not self.example:
            rows = np.flatnonzero(undetermined(status)).tolist()
            log = next(filter(None, (samples.responses.logs.get(r, "").strip() for r in rows)), "")
            self.example = log.splitlines()[-1][:200].rstrip(".") if log else ""

    @property
    def count(self) -> int:
        return sum(self.causes.values())

    def describe(self, evaluations: int) -> str:
        causes = "; ".join(f"{count:,} {cause}" for cause, count in self.causes.most_common())
        example = f" The first one's log ends: {self.example}." if self.example else ""
        return f"{self.count:,} of {evaluations:,} samples are undetermined ({causes}).{example}"


def conclude(
    method: str,
    failed: Probability,
    certain: Probability,
    evaluations: int,
    unknowns: Unknowns,
    *,
    each: Mapping[str, Probability] | None = None,
    **more: Any,
) -> Estimate:
    """An estimate from Pf with undetermined samples taken as `failed`, and as safe (`certain`)."""
    warnings = list(more.pop("warnings", ()))
    trusted = more.pop("trusted", True)
    fields = dict(more.pop("fields", {}))
    if unknowns.count:
        text = unknowns.describe(evaluations) + " They count as failed in Pf"
        if failed.pf > USABLE_RATIO * certain.pf or unknowns.count == evaluations:
            trusted = False
            text += (
                f", which would be {certain.pf:.3g} if they were safe: the interval is too wide to "
                "use. Mend their cause, or truncate the variables that lead to them."
            )
        else:
            text += ", and both ways in its interval."
        # Importance sampling goes far out on purpose, where a normal size may be negative.
        impossible = list(unknowns.causes) == [_CAUSES[Status.INVALID_INPUT]]
        if impossible and failed.pf < (1 + _NEGLIGIBLE) * certain.pf:
            more["notes"] = (*more.get("notes", ()), text)
        else:
            warnings.insert(0, CodedWarning("undetermined-samples", text))
    if each and list(each) != ["g"]:
        fields["limit_states"] = {
            name: {"pf": p.pf, "beta": beta_of(p.pf), "pf_interval": [p.low, p.high]}
            for name, p in each.items()
        }
    return Estimate(
        method,
        failed.pf,
        beta_of(failed.pf),
        (min(certain.low, failed.low), max(certain.high, failed.high)),
        evaluations,
        unknowns.count,
        trusted,
        tuple(warnings),
        fields=fields,
        **more,
    )
