"""What a method gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from stochfem.inputs.arrays import Array
from stochfem.inputs.warning_codes import CodedWarning
from stochfem.reliability.core.samples import Samples


@dataclass(frozen=True)
class Estimate:
    """A probability of failure, its error, and the evidence for it."""

    method: str
    pf: float | None
    """Samples whose margin is unknown count as failed here, and both ways in `interval`."""
    beta: float | None
    interval: tuple[float, float] | None
    """A 95% interval for Pf, where the method has one."""
    evaluations: int
    unconverged: int = 0
    trusted: bool = True
    """False where the estimate should not be used; a warning then says why."""
    warnings: tuple[CodedWarning, ...] = ()
    notes: tuple[str, ...] = ()
    """Facts that are no cause for concern, such as why `auto` chose its method."""
    fields: Mapping[str, Any] = field(default_factory=dict)
    """More fields for the case's JSON summary, such as `design_point`. They are public."""
    samples: Samples | None = None
    """The samples to store: all of them, or a subset that a note describes."""
    weights: Array | None = None
    """The probability that each stored sample stands for."""
    moments: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The mean and standard deviation of each response, where the samples can tell them."""
    data: Mapping[str, Any] = field(default_factory=dict)
    """Arrays and plain values for plots, in nested dicts. They go to the HDF5 file alone."""
    checks: int = 0
    """The samples that tested the estimate, which `evaluations` leaves out."""
