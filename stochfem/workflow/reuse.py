"""Deciding whether a function's stored results may be reused."""

import logging
from collections.abc import Callable
from concurrent.futures import Future

from stochfem.analyses.job import Job
from stochfem.execution.scheduler import Scheduler
from stochfem.probability.responses import Responses
from stochfem.results.case import CaseResult
from stochfem.results.store import sample_keys
from stochfem.results.variants import Variants
from stochfem.results.witnesses import Witness, Witnesses, next_generation

log = logging.getLogger("stochfem")


class ReuseCheck:
    """Runs one stored sample of each of a function's jobs again, once in a run."""

    def __init__(self, variants: Variants) -> None:
        self._variants = variants
        self._witnesses = Witnesses(variants.directory.witnesses)
        self._started: dict[str, tuple[Job, Witness | None, Future[Responses] | None]] = {}
        self._has_warned = False

    def keyed(
        self, job: Job, scheduler: Scheduler, wait: Callable[[Future[Responses]], None]
    ) -> tuple[Job, int]:
        """The job under the key that this run uses, and the samples that it took to tell."""
        if job.script is None:
            return job, 0
        job, checks = self._variants.keyed(job), 0
        if job.fingerprint not in self._started:
            latest = self._witnesses.latest(job)
            witness, again = self._witnesses.of(latest), None
            # The last job of a Slurm run need not check what its own array has computed.
            if witness and sample_keys(latest, witness.inputs, 1)[0] not in scheduler.computed:
                again, checks = scheduler.run_again(latest, witness.inputs), 1
            self._started[job.fingerprint] = latest, witness, again
        latest, witness, again = self._started[job.fingerprint]
        if witness and again:
            wait(again)
            if not self._agrees(witness, again.result()):
                latest = next_generation(latest)
            self._started[job.fingerprint] = latest, None, None
        return latest, checks

    def holds(self, job: Job | None, stored: CaseResult) -> bool:
        """Whether a cheap case's stored result may be reused whole."""
        if job is None or job.script is None:
            return True
        if not set(job.inputs) <= set(stored.inputs):
            return False
        inputs = {name: stored.inputs[name] for name in job.inputs}
        witness = Witness.among(inputs, Responses(stored.responses, stored.status))
        if witness is None:
            return False
        again = job({name: x.repeat(2) for name, x in witness.inputs.items()}, 2)
        if again.file_use:
            self._variants.of(job).record(again.file_use.states)
        return self._agrees(witness, again)

    def _agrees(self, witness: Witness, again: Responses) -> bool:
        agrees = witness.agrees_with(again)
        if not (agrees or self._has_warned):
            self._has_warned = True
            log.warning(
                "The function no longer gives what it gave for a stored sample, so its samples "
                "are computed again. If a file has changed, list it in analysis.depends."
            )
        return agrees
