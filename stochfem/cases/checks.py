"""Checks of a study's numbers at their means, before any long work."""

from collections.abc import Iterator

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
    downward: list[float] = []
    for key, value, measure in model_numbers(spec):
        if isinstance(value, Expression):
            require_defined(value, names.entries, key)
            with under(key):
                value = _at_means(value, names, means, measure)
        if key.startswith("loads.") and key.endswith((".value", ".down")):
            downward.append(value)
        if isinstance(value, float) and not measure.is_usual(value):
            # One warning serves a whole list, such as the bays.
            slips.setdefault(key.rstrip("0123456789."), _slip(key, value, measure))
    return [*slips.values(), *_wide_scatter(spec, names), *_upward(downward)]


def _upward(loads: list[float]) -> Iterator[CodedWarning]:
    if loads and min(loads) < 0 and max(loads) <= 0:
        yield CodedWarning(
            "upward-loads",
            "All the vertical loads in [loads] point up. A positive `value` or `down` acts "
            "downward, so leave out the minus signs unless this is uplift.",
        )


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
