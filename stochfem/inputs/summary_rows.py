"""Telling a table's rows of statistics and specified values from its measurements.

A list of words holds only a few languages, so a row is also known by two things that hold in all:
its label is not numbered as the specimens' labels are, and its value is a statistic of theirs.
"""

import re
from itertools import groupby, takewhile
from typing import NamedTuple

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.cells import is_missing, numeral

_USUAL_LABEL = re.compile(
    r"(sample |arithmetic |grand |sub)?"
    r"(mean|average|avg|median|sum|totals?|count|min(imum)?|max(imum)?|range|variance|c\.?o?\.?v"
    r"|s\.?d|st(an)?d?(ard)?\.? ?dev(iation)?|std|coeff?(icient|\.)? of variation"
    r"|characteristic|specified|required|design|nominal|target"
    r"|mittel(wert)?|summe|standardabweichung|moyenne|[ée]cart.type|m[eé]dia|promedio|среднее"
    r"|平均值?|均值|标准差|变异系数|合计|最[大小]值)"
    r"\.?( (value|strength|f'?ck?|of \w+))?( ?[(\[].*[)\]])? ?[:=：]?",
    re.IGNORECASE,
)
# A number after at most one word, as in "7", "C8b" and "Core 9", but not "5% fractile".
_NUMBERED = re.compile(r"[^\s\d(]*\W{0,2}\d(?!\d* ?%)")
_FEWEST_SPECIMENS = 3
_LONGEST_SUMMARY = 12
# A specimen may well equal one of these.
_TIES = {"least", "greatest", "median"}
_SCATTERS = {"standard deviation", "CoV", "variance"}


class Verdicts(NamedTuple):
    """What the rows that are not plainly measurements were taken for. Rows count from 0."""

    left_out: dict[int, str]
    """The reason for each."""
    doubtful: list[int]
    """Those that may be either, and lie among the other values."""
    undecided: list[int]
    """Those that may be either, and lie beyond them."""


def judge_rows(rows: list[list[str]], values: Array) -> Verdicts:
    """`values` holds each cell's number, and NaN for the other cells."""
    verdicts = Verdicts({}, [], [])
    labels = [_usual_label(row) for row in rows]
    for label, run in groupby(range(len(rows)), labels.__getitem__):
        # Many rows in turn named "Design" are a curve or a batch.
        if label and len(members := list(run)) < _FEWEST_SPECIMENS:
            verdicts.left_out.update(dict.fromkeys(members, "a summary by its label"))
    unnumbered = _unnumbered(rows, values)
    named = np.isin(np.arange(len(rows)), list(verdicts.left_out))
    specimens = ~unnumbered & ~named
    if specimens.sum() >= max(_FEWEST_SPECIMENS, unnumbered.sum()):
        _judge_by_labels(rows, values, specimens, verdicts)
    else:
        _judge_by_values(rows, values, verdicts)
    return verdicts


def _usual_label(row: list[str]) -> str:
    words = takewhile(lambda cell: not numeral(cell), row)
    return next((word for word in words if _USUAL_LABEL.fullmatch(word[:80])), "")


def _unnumbered(rows: list[list[str]], values: Array) -> np.ndarray:
    """The rows that lack the number by which the others are known; all, where none has one."""
    for cells, numbers in zip(zip(*rows, strict=True), values.T, strict=True):
        numbers = numbers[np.isfinite(numbers)]
        counts = values.shape[1] > 1 and (numbers % 1 == 0).all() and (np.diff(numbers) > 0).all()
        if 2 * len(numbers) > len(cells) and not counts:
            continue
        # A, B, C count as 1, 2, 3 do.
        labels = ["0" if at < 26 and x == chr(ord("A") + at) else x for at, x in enumerate(cells)]
        shapes = [re.sub(r"\d+", "0", label) for label in labels]
        numbered = _numbered(shapes)
        if 2 * numbered.sum() >= len(cells) and sum("0" in x for x in shapes) >= numbered.sum() / 2:
            return ~numbered
    return np.ones(len(rows), dtype=bool)


def _numbered(shapes: list[str]) -> np.ndarray:
    """Which labels belong to a series, given each with 0 for its numbers."""
    # Three rows in turn with labels of one shape are a series, whatever the shape.
    runs = [len([*run]) for _, run in groupby(shapes)]
    in_series = (np.repeat(runs, runs) > 2) & np.array([bool(shape) for shape in shapes])
    numbered = in_series | np.array([bool(_NUMBERED.match(shape)) for shape in shapes])
    if 2 * in_series.sum() > len(shapes) and in_series[-_LONGEST_SUMMARY:].any():
        # Below the last series, D1 and C8b go on from C8, but fck28 and all that follows do not.
        last = np.flatnonzero(in_series)[-1]
        usual, *closing = (re.sub(r"[^\W\d]", "a", shape) for shape in shapes[last:])
        for at, pattern in enumerate(closing, last + 1):
            goes_on = numbered[at - 1] and pattern.rstrip("a*' ") == usual.rstrip("a*' ")
            numbered[at] &= goes_on or shapes.count(shapes[at]) > 1
    return numbered


def _judge_by_labels(
    rows: list[list[str]], values: Array, specimens: np.ndarray, verdicts: Verdicts
) -> None:
    """Each run of unnumbered rows may sum up the group above it, or all the specimens."""
    everyone = _Statistics(values[specimens])
    # A row with its own date or place describes a specimen, whatever its name.
    details = [
        k
        for k, cells in enumerate(zip(*(rows[at] for at in np.flatnonzero(specimens)), strict=True))
        if all(cells) and len(set(cells)) > 1 and np.isnan(values[specimens, k]).all()
    ]
    for numbered, run in groupby(range(len(rows)), specimens.__getitem__):
        members = list(run)
        if numbered:
            above = members
            continue
        group = _Statistics(values[above]) if members[0] else everyone
        at_an_end = members[0] == 0 or members[-1] == len(rows) - 1
        summing_up = False
        for at in members:
            if at in verdicts.left_out:
                summing_up = True
                continue
            if np.isnan(values[at]).all():
                continue
            words = [cell for cell in rows[at] if not (numeral(cell) or is_missing(cell))]
            found = everyone.matches(values[at]) | group.matches(values[at])
            described = len(details) > 1 and not any(is_missing(rows[at][k]) for k in details)
            is_round = at_an_end and everyone.is_round(values[at])
            if found - _TIES and (not described or everyone.rules_out_chance(values[at], found)):
                verdicts.left_out[at], summing_up = _reason(found), True
            elif described or not words:
                continue
            elif found and (at_an_end or len(members) > 1):
                verdicts.left_out[at] = _reason(found)
            elif summing_up or (is_round and not _NUMBERED.match(words[0])):
                verdicts.left_out[at] = "not numbered as the specimens are"
            elif is_round or (at_an_end and not everyone.spans(values[at])):
                verdicts.undecided.append(at)
            else:
                verdicts.doubtful.append(at)


def _judge_by_values(rows: list[list[str]], values: Array, verdicts: Verdicts) -> None:
    """With no numbering to go by, only closing rows that chance cannot explain are left out."""
    numeric = np.flatnonzero(np.isfinite(values).any(axis=1)).tolist()
    kept = [at for at in numeric if at not in verdicts.left_out]
    for start in range(max(_FEWEST_SPECIMENS, len(kept) - _LONGEST_SUMMARY), len(kept)):
        above, closing = _Statistics(values[kept[:start]]), kept[start:]
        found = [above.matches(values[at]) for at in closing]
        sure = list(map(above.rules_out_chance, values[closing], found))
        # A mean and a scatter also vouch for what follows them, such as a specified value.
        opens = "mean" in found[0] and len(found) > 1 and found[1] & _SCATTERS
        if (opens and any(sure[:2])) or (all(found) and found[0] - _TIES and any(sure)):
            for at, names in zip(closing, found, strict=True):
                verdicts.left_out[at] = _reason(names) if names else "among the statistics"
            return
        is_last = len(closing) == 1 and "mean" in found[0]
        if (opens or is_last) and above.is_fine(values[closing[0]]):
            verdicts.doubtful.extend(closing[:2])


def _reason(names: set[str]) -> str:
    return f"the {min(names, key=lambda name: (name != 'mean', name in _TIES, name))} of the others"


class _Statistics:
    """What a summary could say of each column of `values`."""

    def __init__(self, values: Array) -> None:
        self._columns = [column[np.isfinite(column)] for column in values.T]
        self._steps = [
            np.median([_last_place(x) for x in column[:200]]) if len(column) else 1.0
            for column in self._columns
        ]
        self._known = [_statistics(column) for column in self._columns]

    def matches(self, row: Array) -> set[str]:
        """The statistics that every number of `row` equals, to its last digit."""
        found = [
            {name for name, x in self._known[k] if abs(x - value) <= 0.51 * place + 1e-9 * abs(x)}
            for k, value, place in self._numbers(row)
        ]
        return set.union(*found) if found and all(found) else set()

    def rules_out_chance(self, row: Array, names: set[str]) -> bool:
        """Whether a statistic lies far from all the values, or has more digits than they have."""
        for k, value, _ in self._numbers(row) if names - _TIES else ():
            x = self._columns[k]
            is_far = abs(value - x.mean()) > 4 * x.std() and not x.min() / 2 < value < 2 * x.max()
            if is_far or _last_place(value) < min(map(_last_place, x[:200])):
                return True
        return False

    def is_fine(self, row: Array) -> bool:
        """Whether its digits are so many that a match is seldom chance."""
        return any(10 * place < self._columns[k].std() for k, _, place in self._numbers(row))

    def is_round(self, row: Array) -> bool:
        """Whether it has fewer digits than the measurements, as a specified value has."""
        return any(_last_place(value) > 2 * self._steps[k] for k, value, _ in self._numbers(row))

    def spans(self, row: Array) -> bool:
        return all(
            self._columns[k].min() <= value <= self._columns[k].max()
            for k, value, _ in self._numbers(row)
        )

    def _numbers(self, row: Array) -> list[tuple[int, float, float]]:
        """Each number's column, value and rounding. A final zero does not coarsen the rounding."""
        return [
            (k, value, min(_last_place(value), self._steps[k]))
            for k, value in enumerate(row.tolist())
            if value == value and len(self._columns[k])
        ]


def _statistics(x: Array) -> list[tuple[str, float]]:
    if len(x) < 2:
        return []
    mean = float(x.mean())
    known = [("mean", mean), ("sum", x.sum()), ("count", len(x)), ("range", np.ptp(x))]
    known += [("median", np.median(x)), ("least", x.min()), ("greatest", x.max())]
    for std in (x.std(ddof=1), x.std()):
        known += [("standard deviation", std), ("variance", std**2)]
        known += [("CoV", scale * std / mean) for scale in (1, 100) if mean]
    return known


def _last_place(value: float) -> float:
    """0.01 for 30.76, and 1000 for 4000."""
    digits, _, power = np.format_float_scientific(value, 11, trim="-").partition("e")
    return 10.0 ** (int(power) - len(digits.partition(".")[2]))
