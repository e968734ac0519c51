"""Measured stress-strain curves, from data files."""

import os
import re
from typing import NamedTuple

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.cells import numeral
from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.headings import heading
from stochfem.inputs.tables import Column, Table, in_file, listed, read_table
from stochfem.inputs.units import Quantity

FEWEST_POINTS = 5

_STRAIN = re.compile(r"strain|eps|ε|dehnung|stauchung|d[ée]forma|应变|^e$", re.IGNORECASE)
_STRESS = re.compile(r"stress|sig|σ|spannung|contrainte|tensi[oó]n|应力|^f_?c?$", re.IGNORECASE)
_SIDEWAYS = re.compile(r"lateral|transverse|radial|hoop|volum|circumf", re.IGNORECASE)
_LABEL = re.compile(r"(test|specimen|curve|sample|id|name)([ _]?(id|no\.?|name|number))?")
_STRAIN_UNITS = {"1": 1.0, "%": 1e-2, "‰": 1e-3, "ppm": 1e-6}


class Curve(NamedTuple):
    """The first loading of one specimen, with plain strains and stresses in MPa, both positive."""

    name: str
    strain: Array
    stress: Array


def read_curves(
    file: str | os.PathLike[str],
    strain: str | None = None,
    stress: str | None = None,
    sheet: str | None = None,
) -> tuple[list[Curve], list[str]]:
    """A file's curves, and any warnings about it.

    Curves lie one below another with a column of names, or side by side.
    """
    table = read_table(file, sheet).without_summaries()
    with in_file(table.path):
        pairs = _column_pairs(table, strain, stress)
        curves, warnings = [], [*table.omissions(), *table.warnings]
        for number, (across, up) in enumerate(pairs, 1):
            strains, stresses = table.numbers(across), table.numbers(up)
            warnings += [*strains.warnings, *stresses.warnings]
            points = np.column_stack([_plain_strain(strains), _megapascals(stresses)])
            whole = np.isfinite(points[:, 0] + points[:, 1])
            if len(pairs) == 1 and not whole.all():
                lines = listed("line", np.array(table.lines)[~whole].tolist())
                warnings.append(f"Left out, for lack of a strain or a stress: {lines}.")
            for label, rows in _specimens(table).items():
                side = f"{stresses.name}, {number}" if len(pairs) > 1 else ""
                name = " ".join(filter(None, (label, side))) or table.path.stem
                curves.append(_first_loading(name, points[rows][whole[rows]], warnings))
    return curves, list(dict.fromkeys(warnings))


def _column_pairs(table: Table, strain: str | None, stress: str | None) -> list[tuple[int, int]]:
    def named(given: str | None, pattern: re.Pattern[str], units: tuple[str, ...]) -> list[int]:
        if given is not None:
            return [table.find(given)]
        return [
            index
            for index, (name, unit, _) in enumerate(map(heading, table.headers))
            if (pattern.search(name) or unit in units) and not _SIDEWAYS.search(name)
        ]

    strains = named(strain, _STRAIN, ("%", "‰", "ppm"))
    stresses = [k for k in named(stress, _STRESS, ("MPa", "psi", "ksi")) if k not in strains]
    if len(strains) == 1 and stresses:
        return [(strains[0], index) for index in stresses]
    if strains and len(strains) == len(stresses):
        return list(zip(strains, stresses, strict=True))
    raise InputError(
        f"strain and stress cannot be told among {listed('column', [*map(quoted, table.headers)])}",
        "Head them strain and stress, or name them with --strain and --stress.",
    )


def _specimens(table: Table) -> dict[str, list[int]]:
    """The rows of each specimen. A name that is written once holds until the next."""
    columns = list(zip(*table.rows, strict=True))
    named = [k for k, name in enumerate(table.headers) if _LABEL.fullmatch(name.lower())]
    worded = [k for k, cells in enumerate(columns) if cells[0] and not any(map(numeral, cells))]
    for index in (*named, *worded):
        rows: dict[str, list[int]] = {}
        label = ""
        for row, cell in enumerate(columns[index]):
            label = cell or label
            rows.setdefault(label, []).append(row)
        # A column that differs in every row counts readings, not specimens.
        if 2 * len(rows) <= len(table.rows):
            return rows
    return {"": list(range(len(table.rows)))}


def _plain_strain(column: Column) -> Array:
    if column.unit and column.unit not in _STRAIN_UNITS:
        problem = f"column {quoted(column.name)} is in {column.unit}, so it is not a strain"
        raise InputError(problem, "Divide it by the gauge length.")
    strains = column.values * _STRAIN_UNITS[column.unit or "1"]
    if (largest := np.nanmax(np.abs(strains), initial=0)) > 0.1:
        raise InputError(
            f"column {quoted(column.name)} reaches {largest:g}, too much for a strain",
            'Put its unit in the header: "strain (%)", "strain (‰)" or "strain (microstrain)".',
        )
    return strains


def _megapascals(column: Column) -> Array:
    stresses = column.values
    if column.unit not in ("", "MPa"):
        if column.unit == "1" or not Quantity(1, column.unit).fits("MPa"):
            problem = f"column {quoted(column.name)} is in {column.unit}, so it is not a stress"
            raise InputError(problem, "Divide the force by the specimen's area.")
        stresses = stresses * Quantity(1, column.unit).to("MPa")
    if (largest := np.nanmax(np.abs(stresses), initial=0)) > 300:
        raise InputError(
            f"column {quoted(column.name)} reaches {largest:g} MPa, too much for concrete",
            'Put its unit in the header, as in "stress (psi)".',
        )
    return stresses


def _first_loading(name: str, points: Array, warnings: list[str]) -> Curve:
    """The points that go beyond every earlier strain. Compression may have either sign."""
    if len(points):
        points = points * np.sign(points[np.abs(points).argmax(axis=0), [0, 1]])
        if points[0, 0] > points[-1, 0] and (np.diff(points[:, 0]) <= 0).all():
            points = points[::-1]
    strain, stress = points.T
    reached = np.maximum.accumulate(strain)
    # Unloading comes down step by step; a jump from the end to the origin starts another test.
    restarts = np.flatnonzero((strain[:-1] > 0.9 * reached[:-1]) & (strain[1:] < 0.1 * reached[1:]))
    restarts = restarts[
        (restarts >= FEWEST_POINTS) & (reached[restarts] > strain.max(initial=0) / 4)
    ]
    if len(restarts) and len(points) - restarts[0] > FEWEST_POINTS:
        raise InputError(
            f"the strain of {quoted(name)} jumps back to {strain[restarts[0] + 1]:g}",
            "Sort it by strain or, if it holds several tests, add a column that names each.",
        )
    first = (strain >= reached) & (strain >= 0)
    if np.unique(strain[first & (strain > 0) & (stress > 0)]).size < FEWEST_POINTS:
        raise InputError(
            f"{quoted(name)} has fewer than {FEWEST_POINTS} points of rising strain",
            "Give the whole curve in the order measured, with its name spelt alike in each row.",
        )
    if (reached - strain > 0.02 * strain.max()).any():
        warnings.append(f"{name}: {(~first).sum()} points of unloading and reloading are left out.")
    return Curve(name, strain[first], stress[first])
