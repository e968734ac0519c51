"""Checks of a study's numbers at their means, before any long work."""

from collections.abc import Iterator

from stochfem.cases.dimensions import Part, Term, require_alike, unit_of
from stochfem.cases.names import Names, model_numbers, require_defined
from stochfem.inputs.errors import InputError, quoted, under
from stochfem.inputs.expression import Expression
from stochfem.inputs.measure import Measure
from stochfem.inputs.units import display
from stochfem.inputs.warning_codes import CodedWarning
from stochfem.probability.variable import Variable
from stochfem.studyfile.schema import StudySpec


def check_numbers(spec: StudySpec, names: Names) -> list[CodedWarning]:
    """Refuse undefined names and impossible values. Return warnings about likely slips of units."""
    means = {name: marginal.mean for name, marginal in names.marginals.items()}
    slips: dict[str, CodedWarning] = {}
    for key, value, measure in model_numbers(spec):
        if isinstance(value, Expression):
            require_defined(value, names.entries, key)
            with under(key):
                value = _at_means(value, names, means, measure)
        if isinstance(value, float) and not measure.is_usual(value):
            # One warning serves a whole list, such as the bays.
            slips.setdefault(key.rstrip("0123456789."), _slip(key, value, measure))
    return [*slips.values(), *_wide_scatter(spec, names)]


def check_units(spec: StudySpec, names: Names, limit_states: dict[str, Expression]) -> None:
    """Refuse expressions that add unlike units. `limit_states` are given by study key."""
    if not names.units:
        return
    responses = spec.analysis.response_units() if spec.analysis else {}
    known: dict[str, Part] = {name: Term.of(unit) for name, unit in responses.items() if unit}
    known |= {name: Term.of(unit) for name, unit in names.units.items()}
    for name in [*names.constants, *names.formulas]:
        if isinstance(entry := names.entries[name], Expression):
            with under(f"variables.{name}"):
                known[name] = unit_of(entry, known)
    for key, value, measure in model_numbers(spec):
        if isinstance(value, Expression) and measure.unit is not None:
            with under(key):
                require_alike(unit_of(value, known), Term.of(measure.unit), value)
    for key, expression in limit_states.items():
        with under(key):
            unit_of(expression, known)


def _at_means(value: Expression, names: Names, means: dict[str, float], measure: Measure) -> float:
    written = names.written_out(value)
    for name in written.names:
        if name not in means:
            raise InputError(
                f"it depends on the response {quoted(name)}", "Use responses in limit states only."
            )
    try:
        return measure.checked(float(written(means)))
    except InputError as error:
        problem = f"{quoted(value.text)} at the means: {error.problem}"
        raise InputError(problem, error.remedy) from None


def _slip(key: str, value: float, measure: Measure) -> CodedWarning:
    size = "large" if abs(value) > measure.usual[1] else "small"
    advice = (
        f"Bare numbers here are in {display(measure.unit)}; write another unit in quotes with the "
        "number."
        if measure.unit
        else "It is a ratio, not a percentage."
    )
    return CodedWarning(
        "unusual-value", f"{key} = {measure.show(value)} is unusually {size}. {advice}"
    )


def _wide_scatter(spec: StudySpec, names: Names) -> Iterator[CodedWarning]:
    for name, entry in spec.variables.items():
        if isinstance(entry, Variable) and entry.cov is not None and name in names.marginals:
            cov = entry.cov(names.constants) if isinstance(entry.cov, Expression) else entry.cov
            if isinstance(cov, float) and cov >= 2:
                yield (
                    CodedWarning(
                        "unusual-value",
                        f"variables.{name}.cov = {cov:g} is unusually large. "
                        f"For {cov:g}%, write {cov / 100:g}.",
                    )
                )
