"""A second engine that takes over unfinished samples, and checks a few of the rest."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from stochfem.analyses.job import Job, Responder
from stochfem.inputs.arrays import Columns
from stochfem.inputs.failures import EngineUnavailable
from stochfem.inputs.warning_codes import CodedWarning
from stochfem.probability.responses import Responses, Status, collapsed, undetermined
from stochfem.reliability.core.samples import Samples
from stochfem.reliability.estimate import Estimate

NEAREST_FAILURE, TYPICAL = 2, 1
LARGE_DIFFERENCE = 0.03


@dataclass
class Referee:
    """The second engine of one case."""

    job: Job
    respond: Responder
    absence: str | None = None
    """Why the second engine cannot run here."""
    taken_over: set[bytes] = field(default_factory=set)

    @classmethod
    def of(cls, job: Job, respond: Responder) -> "Referee | None":
        analysis = job.analysis.referee()
        return cls(replace(job, analysis=analysis), respond) if analysis else None

    def take_over(self, inputs: Columns, responses: Responses) -> Responses:
        """The responses, with the referee's in place of those that the first engine left."""
        status = responses.status
        rows = np.flatnonzero(undetermined(status) & (status != Status.INVALID_INPUT))
        second = self._run(inputs, rows)
        if second is None:
            return responses
        self.taken_over.update(self._key(inputs, row) for row in rows.tolist())
        return responses.replace(rows, second)

    def review(self, estimate: Estimate) -> Estimate:
        """The estimate, with the largest difference between the engines on a few samples."""
        samples = estimate.samples
        rows = self._choose(samples) if samples else np.empty(0, dtype=np.intp)
        second = self._run(samples.inputs, rows) if samples else None
        response = next(iter(self.job.analysis.response_units()))
        verdict = {"samples": 0, "response": response, "largest_difference": None}
        warning = None
        if samples is None or second is None or undetermined(second.status).all():
            reason = self.absence or "it finished none of the samples chosen for the check"
            warning = CodedWarning(
                "referee-absent",
                f"These results went unchecked by OpenSeesPy: {reason.rstrip('.')}.",
            )
        else:
            known = np.flatnonzero(~undetermined(second.status))
            ours, theirs = samples.responses.take(rows[known]), second.take(known)
            difference = _largest_difference(ours, theirs, response)
            verdict |= {"samples": len(known), "largest_difference": difference}
            problem = None
            if (collapsed(ours.status) != collapsed(theirs.status)).any():
                problem = "The engines disagree on whether a checked sample collapses."
            elif difference > LARGE_DIFFERENCE:
                problem = f"OpenSeesPy's {response} differs by up to {difference:.1%}."
            if problem:
                remedy = 'Compare with a run that has analysis.engine = "opensees".'
                warning = CodedWarning("referee-disagrees", f"{problem} {remedy}")
        return replace(
            estimate,
            checks=estimate.checks + len(self.taken_over) + (0 if second is None else len(second)),
            fields={**estimate.fields, "referee": verdict | {"taken_over": len(self.taken_over)}},
            warnings=(*estimate.warnings, *filter(None, [warning])),
        )

    def _run(self, inputs: Columns, rows: NDArray[np.intp]) -> Responses | None:
        if self.absence or len(rows) == 0:
            return None
        chosen = {name: inputs[name][rows] for name in self.job.inputs}
        try:
            return self.respond(self.job, chosen, len(rows), check=True)
        except EngineUnavailable as error:
            self.absence = str(error)
            return None

    def _key(self, inputs: Columns, row: int) -> bytes:
        return np.array([inputs[name][row] for name in self.job.inputs]).tobytes()

    def _choose(self, samples: Samples) -> NDArray[np.intp]:
        """Those nearest the limit state, and a few spread through the rest."""
        own = ~undetermined(samples.responses.status)
        if self.taken_over:
            own &= [
                self._key(samples.inputs, row) not in self.taken_over for row in range(len(own))
            ]
        rows = np.flatnonzero(own)
        if len(rows) == 0:
            return rows
        leading = next(iter(samples.responses.values.values()))
        distance = np.abs(samples.g) if samples.margins else leading
        ranked = rows[np.argsort(distance[rows], kind="stable")]
        spread = np.linspace(0, len(ranked) - 1, TYPICAL + 2)[1:-1].astype(int)
        return np.unique([*ranked[:NEAREST_FAILURE], *ranked[spread]])


def _largest_difference(ours: Responses, theirs: Responses, response: str) -> float:
    """Relative to the larger value. After a collapse in both, the responses mean little."""
    first, second = ours.values[response], theirs.values[response]
    size = np.maximum(np.abs(first), np.abs(second))
    compared = (size > 0) & ~(collapsed(ours.status) & collapsed(theirs.status))
    return float(np.max(np.abs(first - second)[compared] / size[compared], initial=0.0))
