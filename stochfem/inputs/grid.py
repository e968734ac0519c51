"""The cells of a delimited text file or an Excel workbook, as text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from stochfem.inputs.cells import numeral, unambiguous, unit_named
from stochfem.inputs.errors import InputError, quoted, suggestion
from stochfem.inputs.headings import forces_in
from stochfem.inputs.text import read_bytes, read_text
from stochfem.inputs.words import choose

MAX_BYTES = 20_000_000
MAX_ROWS = 200_000
MAX_COLUMNS = 500
MAX_CELLS = 2_000_000

_SAMPLE_LINES = 200
_LONGEST_LINE = 100_000
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u2060]")
_QUOTED = re.compile(r'(?<![^\n,;\t|])"[^"]{0,500}"')
_RULE = re.compile(r"[-=:+ ]{6,}|```\w*")
_WORD = re.compile(r'"[^"]*"|(?:^# )?\S+(?: ?[(\[][^)\]]{0,20}[)\]])?')
_FORMAT_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*]?.')
# Quotes, escapes, padding, colours and the brackets around a currency's name.
_FORMAT_MARKUP = re.compile(r'^"|"$|^\\|^[_*].$|^\[\$|(-\w+)?\]$|^\[.*')


class Row(NamedTuple):
    """One row of a data file, with its line number."""

    line: int
    cells: list[str]
    """Trimmed, without the empty ones at the end."""

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith("# ")


class Grid(NamedTuple):
    """The rows of a data file, and how its text was read."""

    rows: list[Row]
    """Those that are neither blank nor rules."""
    delimiter: str = ""
    guessed_encoding: str | None = None


def read_grid(path: Path, sheet: str | None = None) -> Grid:
    raw = read_bytes(path, MAX_BYTES)
    if raw.startswith(b"PK\x03\x04"):
        return Grid(_workbook_rows(raw, sheet))
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file", "Save it as .xlsx or CSV.")
    if sheet is not None:
        raise InputError("only a workbook has sheets", "Remove the sheet's name.")
    content, encoding = read_text(path, MAX_BYTES)
    lines = _INVISIBLE.sub("", content).split("\n", MAX_ROWS)
    if len(lines) > MAX_ROWS or max(map(len, lines)) > _LONGEST_LINE:
        raise _too_large()
    if stated := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = stated[1], ""
    else:
        sample = "\n".join([line for line in lines if line.strip()][:_SAMPLE_LINES])
        delimiter = _delimiter(_QUOTED.sub(lambda m: m[0].replace("\n", " "), sample).split("\n"))
    return Grid(_rows(_split(lines, delimiter)), delimiter, encoding)


def _delimiter(lines: list[str]) -> str:
    """The separator of cells; a space for runs of them, and none for a single column."""
    lines = [line for line in lines if not line.lstrip().startswith("# ")]
    split = {mark: [_cells(line, mark) for line in lines] for mark in "\t;|,"}
    scores = {
        mark: sum(len(row) > 1 and any(map(numeral, row)) for row in rows)
        for mark, rows in split.items()
    }
    if not any(scores.values()):
        scores = {mark: sum(len(row) > 1 for row in rows) for mark, rows in split.items()}
    # Decimal commas split a line as well as the true separator does, so they come last.
    enough = max(max(scores.values()), sum(bool(numeral(line.strip())) for line in lines)) / 2
    best = next((mark for mark, score in scores.items() if score and score >= enough), "")
    if best and (best != "," or _commas_separate(lines)):
        return best
    return " " if _spaces_separate(lines) else ""


def _commas_separate(lines: list[str]) -> bool:
    """Or are they decimal commas, under a header of one cell?"""
    rows = [_cells(line, ",") for line in lines]
    first = next((at for at, row in enumerate(rows) if any(map(numeral, row))), None)
    if first is None:
        return True
    data = [line for line, row in zip(lines, rows, strict=True) if any(map(numeral, row))]
    if not all(numeral(line.strip()) or not re.search(r"\S,(\D|$)", line) for line in data):
        return True
    header = rows[first - 1] if first else []
    if not all(numeral(line.strip()) for line in data):
        return len(header) != 1 or not _spaces_separate(lines)
    has_unit = len(header) == 2 and header[0].strip("-") and unit_named(header[1])
    if len(header) > 1 and not has_unit:
        return True
    # "fc, MPa" heads one column. "no,MPa" may head two, and so may a title above 1,32 and 2,31.
    counts = len(data) > 2 and all(line.startswith(f"{n},") for n, line in enumerate(data, 1))
    if header and not counts and (not has_unit or ", " in lines[first - 1]):
        return False
    raise InputError(
        f"{quoted(data[0].strip())} could be one number or two",
        'Add a header that names each column, such as "fc (MPa)" or "core,fc (MPa)".',
    )


def _spaces_separate(lines: list[str]) -> bool:
    rows = [_cells(line, " ") for line in lines]
    data = [at for at, row in enumerate(rows) if row and numeral(row[-1])]
    wide = [at for at in data if len(rows[at]) > 1]
    if len(wide) <= len(data) / 2:
        return False
    if not all(numeral(lines[at].strip()) for at in wide):
        return True
    if data[0] and len(rows[data[0] - 1]) != len(rows[wide[0]]):
        return False
    raise InputError(
        f"{quoted(lines[wide[0]].strip())} could be one number or two",
        "Separate columns with semicolons, and write numbers without spaces.",
    )


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word.strip('"') for word in _WORD.findall(line.strip())]
    try:
        return [c.strip() for c in next(csv.reader([line], delimiter=delimiter), [])]
    except csv.Error:
        return [line]


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        yield from ((number, _cells(line, delimiter)) for number, line in enumerate(lines, 1))
        return
    # Text never holds a NUL, so a single column stays whole.
    separator = delimiter or "\0"
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            # A quote left open swallows the rows below it.
            swallowed = lines[start : reader.line_num]
            if any(any(map(numeral, line.split(separator))) for line in swallowed[:-1]):
                raise csv.Error
            yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"line {start} has a quote that is not closed", "Mend that line."
        ) from None


def _rows(numbered: Iterable[tuple[int, list[str]]]) -> list[Row]:
    rows: list[Row] = []
    width = 0
    for line, given in numbered:
        cells = [" ".join(cell.split()) for cell in given]
        while cells and not cells[-1]:
            cells.pop()
        width = max(width, len(cells))
        if width > MAX_COLUMNS or line > MAX_ROWS or width * len(rows) > MAX_CELLS:
            raise _too_large()
        if cells and not _RULE.fullmatch("".join(cells)):
            rows.append(Row(line, cells))
    return rows


def _workbook_rows(raw: bytes, sheet: str | None) -> list[Row]:
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _sheets(raw, sheet)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file.
        raise InputError(
            f"it cannot be read as an Excel workbook ({type(error).__name__})",
            "Save it as .xlsx or CSV.",
        ) from error
    filled = {
        name: rows
        for name, rows in sheets.items()
        if sum(any(map(numeral, row.cells)) for row in rows) > 1
    }
    if len(filled) > 1:
        raise InputError(
            f"several sheets hold numbers ({', '.join(map(quoted, islice(filled, 12)))})",
            "Name one with --sheet, or with `sheet` in a study.",
        )
    return next(iter(filled.values()), None) or max(sheets.values(), key=len, default=[])


def _sheets(raw: bytes, sheet: str | None) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > 5 * MAX_BYTES:
        raise _too_large()
    book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    pages = [page for page in book.worksheets if page.sheet_state == "visible"]
    if sheet is not None:
        name = choose(sheet, book.sheetnames)
        if name is None:
            raise InputError(f"it has no sheet {quoted(sheet)}", suggestion(sheet, book.sheetnames))
        pages = [book[name]]
    sheets = {}
    for page in pages:
        # Some programs store a wrong size, which would cut the sheet short.
        page.reset_dimensions()
        cells = enumerate(page.iter_rows(), 1)
        sheets[page.title] = _rows((n, list(map(_text, row))) for n, row in cells if row)
    return sheets


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    factor, unit = _shown_unit(cell.number_format)
    return f"{unambiguous(factor * value)} {unit}".rstrip()


@lru_cache(maxsize=256)
def _shown_unit(number_format: str) -> tuple[float, str]:
    """The factor and the unit with which a format such as 0.0% or 0 "psi" shows its number."""
    tokens = _FORMAT_TOKEN.findall(number_format.replace("General", "0"))
    tokens = list(takewhile(lambda token: token != ";", tokens))
    if "%" in tokens:
        return 100, "%"
    digits = [at for at, token in enumerate(tokens) if token in "0#?"] or [0]
    after = tokens[digits[-1] + 1 :]
    for part in (after, tokens[: digits[0]]):
        text = "".join(_FORMAT_MARKUP.sub("", token) for token in part).strip(" ,()[]")
        # One letter before the digits is a label, as in N12.
        if forces_in(text) or (part is after and unit_named(text) not in (None, "1")):
            # Each comma that ends the digits divides by a thousand.
            return 1000 ** -len(list(takewhile(lambda token: token == ",", after))), text
    return 1, ""


def _too_large() -> InputError:
    return InputError(
        f"a table may have {MAX_ROWS:,} rows, {MAX_COLUMNS} columns and {MAX_CELLS:,} cells",
        "Trim it.",
    )
