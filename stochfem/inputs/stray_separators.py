"""Finding a comma inside a number, or a space inside a name, that has shifted a row's cells."""

import re
from collections import Counter
from typing import NamedTuple

from stochfem.inputs.cells import numeral
from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.grid import Row
from stochfem.inputs.headings import heading

_JOINED = re.compile(r"(?!0,0$)([+-]?[0-9]{1,15}),([0-9]{1,15})(?: ?[^0-9.].*)?")


class _Shaped(NamedTuple):
    """A row with its shape: the columns in which it holds numbers."""

    line: int
    cells: list[str]
    shape: frozenset[int]

    def pair(self, column: int) -> str:
        return ",".join(self.cells[column : column + 2])


def check_separators(header: list[str], body: list[Row], delimiter: str) -> list[str]:
    """Refuse a row that has shifted, and return a warning for any that only may have."""
    if delimiter not in (",", " "):
        return []
    width = len(header) or len(body[0].cells)
    rows = [
        _Shaped(line, cells, frozenset(k for k, cell in enumerate(cells) if numeral(cell)))
        for line, cells in body
    ]
    for line, cells, shape in rows:
        if shape and (len(cells) > width or (delimiter == " " and len(cells) < width)):
            cause = "a space in a name" if delimiter == " " else "a comma inside a number"
            raise InputError(
                f"line {line} has {len(cells)} cells, and not {width}",
                f"Look for {cause}. Semicolons between cells avoid the doubt.",
            )
    # Where a row's last cell is empty, a number split at its comma leaves the length right.
    has_points = any("." in row.cells[k] for row in rows for k in row.shape)
    warnings = []
    for column in range(len(header) - 1 if delimiter == "," else 0):
        row, likely = _split_number(rows, column, has_points)
        if row is None:
            continue
        place = f"line {row.line}: {quoted(row.pair(column))}"
        # A unit or a study's key at its head says that the column is meant to hold numbers.
        filled = header[max(row.shape)]
        is_meant = heading(filled).unit or re.search(r"\w\.\w", filled)
        if likely and not is_meant:
            raise InputError(
                f"{place} could be one number or two",
                "If it is one, write it with a point and no comma. If two, end the first in .0.",
            )
        if likely or has_points or not is_meant:
            warnings.append(f"On {place} was read as two cells. If it is one number, use a point.")
    return warnings


def _split_number(
    rows: list[_Shaped], column: int, has_points: bool
) -> tuple[_Shaped | None, bool]:
    """A row whose number in `column` may go on in the next, and whether that is likely."""
    rows = [row for row in rows if column in row.shape]
    halves = {
        row.line: found
        for row in rows
        if column + 1 in row.shape and (found := _JOINED.fullmatch(row.pair(column)))
    }
    pairs = [row for row in rows if row.line in halves]
    others = [row for row in rows if row.line not in halves]
    if pairs and others:
        usual = Counter(row.shape for row in others).most_common(1)[0][0]
        has_decimals = any("." in row.cells[column] for row in others)
        likely = has_decimals or (column + 1 not in usual and len(pairs) < len(others))
        for row in pairs if likely else ():
            if row.shape != usual == {k - (k > column) for k in row.shape}:
                return row, True
        # The decimals may stand in for a last value that is missing, and be too short for one.
        lengths = [
            len(row.cells[column + 1].partition(".")[0])
            for row in others
            if column + 1 in row.shape
        ]
        last = pairs[0].cells[column + 1 :]
        if has_decimals and len(pairs) == len(last) == 1 and len(last[0]) < min(lengths, default=0):
            return pairs[0], False
    if has_points or len(pairs) < len(others):
        return None, False
    # Every row may be split. Decimals scatter, unlike a row's number, its floor or its age.
    wholes, decimals = ([int(found[k]) for found in halves.values()] for k in (1, 2))
    counts = decimals == sorted(decimals) or (column == 0 and wholes == sorted(set(wholes)))
    if counts or max(decimals) > 99 or len(set(decimals)) < (3 if max(decimals) < 10 else 4):
        return None, False
    return pairs[0], max(decimals) < 10 and max(wholes) < 1000
