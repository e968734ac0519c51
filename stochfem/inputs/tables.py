"""Tables of data in CSV and Excel files, however they were saved."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.cells import decimal_marks, heading, is_missing, numeral
from stochfem.inputs.errors import InputError, quoted, suggestion
from stochfem.inputs.grid import Row, read_grid
from stochfem.inputs.header_row import split_header
from stochfem.inputs.units import Quantity
from stochfem.inputs.words import plain_key

_SUMMARY = re.compile(
    r"(sample |arithmetic |grand |sub)?"
    r"(mean|average|avg|median|sum|totals?|count|min(imum)?|max(imum)?|range|variance|c\.?o?\.?v"
    r"|s\.?d|st(an)?d?(ard)?\.? ?dev(iation)?|std|coeff?(icient|\.)? of variation|characteristic"
    r"|mittel(wert)?|summe|standardabweichung|moyenne|[ée]cart.type|m[eé]dia|promedio|среднее"
    r"|平均值?|均值|标准差|变异系数|合计|最[大小]值)"
    r"\.?( (value|strength|fc|of \w+))?( ?[(\[].*[)\]])? ?[:=：]?",
    re.IGNORECASE,
)
_COUNTER = re.compile(r"(\w+_)?(id|no\.?|nr\.?|number|#)|index|core|specimen|sample|test|编号|序号")
_UNIT = re.compile("units?", re.IGNORECASE)
# Values in these units run to thousands.
_SMALL_UNITS = ("psi", "Pa", "kPa", "N", "lbf", "ppm")


class Column(NamedTuple):
    """One column of a data table, as numbers."""

    name: str
    unit: str
    """As the header or the cells state it; empty where they do not, and "1" for a pure number."""
    values: Array
    """One for each row of the table, and NaN where its cell is empty."""
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """A table of data: its cells as trimmed text, with every row as long as `headers`."""

    path: Path
    headers: list[str]
    rows: list[list[str]]
    lines: list[int]
    """Where each row is in the file."""
    warnings: tuple[str, ...] = ()
    delimiter: str = ""
    guessed_encoding: str | None = None

    def find(self, column: str | int) -> int:
        """The index of a column given by its name, with or without the unit, or counted from 1."""
        text = str(column)
        for simplify in (str, _folded, lambda cell: _folded(heading(cell).name)):
            found = [k for k, name in enumerate(self.headers) if simplify(name) == simplify(text)]
            if len(found) == 1 and isinstance(column, str):
                return found[0]
            if found and isinstance(column, str):
                problem = f"{len(found)} columns are named {quoted(text)}"
                raise self._error(problem, f"Give its number, such as {found[0] + 1}.")
        if re.fullmatch(r"[0-9]{1,4}", text) and 1 <= int(text) <= len(self.headers):
            return int(text) - 1
        remedy = suggestion(text, self.headers)
        if self.guessed_encoding:
            remedy += f" The file was read as {self.guessed_encoding}; save it as UTF-8 if not."
        raise self._error(f"it has no column {quoted(column)}", remedy)

    def measured_columns(self) -> list[int]:
        """The columns that have a unit or many numbers, less any that only count the rows."""
        measured = []
        for index, header in enumerate(self.headers):
            cells = [row[index] for row in self.rows[:1000] if not is_missing(row[index])]
            numbers = np.array([n.value(".") for n in map(numeral, cells) if n])
            if heading(header).unit or (
                4 * len(numbers) > len(cells) and not self._counts(index, numbers)
            ):
                measured.append(index)
        return measured

    def without_summaries(self) -> "Table":
        """The table less its rows of means and totals, repeated headers and closing remarks."""
        last = max((k for k, row in enumerate(self.rows) if any(map(numeral, row))), default=0)
        kept, dropped = [], []
        for index, (row, line) in enumerate(zip(self.rows, self.lines, strict=True)):
            cells = [cell for cell in row if cell]
            labels = list(takewhile(lambda cell: not numeral(cell), cells))
            remark = index > last and len(cells) == 1 and not re.match(r"[\d<>≤≥~]", cells[0])
            if remark or row == self.headers or any(_SUMMARY.fullmatch(x[:80]) for x in labels):
                dropped.append(f"{line} ({quoted(cells[0])})")
            else:
                kept.append(index)
        if not dropped:
            return self
        return replace(
            self,
            rows=[self.rows[index] for index in kept],
            lines=[self.lines[index] for index in kept],
            warnings=(*self.warnings, f"Left out, as not measurements: {listed('line', dropped)}."),
        )

    def numbers(self, index: int) -> Column:
        """A column in which every cell is a number or is empty."""
        name, unit, remark = heading(self.headers[index])
        cells = [row[index] for row in self.rows]
        if not unit and self.headers[index + 1 :][:1] and _UNIT.fullmatch(self.headers[index + 1]):
            cells = [
                x if is_missing(x) else f"{x} {row[index + 1]}".rstrip(" -")
                for x, row in zip(cells, self.rows, strict=True)
            ]
        read = [numeral(cell) for cell in cells]
        unit = unit or self._unit_in_cells(name, [number.unit for number in read if number])
        mark, warnings = self._decimal_mark(index, unit)
        if remark and not unit:
            warnings += (f"{quoted(remark)} is not a known unit, so the numbers are unconverted.",)
        values = np.full(len(cells), np.nan)
        for row, (cell, number) in enumerate(zip(cells, read, strict=True)):
            if number is None and is_missing(cell):
                continue
            place = f"line {self.lines[row]}, column {quoted(name)}: {quoted(cell)}"
            if number is None or not abs(number.value(mark)) < 1e100:
                raise self._error(f"{place} is not a number", "Correct it, or empty the cell.")
            values[row] = number.value(mark)
            if number.unit not in ("", unit):
                if not Quantity(1, number.unit).fits(unit.strip("1")):
                    raise self._error(f"{place} is not in {unit}", "Correct its unit.")
                values[row] = Quantity(values[row], number.unit).to(unit.strip("1"))
        return Column(name, unit, values, warnings)

    def number_or_text(self, row: int, index: int) -> float | int | str:
        """A cell as a study would hold it: a number, a number with its unit, or else its text."""
        cell = self.rows[row][index]
        number = numeral(cell)
        if number is None:
            return cell
        unit = number.unit or heading(self.headers[index]).unit.strip("1")
        value = number.value(self._decimal_mark(index, unit)[0] if number.is_ambiguous else ".")
        if unit:
            return str(Quantity(value, unit))
        return int(value) if math.isfinite(value) and cell.lstrip("+-").isdigit() else value

    def _unit_in_cells(self, name: str, units: list[str]) -> str:
        unit = next(filter(None, units), "")
        if unit and not all(units):
            problem = f"only some cells of column {quoted(name)} have a unit"
            raise self._error(problem, "Put the unit of the others in the header.")
        return unit

    def _decimal_mark(self, index: int, unit: str) -> tuple[str, tuple[str, ...]]:
        """How to read the likes of 1,234 in a column, and any doubt about it."""
        cells = [row[index] for row in self.rows]
        unclear = (k for k, cell in enumerate(cells) if (n := numeral(cell)) and n.is_ambiguous)
        row = next(unclear, None)
        if row is None:
            return ".", ()
        marks = decimal_marks(cells) or self._marks
        if len(marks) == 1:
            return next(iter(marks)), ()
        place = f"line {self.lines[row]}: {quoted(cells[row])}"
        if not marks and "," not in cells[row]:
            if self.delimiter == "," or (self.delimiter != ";" and unit not in _SMALL_UNITS):
                return ".", ()
        elif not marks and self.delimiter != ";" and unit in _SMALL_UNITS:
            return ".", (f"On {place} was read as thousands, as the unit is {unit}.",)
        elif not marks and self.delimiter == ";" and unit not in _SMALL_UNITS:
            return ",", (
                f"On {place} was read with a decimal comma, as semicolons part the cells.",
            )
        raise self._error(
            f"{place} could have a decimal mark or a thousands separator",
            "Save the numbers with no thousands separator, or with other than three decimals.",
        )

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(cell for row in self.rows for cell in row)

    def _counts(self, index: int, numbers: Array) -> bool:
        named = bool(_COUNTER.fullmatch(plain_key(self.headers[index])))
        in_turn = bool((numbers[1:] == numbers[:-1] + 1).all()) and len(self.rows) > 1
        if len(self.headers) == 1:
            return named and in_turn
        return (named or in_turn) and bool((numbers == np.round(numbers)).all())

    def _error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, file=self.path)


def read_table(path: str | os.PathLike[str], sheet: str | None = None) -> Table:
    """Read a delimited text file or an .xlsx workbook. Unnamed columns are "column 1" and so on."""
    path = Path(path)
    with in_file(path):
        grid = read_grid(path, sheet)
        above, header, body = split_header(grid.rows)
        if not body:
            raise InputError("it has no rows of data", "Put a header above a row for each value.")
        if grid.delimiter in (",", " "):
            _check_lengths(header, body, grid.delimiter)
    width = max(len(header), *(len(row.cells) for row in body))
    cells = [row.cells + [""] * (width - len(row.cells)) for row in (Row(0, header), *body)]
    used = [index for index in range(width) if any(row[index] for row in cells)]
    names, *rows = ([row[index] for index in used] for row in cells)
    return Table(
        path,
        [name or f"column {number}" for number, name in enumerate(names, 1)],
        rows,
        [row.line for row in body],
        _doubts_about(above, header, body[0]),
        grid.delimiter,
        grid.guessed_encoding,
    )


@contextmanager
def in_file(path: Path) -> Iterator[None]:
    """Name `path` in an `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        error.file = error.file or path
        raise


def listed(noun: str, items: Sequence[object]) -> str:
    """A short list for a message: "line 3", or "lines 3, 7"."""
    more = f" and {len(items) - 6} more" if len(items) > 6 else ""
    return f"{noun}{'s' * (len(items) > 1)} {', '.join(map(str, items[:6]))}{more}"


def _doubts_about(above: list[Row], header: list[str], first: Row) -> tuple[str, ...]:
    doubts = []
    if not header and len(first.cells) > 1:
        doubts.append(f"No header was found, so line {first.line} is read as data.")
    if skipped := [row.line for row in above if any(map(numeral, row.cells))]:
        doubts.append(f"Left out, as above the header: {listed('line', skipped)}.")
    title = " ".join(cell for row in above for cell in row.cells)
    unit = re.search(r"\b(psi|ksi|kPa|kgf?/cm)", title, re.IGNORECASE)
    if unit and not any(heading(name).unit for name in header):
        doubts.append(f"A title mentions {unit[0]}, but only a unit in the header is converted.")
    return tuple(doubts)


def _check_lengths(header: list[str], body: list[Row], delimiter: str) -> None:
    """A stray separator shifts a row's cells into the wrong columns."""
    width = len(header) or len(body[0].cells)
    for line, cells in body:
        short = delimiter == " " and len(cells) < width
        if (len(cells) > width or short) and any(map(numeral, cells)):
            cause = "a space in a name" if delimiter == " " else "a comma inside a number"
            raise InputError(
                f"line {line} has {len(cells)} cells, and not {width}",
                f"Look for {cause}. Semicolons between cells avoid the doubt.",
            )


def _folded(name: str) -> str:
    return re.sub(r"[\s_'’′-]", "", name).casefold()
