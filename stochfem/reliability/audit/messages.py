"""What the audit tells the user."""

import numpy as np

from stochfem.inputs.arrays import Array
from stochfem.inputs.warning_codes import CodedWarning
from stochfem.probability.space import RandomSpace
from stochfem.reliability.core.intervals import Probability
from stochfem.reliability.estimate import Estimate

_MOST_NAMED = 4
BETWEEN_NODES = (
    "The audit saw no cliff among the nodes. Each sample is slow, so it did not look between them, "
    "and cannot exclude a band of weakness there."
)
NARROW_BANDS = (
    "The audit confirmed Pf between the nodes and beyond them. It cannot exclude failure in a very "
    "narrow band of values."
)


def place(space: RandomSpace, u: Array) -> str:
    """A point of standard space, by the variables that are most extreme there."""
    scores, values = np.abs(space.correlate(u[None])[0]), space.to_physical(u[None])
    order = np.argsort(-scores, kind="stable")
    names = [space.names[k] for k in order if scores[k] > 0.4 * scores.max()]
    listed = ", ".join(f"{name} = {values[name][0]:.4g}" for name in names[:_MOST_NAMED])
    return listed + (", …" if len(names) > _MOST_NAMED else "")


def refuted(estimate: Estimate, found: Probability, where: str, unknown: float) -> CodedWarning:
    if not found.pf:
        text = f"{estimate.method} gave {estimate.pf:.2g}, but none of the audit's samples failed"
        return CodedWarning(
            "audit-refutes", f"The audit refutes this estimate: {text}. Use method = auto."
        )
    text = (
        f"The audit refutes this estimate: sampling every region of failure that it found gives Pf "
        f"= {found.pf:.2g} ({found.low:.2g} to {found.high:.2g}), where {estimate.method} gave "
        f"{estimate.pf:.2g}."
    )
    if where:
        text += f" Look at the failures near {where}."
    if unknown > 0.1:
        text += f" {unknown:.0%} of the audit's Pf is samples with no result, counted as failed."
    return CodedWarning("audit-refutes", f"{text} Use method = auto.")


def differs(estimate: Estimate, found: Probability) -> CodedWarning:
    return CodedWarning(
        "audit-differs",
        f"The audit gives Pf = {found.pf:.2g} ({found.low:.2g} to {found.high:.2g}), where "
        f"{estimate.method} gave {estimate.pf:.2g}. For more than its order, use method = auto.",
    )


def unfinished(regions: int) -> CodedWarning:
    return CodedWarning(
        "audit-unfinished",
        f"The search had found {regions} regions of failure, and was still finding more when its "
        "budget ran out, so Pf may be too low. Use method = monte-carlo if Pf allows, or have the "
        "analysis return each way to fail as its own response.",
    )


def wide_interval(low: float, high: float) -> CodedWarning:
    return CodedWarning(
        "wide-interval",
        f"Pf lies anywhere from {low:.2g} to {high:.2g}, which is too wide to use. Raise "
        "`samples`, or use method = auto.",
    )


def not_excluded(chance: float | None) -> str:
    """`chance` is that of having missed a mode of two extreme inputs, if it is worth stating."""
    if chance is None:
        return (
            "The audit found no other way to fail. It cannot exclude one in a narrow band of "
            "values, or one that shows only when three or more inputs are extreme together."
        )
    return (
        "The audit found no other way to fail, but so few runs of a slow analysis cannot exclude a "
        "sudden one that needs two or more inputs to be extreme together: it would miss one as "
        f"likely as Pf about {chance:.0%} of the time. If the response can jump, check with a "
        "faster model."
    )


def ties(pf: float, with_ties: float) -> str:
    return (
        f"Some samples have g = 0 exactly, which counts as safe. If they are failures, Pf is about "
        f"{with_ties:.3g} and not {pf:.3g}. Make g negative for them if so, as in `0.5 - failed`, "
        "and positive if not."
    )
