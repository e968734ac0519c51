"""The cases of a sweep, read from a table whose headers are dotted keys."""

import logging
from pathlib import Path
from typing import Any

from stochfem.inputs.cells import heading
from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.tables import read_table
from stochfem.studyfile.toml import parse_value

_NAME_HEADERS = ("case", "name")


def read_cases(file: Path) -> list[dict[str, Any]]:
    """One case for each row. An empty cell keeps the study's own value."""
    table = read_table(file)
    for warning in table.warnings:
        logging.getLogger("stochfem").warning("%s: %s", file, warning)
    keys = []
    for header in table.headers:
        name, unit, remark = heading(header)
        if remark and not unit:
            raise InputError(f"{quoted(remark)} is not a unit", "Remove it.", key=header, file=file)
        keys.append("case" if name.lower() in _NAME_HEADERS else name)
        if keys.count(keys[-1]) > 1:
            raise InputError("two columns have this key", "Keep one.", key=name, file=file)

    def value(row: int, column: int) -> Any:
        if keys[column] == "case":
            return table.rows[row][column]
        cell = table.number_or_text(row, column)
        return parse_value(cell, keys[column], file) if isinstance(cell, str) else cell

    return [
        {key: value(row, column) for column, key in enumerate(keys) if cells[column]}
        for row, cells in enumerate(table.rows)
    ]
