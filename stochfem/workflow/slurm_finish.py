"""The last job of a Slurm submission."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from stochfem.execution.local import LocalExecutor
from stochfem.execution.slurm.submission import PLAN, Submission, planned_keys
from stochfem.inputs.failures import RunError
from stochfem.results import journal
from stochfem.results.directory import RunDirectory
from stochfem.results.reader import Results
from stochfem.results.store import Store
from stochfem.workflow.partial import results_so_far
from stochfem.workflow.resolved import Resolved, stored_study
from stochfem.workflow.runner import adopt, run_cases


def merge_run(
    directory: RunDirectory, submission: Submission, report: Callable[[Results], object]
) -> Results:
    """Finish the run. If the array was cut short, only report on what it stored."""
    with directory.held():
        with suppress(RunError):  # merging only saves files, so it can wait for a disk with room
            journal.merge(directory.store, all_ended=True)
        spec, cases = stored_study(directory, allow_code=submission.allow_code)
        planned = planned_keys(directory)
        if Store(directory.store).lacks_any(planned):
            results = results_so_far(directory, spec, cases)
        else:
            resolved = Resolved.into(directory, spec, cases)
            adopt(directory, resolved)
            results = run_cases(
                cases,
                resolved,
                directory,
                lambda: LocalExecutor(submission.cores),
                retry_failed=submission.retry_failed,
                fresh=submission.fresh,
                computed_elsewhere=planned,
            )
        report(results)
        (directory.slurm / PLAN).unlink(missing_ok=True)
        replace(submission, ended=True).save(directory)
    return results
