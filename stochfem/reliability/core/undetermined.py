"""The count of samples whose g is unknown, by cause."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from stochfem.probability.responses import Status
from stochfem.reliability.core.samples import Samples

_CAUSES = {
    Status.UNCONVERGED: "did not converge or gave no number",
    Status.CRASHED: "crashed",
    Status.TIMED_OUT: "timed out",
    Status.INVALID_INPUT: "had an impossible input",
}
_NOT_A_NUMBER = "gave a limit state that is not a number (NaN)"


@dataclass
class Unknowns:
    """A count of the samples whose margin is unknown, by cause."""

    causes: Counter[str] = field(default_factory=Counter)
    example: str = ""
    zeros: int = 0
    """Samples with g = 0 exactly. They count as safe, which may not be what was meant."""

    def add(self, samples: Samples) -> None:
        g = samples.g
        unknown = np.isnan(g)
        self.zeros += int(np.count_nonzero(g == 0))
        if not unknown.any():
            return
        status = samples.responses.status
        for code, count in zip(*np.unique(status[unknown], return_counts=True), strict=True):
            self.causes[_CAUSES.get(Status(code), _NOT_A_NUMBER)] += int(count)
        if not self.example:
            rows = np.flatnonzero(unknown).tolist()
            log = next(filter(None, (samples.responses.logs.get(r, "").strip() for r in rows)), "")
            self.example = log.splitlines()[-1][:200].rstrip(".") if log else ""

    @property
    def count(self) -> int:
        return sum(self.causes.values())

    @property
    def all_impossible(self) -> bool:
        return list(self.causes) == [_CAUSES[Status.INVALID_INPUT]]

    def describe(self, evaluations: int) -> str:
        causes = "; ".join(f"{count:,} {cause}" for cause, count in self.causes.most_common())
        example = f" The first one's log ends: {self.example}." if self.example else ""
        return f"{self.count:,} of {evaluations:,} samples are undetermined ({causes}).{example}"
