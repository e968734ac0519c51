"""Tables of data in CSV and Excel files, however they were saved."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.cells import decimal_marks, is_missing, numeral, unit_named
from stochfem.inputs.errors import InputError, quoted, suggestion
from stochfem.inputs.grid import Row, read_grid
from stochfem.inputs.header_row import split_header
from stochfem.inputs.headings import foreign_forces, heading
from stochfem.inputs.stray_separators import check_separators
from stochfem.inputs.summary_rows import judge_rows
from stochfem.inputs.units import Quantity, display
from stochfem.inputs.words import plain_key

_COUNTER = re.compile(r"(\w+_)?(id|no\.?|nr\.?|number|#)|index|core|specimen|sample|test|编号|序号")
_UNIT = re.compile("units?", re.IGNORECASE)
# Values in these units run to thousands.
_SMALL_UNITS = ("psi", "Pa", "kPa", "N", "lbf", "ppm")
_LARGEST = 1e100
_MOST_NAMED = 30


class Column(NamedTuple):
    """One column of a data table, as numbers."""

    name: str
    unit: str
    """As the header or the cells state it; empty where they do not, and "1" for a pure number."""
    values: Array
    """One for each row of the table, and NaN where its cell is empty."""
    warnings: tuple[str, ...]


class LeftOut(NamedTuple):
    """A row of a file that was not read as data."""

    line: int
    text: str
    """Its first cell that is not empty."""
    reason: str

    def __str__(self) -> str:
        return f"{self.line} ({quoted(self.text)}, {self.reason})"


@dataclass(frozen=True)
class Table:
    """A table of data: its cells as trimmed text, with every row as long as `headers`."""

    path: Path
    headers: list[str]
    rows: list[list[str]]
    lines: list[int]
    """Where each row is in the file."""
    left_out: tuple[LeftOut, ...] = ()
    warnings: tuple[str, ...] = ()
    delimiter: str = ""
    guessed_encoding: str | None = None
    title: str = ""
    """The text above the header, and any comments or closing remarks."""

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

    def without(self, reasons: Mapping[int, str]) -> "Table":
        """The table less some rows, each given by its index with the reason to leave it out."""
        kept = [at for at in range(len(self.rows)) if at not in reasons]
        gone = [
            LeftOut(self.lines[at], next(filter(None, self.rows[at])), reason)
            for at, reason in reasons.items()
        ]
        return replace(
            self,
            rows=[self.rows[at] for at in kept],
            lines=[self.lines[at] for at in kept],
            left_out=tuple(sorted([*self.left_out, *gone])),
        )

    def without_summaries(self) -> "Table":
        """The table less its statistics, specified values and closing remarks."""
        mark = "," if self._marks == {","} else "."
        values = np.array(
            [[n.value(mark) if n else np.nan for n in map(numeral, row)] for row in self.rows]
        )
        values[~(np.abs(values) < _LARGEST)] = np.nan
        reasons, doubtful, undecided = judge_rows(self.rows, values)
        if undecided:
            raise self._error(
                f"{self._named(undecided)} may be a specimen or a specified value",
                "Number its label as the others are, or remove the row.",
            )
        last = max(np.flatnonzero(np.isfinite(values).any(axis=1)), default=0)
        for at in range(last + 1, len(self.rows)):
            first, *others = filter(None, self.rows[at])
            if not others and not re.match(r"[\d<>≤≥~]", first):
                reasons[at] = "a remark"
        remarks = ["".join(self.rows[at]) for at, why in reasons.items() if why == "a remark"]
        table = replace(self.without(reasons), title=" ".join([self.title, *remarks]))
        if doubtful:
            doubt = f"Kept, but remove it if it is not a specimen: {self._named(doubtful)}."
            return replace(table, warnings=(*table.warnings, doubt))
        return table

    def omissions(self) -> list[str]:
        """A sentence that names each row left out, if any was."""
        return [f"Left out: {listed('line', self.left_out, _MOST_NAMED)}."] if self.left_out else []

    def source(self) -> str:
        """Where the rows are, for a note of what was read."""
        encoding = f" (taken to be in {self.guessed_encoding})" if self.guessed_encoding else ""
        first, last = self.lines[0], self.lines[-1]
        lines = f"lines {first} to {last}" if first < last else f"line {first}"
        return f"{lines} of {self.path.name}{encoding}"

    def holds_units(self, index: int) -> bool:
        """Whether a column gives the unit of each cell to its left."""
        if not 0 < index < len(self.headers):
            return False
        cells = {row[index] for row in self.rows if not is_missing(row[index])}
        # Single letters may be the points of the compass.
        spelt = all(map(unit_named, cells)) and any(len(cell) > 1 for cell in cells)
        is_needed = not heading(self.headers[index - 1]).unit
        return spelt or (is_needed and bool(_UNIT.fullmatch(self.headers[index])))

    def cells(self, index: int) -> list[str]:
        """A column's text, with any unit from the column beside it."""
        if not self.holds_units(index + 1):
            return [row[index] for row in self.rows]
        return [
            f"{cell} {unit}" if (n := numeral(cell)) and not (n.unit or is_missing(unit)) else cell
            for cell, unit in (row[index : index + 2] for row in self.rows)
        ]

    def numbers(self, index: int) -> Column:
        """A column in which every cell is a number or is empty."""
        name, stated, unread = heading(self.headers[index])
        stated = "" if unread else stated
        cells = self.cells(index)
        read = [numeral(cell) for cell in cells]
        units = [number.unit for number in read if number]
        unit = stated or self._unit_in_cells(name, units)
        mark, warnings = self.decimal_mark(index, unit)
        if not unit:
            warnings += self._doubts_about_unit(index)
        elif units and all(units) and unit not in units:
            warnings += (
                f"The header says {display(unit)}, but the cells' {display(units[0])} was used.",
            )
        values = np.full(len(cells), np.nan)
        for row, (cell, number) in enumerate(zip(cells, read, strict=True)):
            if number is None and is_missing(cell):
                continue
            place = f"line {self.lines[row]}, column {quoted(name)}: {quoted(cell)}"
            if number is None or not abs(number.value(mark)) < _LARGEST:
                raise self._error(f"{place} is not a number", "Correct it, or empty the cell.")
            values[row] = number.value(mark)
            if number.unit not in ("", unit):
                if not Quantity(1, number.unit).fits(unit.strip("1")):
                    raise self._error(f"{place} is not in {unit}", "Correct its unit.")
                values[row] = Quantity(values[row], number.unit).to(unit.strip("1"))
        return Column(name, unit, values, warnings)

    def _doubts_about_unit(self, index: int) -> tuple[str, ...]:
        """Any sign that a column with no unit has one all the same."""
        parts = heading(self.headers[index])
        if parts.hides_a_unit:
            raise self._error(
                f"the unit in {quoted(self.headers[index])} cannot be read",
                'Write it alone in brackets, as in "fc (psi)" or "fc (kgf/cm2)".',
            )
        if parts.unread:
            return (
                f"In {quoted(self.headers[index])}, {quoted(parts.unread)} was not read as a unit, "
                "so the numbers are unconverted. A force, a length or a stress in brackets, "
                "such as (tonf) or (cm), is converted.",
            )
        elsewhere = [
            row[k] for k in range(len(self.headers)) if self.holds_units(k) for row in self.rows[:1]
        ]
        if named := foreign_forces(" ".join([self.title, *elsewhere])):
            return (f"The file mentions {named[0]}, but only a column's own unit is converted.",)
        return ()

    def _named(self, rows: list[int]) -> str:
        labels = ((self.lines[at], next(filter(None, self.rows[at]))) for at in rows)
        return listed("line", [f"{line} ({quoted(label)})" for line, label in labels])

    def _unit_in_cells(self, name: str, units: list[str]) -> str:
        unit = next(filter(None, units), "")
        if unit and not all(units):
            problem = f"only some cells of column {quoted(name)} have a unit"
            raise self._error(problem, "Put the unit of the others in the header.")
        return unit

    def decimal_mark(self, index: int, unit: str) -> tuple[str, tuple[str, ...]]:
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


def read_table(
    path: str | os.PathLike[str],
    sheet: str | None = None,
    is_name: Callable[[str], bool] | None = None,
) -> Table:
    """Read a delimited text file or an .xlsx workbook. Unnamed columns are "column 1" and so on.

    `is_name` tells a cell of the header, where the caller knows what to expect there.
    """
    path = Path(path)
    with in_file(path):
        grid = read_grid(path, sheet)
        above, header, body = split_header(grid.rows, is_name)
        repeats = [row for row in body if row.cells == header]
        body = [row for row in body if row.cells != header]
        if not body:
            raise InputError("it has no rows of data", "Put a header above a row for each value.")
        warnings = check_separators(header, body, grid.delimiter)
    if not header and len(body[0].cells) > 1:
        warnings.append(f"No header was found, so line {body[0].line} is read as data.")
    skipped = {
        "above the header": [row for row in above if any(map(numeral, row.cells))],
        "the header again": repeats,
        "a comment": [row for row in grid.rows if row.is_comment and row.line > body[0].line],
    }
    left_out = [
        LeftOut(line, next(filter(None, cells)), reason)
        for reason, rows in skipped.items()
        for line, cells in rows
    ]
    width = max(len(header), *(len(row.cells) for row in body))
    cells = [row.cells + [""] * (width - len(row.cells)) for row in (Row(0, header), *body)]
    used = [index for index in range(width) if any(row[index] for row in cells)]
    names, *rows = ([row[index] for index in used] for row in cells)
    titles = [*above, *(row for row in grid.rows if row.is_comment)]
    return Table(
        path,
        [name or f"column {number}" for number, name in enumerate(names, 1)],
        rows,
        [row.line for row in body],
        tuple(sorted(left_out)),
        tuple(warnings),
        grid.delimiter,
        grid.guessed_encoding,
        " ".join(cell for row in titles for cell in row.cells),
    )


@contextmanager
def in_file(path: Path) -> Iterator[None]:
    """Name `path` in an `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        error.file = error.file or path
        raise


def listed(noun: str, items: Sequence[object], most: int = 6) -> str:
    """A short list for a message: "line 3", or "lines 3, 7"."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return f"{noun}{'s' * (len(items) > 1)} {', '.join(map(str, items[:most]))}{more}"


def _folded(name: str) -> str:
    return re.sub(r"[\s_'’′-]", "", name).casefold()
