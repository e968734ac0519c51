"""Variables whose statistics come from a file of test data."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from stochfem.inputs.errors import InputError
from stochfem.inputs.units import Quantity
from stochfem.inputs.warning_codes import CodedWarning
from stochfem.probability.variable import Variable

if TYPE_CHECKING:
    from stochfem.probability.fitting import Fit


def with_fit(variable: Variable, *, follow: bool = False) -> Variable:
    """The variable with its file's statistics written out, in the unit that the file states.

    A fit leaves a rare kind of unit, such as cm⁴, unconverted; only `follow` takes it up.
    """
    if variable.file is None:
        return variable
    fit = _fit(variable, variable.file)
    mean, std = (_as_stated(value, fit, follow) for value in (fit.mean, fit.std))
    source = dict.fromkeys(("file", "column", "sheet"))
    return variable.model_copy(update={**source, "dist": fit.dist, "mean": mean, "std": std})


def _as_stated(value: float, fit: "Fit", follow: bool) -> float | Quantity:
    if not fit.stated_unit:
        return value
    if Quantity(value, fit.unit).fits(fit.stated_unit):
        return Quantity(Quantity(value, fit.unit).to(fit.stated_unit), fit.stated_unit)
    return Quantity(value, fit.stated_unit) if follow else value


def fit_notes(variables: Mapping[str, object]) -> Iterator[str]:
    """What was read for each fitted variable."""
    for name, _, fit in _fits(variables):
        moments = f"mean {fit.mean:.4g} and std {fit.std:.4g}"
        yield f"variables.{name}: {fit.note} They have {moments}."


def fit_warnings(variables: Mapping[str, object]) -> Iterator[CodedWarning]:
    for name, file, fit in _fits(variables):
        for text in fit.warnings:
            yield CodedWarning("fitted-data", f"variables.{name} ({file.name}): {text}")


def _fits(variables: Mapping[str, object]) -> Iterator[tuple[str, Path, "Fit"]]:
    for name, variable in variables.items():
        if isinstance(variable, Variable) and variable.file is not None:
            yield name, variable.file, _fit(variable, variable.file)


def _fit(variable: Variable, file: Path) -> "Fit":
    from stochfem.probability.fitting import fit_column

    try:
        return fit_column(file, variable.column, variable.dist, variable.sheet)
    except InputError as error:
        # The key is in the study, so the data file moves into the problem.
        problem = f"{error.file}: {error.problem}" if error.file else error.problem
        raise InputError(problem, error.remedy, key=error.key or "file") from None
