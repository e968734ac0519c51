"""From probabilities to an `Estimate`, with warnings on its precision and its missing results."""

from collections.abc import Mapping
from typing import Any

from stochfem.inputs.warning_codes import CodedWarning
from stochfem.reliability.core.intervals import Average, Probability, beta_of
from stochfem.reliability.core.undetermined import Unknowns
from stochfem.reliability.estimate import Estimate

# An estimate is of no use once undetermined samples could change it by this factor.
USABLE_RATIO = 2.0
ROUGH_COV = 0.2
_NEGLIGIBLE = 0.01


def precision_warnings(
    found: Probability, count: int, wanted: float | None, average: Average | None = None
) -> list[CodedWarning]:
    """What to say of a sampled estimate that is rough, or rougher than the CoV `wanted`."""
    remedy = "Raise `samples`, or use method = auto."
    if found.pf == 0:
        return [
            CodedWarning(
                "no-failures",
                f"None of {count:,} samples failed: Pf is below {found.high:.2g}, not 0. {remedy}",
            )
        ]
    if found.pf == 1 > found.low:
        return [
            CodedWarning(
                "all-failed", f"All {count:,} samples failed: Pf is above {found.low:.6g}."
            )
        ]
    if average and not average.binary and average.effective < min(10, count / 3):
        return [
            CodedWarning(
                "few-samples-dominate",
                f"A few samples make up most of Pf, so its interval may be too narrow. {remedy}",
            )
        ]
    if found.cov > (1.2 * wanted if wanted else ROUGH_COV):
        aim = f", not the {wanted:.2%} sought" if wanted else ""
        return [
            CodedWarning(
                "rough-estimate",
                f"Pf is rough: its coefficient of variation is {found.cov:.1%}{aim}. {remedy}",
            )
        ]
    return []


def conclude(
    method: str,
    failed: Probability,
    certain: Probability,
    evaluations: int,
    unknowns: Unknowns,
    *,
    each: Mapping[str, Probability] | None = None,
    **more: Any,
) -> Estimate:
    """An estimate from Pf with undetermined samples taken as `failed`, and as safe (`certain`)."""
    warnings = list(more.pop("warnings", ()))
    trusted = more.pop("trusted", True)
    fields = dict(more.pop("fields", {}))
    if unknowns.count:
        text = unknowns.describe(evaluations) + " They count as failed in Pf"
        if failed.pf > USABLE_RATIO * certain.pf or unknowns.count == evaluations:
            trusted = False
            text += (
                f", which would be {certain.pf:.3g} if they were safe: the interval is too wide to "
                "use. Mend their cause, or truncate the variables that lead to them."
            )
        else:
            text += ", and both ways in its interval."
        # Importance sampling goes far out on purpose, where a normal size may be negative.
        if unknowns.all_impossible and failed.pf < (1 + _NEGLIGIBLE) * certain.pf:
            more["notes"] = (*more.get("notes", ()), text)
        else:
            warnings.insert(0, CodedWarning("undetermined-samples", text))
    if each and list(each) != ["g"]:
        fields["limit_states"] = {
            name: {"pf": p.pf, "beta": beta_of(p.pf), "pf_interval": [p.low, p.high]}
            for name, p in each.items()
        }
    return Estimate(
        method,
        failed.pf,
        beta_of(failed.pf),
        (min(certain.low, failed.low), max(certain.high, failed.high)),
        evaluations,
        unknowns.count,
        trusted,
        tuple(warnings),
        fields=fields,
        **more,
    )
