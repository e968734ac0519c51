"""Finding the header among a table's titles, remarks and data."""

import re
from collections import Counter
from collections.abc import Callable

from stochfem.inputs.cells import is_missing, numeral, unit_named
from stochfem.inputs.grid import Row
from stochfem.inputs.headings import heading

_SEARCHED_ROWS = 200
# A value that went wrong, not a name: "#DIV/0!", "inf", "<5", "about 41.3" or "41*".
_MALFORMED_NUMBER = re.compile(r"^#[A-Z]|^[+-]?(?i:inf|infinity)$|^[<>≤≥~]|\d[.,]\d|^\d+\W+$")
_BRACKETED_WORD = re.compile(r'[(\[][^\d",][^",]*[)\]]')


def split_header(
    rows: list[Row], is_name: Callable[[str], bool] | None = None
) -> tuple[list[Row], list[str], list[Row]]:
    """The rows above the header, its cells (none if there is no header), and the rows below.

    Where the caller can tell a column's name by `is_name`, the header is the first row with one.
    """
    plain = [row for row in rows if not row.is_comment]
    for at, row in enumerate(plain[:_SEARCHED_ROWS]):
        if is_name and any(map(is_name, row.cells)):
            return _split_at(plain, at, is_name)
    above, header, body = _split(plain) if plain else ([], [], [])
    if body and not header and (at := rows.index(body[0])):
        # NumPy and many loggers write the header as a comment.
        first, *rest = rows[at - 1].cells
        if rows[at - 1].is_comment and 1 + len(rest) == len(body[0].cells):
            header = [first.removeprefix("# "), *rest]
    return above, header, body


def _split(rows: list[Row]) -> tuple[list[Row], list[str], list[Row]]:
    top = rows[:_SEARCHED_ROWS]
    numeric = [_numeric_columns(row) for row in top]
    if not any(numeric):
        at = max(range(len(top)), key=lambda index: _filled(top[index]))
        return rows[:at], rows[at].cells, rows[at + 1 :]
    counts = Counter(filter(None, reversed(numeric)))
    usual = max(counts, key=counts.__getitem__)
    found = _header_index(top, numeric, usual)
    if found is None:
        start = next(index for index, columns in enumerate(numeric) if columns)
        return rows[:start], [], rows[start:]
    return _split_at(rows, found)


def _split_at(
    rows: list[Row], at: int, takes_unit: Callable[[str], bool] = lambda name: True
) -> tuple[list[Row], list[str], list[Row]]:
    """A row of units below the header joins it."""
    cells, units = rows[at].cells, 0
    below = rows[at + 1] if at + 1 < len(rows) else Row(0, [])
    pairs = zip(cells, below.cells, strict=False)
    if _holds_units(below) and any(unit and takes_unit(name) for name, unit in pairs):
        stated = dict(enumerate(cell.strip("()[]").removeprefix("-") for cell in below.cells))
        cells = [f"{c} ({stated[k]})" if stated.get(k) else c for k, c in enumerate(cells)]
        units = 1
    return rows[:at], cells, rows[at + 1 + units :]


def _header_index(
    rows: list[Row], numeric: list[frozenset[int]], usual: frozenset[int]
) -> int | None:
    """The last full row of words above the data.

    Where a short block of labelled numbers comes first, it is the one above the longer block.
    """
    widths = Counter(_filled(row) for row, at in zip(rows, numeric, strict=True) if at == usual)
    width = widths.most_common(1)[0][0]
    found: int | None = None
    passed = 0
    for index, row in enumerate(rows):
        if numeric[index]:
            # A row of nothing but numbers is data, so no header lies below it.
            if numeric[index] >= usual and len(numeric[index]) == _filled(row):
                break
            passed += bool(numeric[index] & usual) and _filled(row) >= width
            continue
        words = any(not is_missing(cell) for k, cell in enumerate(row.cells) if k in usual)
        malformed = any(
            _MALFORMED_NUMBER.search(cell) for k, cell in enumerate(row.cells) if k in usual
        )
        if not words or (found is not None and (malformed or _holds_units(row))):
            continue
        if _is_like_next(rows, index, usual):
            continue
        if found is None:
            if passed < sum(map(bool, numeric[index:])):
                found, passed = index, 0
        elif _filled(row) >= min(_filled(rows[found]), width) and row.cells != rows[found].cells:
            after_gap = row.line > rows[index - 1].line + 1
            had_unit = any(heading(cell).unit for cell in rows[found].cells)
            if not passed or (
                after_gap and not had_unit and 2 * passed < sum(map(bool, numeric[index:]))
            ):
                found, passed = index, 0
    return found


def _is_like_next(rows: list[Row], index: int, usual: frozenset[int]) -> bool:
    """Whether a row without numbers is data all the same, as "A1, broken" is above "A2, 31.5"."""
    following = rows[index + 1].cells if index + 1 < len(rows) else []
    return any(
        re.search(r"\d", ours) and re.sub(r"\d+", "0", ours) == re.sub(r"\d+", "0", theirs)
        for column, (ours, theirs) in enumerate(zip(rows[index].cells, following, strict=False))
        if column not in usual
    )


def _holds_units(row: Row) -> bool:
    cells = [cell for cell in row.cells if not is_missing(cell)]
    known = [cell for cell in cells if unit_named(cell) or _BRACKETED_WORD.fullmatch(cell)]
    stated = bool(known) or set(row.cells) <= {"", "-"}
    return stated and 2 * len(known) >= len(cells) and not _numeric_columns(row)


def _numeric_columns(row: Row) -> frozenset[int]:
    return frozenset(column for column, cell in enumerate(row.cells) if numeral(cell))


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))
