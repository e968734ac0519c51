"""The results so far of a run that has not finished. Nothing is computed on workers, or written."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from stochfem.analyses.job import Job
from stochfem.assessment.solve import solve
from stochfem.cases.case import Case, on_next_engine
from stochfem.inputs.arrays import Columns
from stochfem.probability.responses import Responses
from stochfem.results.case import CaseResult
from stochfem.results.directory import RunDirectory
from stochfem.results.reader import Results, open_results
from stochfem.results.store import Store, sample_keys
from stochfem.results.variants import Variants
from stochfem.results.versions import package_versions
from stochfem.results.witnesses import Witnesses
from stochfem.studyfile.schema import StudySpec
from stochfem.workflow.coordinator import uses_workers
from stochfem.workflow.finished_cases import FinishedCases, case_identity
from stochfem.workflow.resolved import Resolved, stored_study


class _NothingYet(Exception):
    """A case needs samples that have not run."""


def partial_results(path: str | os.PathLike[str], *, allow_code: bool = False) -> Results:
    """A finished run's results; otherwise what the stored samples tell.

    A sample that has not run counts as unconverged, so `pf_interval` covers whatever it may give.
    """
    directory = RunDirectory(Path(path))
    if directory.results.is_file() or directory.path.is_file():
        return open_results(directory.path)
    return results_so_far(directory, *stored_study(directory, allow_code=allow_code))


def results_so_far(directory: RunDirectory, spec: StudySpec, cases: Sequence[Case]) -> Results:
    store, finished = Store(directory.store), FinishedCases(directory)
    resolved = Resolved.into(directory, spec, cases)
    solved = [_so_far(case, store, finished, resolved.variants) for case in cases]
    return Results(solved, resolved.data, package_versions(), directory.path, False)


def _so_far(case: Case, store: Store, finished: FinishedCases, variants: Variants) -> CaseResult:
    if not uses_workers(case):
        return finished.find(case_identity(case, variants), case) or _empty(case, 0)
    witnesses = Witnesses(variants.directory.witnesses)
    stored, missing, unchecked = set[bytes](), set[bytes](), set[bytes]()

    def respond(job: Job, inputs: Columns, size: int, *, check: bool = False) -> Responses:
        keys = sample_keys(witnesses.latest(variants.keyed(job)), inputs, size)
        if check:
            unchecked.update(key for key in keys if store.status(key) is None)
        else:
            for key in keys:
                (missing if store.status(key) is None else stored).add(key)
        if missing and (case.is_adaptive or not stored):
            raise _NothingYet
        return store.get(keys, job.analysis.response_units())

    with suppress(_NothingYet):
        result = solve(case, respond)
        summary = result.summary | {"computed": 0}
        if missing or unchecked:
            warning = (
                f"Unfinished: {len(missing):,} of {len(stored) + len(missing):,} samples have not "
                "run. They count as unconverged here."
                if missing
                else "Unfinished: the checks of this estimate have not all run."
            )
            summary |= {
                "trusted": False,
                "warnings": [warning, *result.summary["warnings"]],
                "warning_codes": ["unfinished", *result.summary["warning_codes"]],
            }
        return replace(result, summary=summary)
    if not stored and (other := on_next_engine(case)):  # the run may have fallen back
        return replace(_so_far(other, store, finished, variants), study=case.spec.to_data())
    return _empty(case, len(stored))


def _empty(case: Case, stored: int) -> CaseResult:
    options = case.spec.reliability
    summary = {
        "parameters": case.parameters,
        "method": options.method if options else "deterministic",
        "pf": None,
        "beta": None,
        "pf_interval": None,
        "evaluations": stored,
        "computed": 0,
        "checks": 0,
        "unconverged": 0,
        "trusted": False,
        "warnings": ["Unfinished: this case has no estimate yet."],
        "notes": [],
        "warning_codes": ["unfinished"],
        "responses": {},
    }
    return CaseResult(summary, case.spec.to_data(), {}, {}, np.empty(0), np.empty(0, np.int8))
