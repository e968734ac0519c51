"""A run's results as CSV tables, and one of its samples as a stand-alone script."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TextIO

from stochfem.inputs.errors import InputError, quoted, suggestion
from stochfem.inputs.scope import Scope
from stochfem.results.directory import RunDirectory
from stochfem.results.disk import replacing
from stochfem.results.reader import Results
from stochfem.results.tables import case_rows, curve_rows, sample_rows, write_csv
from stochfem.workflow.partial import partial_results
from stochfem.workflow.resolved import stored_study

TABLES = {"cases": case_rows, "samples": sample_rows, "curves": curve_rows}
log = logging.getLogger("stochfem")

Writer = Callable[[TextIO], object]


def export_run(
    path: Path,
    out: Path | TextIO | None = None,
    *,
    tables: Sequence[str] = (),
    case: int | None = None,
    sample: int | None = None,
    allow_code: bool = False,
) -> list[Path]:
    """Write to a folder, to one file or to a stream. The files written are returned."""
    for name in tables:
        if name not in TABLES:
            problem = f"{quoted(name)} is not a table"
            raise InputError(problem, suggestion(name, TABLES), key="--table")
    if tables and sample is not None:
        raise InputError("it writes a script, not a table", "Leave out --table.", key="--sample")
    results = partial_results(path, allow_code=allow_code)
    assert results.directory is not None
    if not results.complete:
        log.warning("The run has not finished, so these are the results so far.")
    if case is not None:
        _require_within(case, len(results.cases), "--case")
    out = out or RunDirectory(results.directory).export
    single = not isinstance(out, Path) or out.suffix.lower() in (".csv", ".py")

    writers: dict[str, Writer]
    if sample is None:
        chosen = dict(enumerate(results.cases)) if case is None else {case: results.cases[case]}
        names = tables or (["samples"] if single else ["cases", "samples"])
        writers = {f"{name}.csv": partial(write_csv, rows=TABLES[name](chosen)) for name in names}
    else:
        text = _script(results, case, sample)
        writers = {f"case-{case or 0}-sample-{sample}.py": lambda stream: stream.write(text)}
    if single and len(writers) > 1:
        raise InputError("one file holds one table", "Name a folder, or one --table.", key="--out")
    if not isinstance(out, Path):
        next(iter(writers.values()))(out)
        return []
    return [_write(out if single else out / name, writer) for name, writer in writers.items()]


def _script(results: Results, case: int | None, sample: int) -> str:
    assert results.directory is not None
    if case is None and len(results.cases) > 1:
        raise InputError("this run is a sweep", "Add --case to say which case.", key="--sample")
    number = case or 0
    stored = results.cases[number]
    no_script = InputError(
        "only an analysis that OpenSeesPy can run has a script",
        "Leave out --sample to get the tables.",
        key="--sample",
    )
    if stored.study.get("analysis", {}).get("type", "python") == "python":
        raise no_script
    _require_within(sample, len(stored.status), "--sample")
    job = stored_study(RunDirectory(results.directory))[1][number].job
    if job is None or not hasattr(job.analysis, "script"):
        raise no_script
    inputs = {name: stored.inputs[name][sample : sample + 1] for name in job.inputs}
    scope = Scope(inputs, job.definitions, size=1, strict=True)
    try:
        prepared = job.analysis.prepare(job.model, scope)
    except InputError as error:
        problem = f"this sample's inputs give no model: {error.problem}"
        raise InputError(problem, error.remedy, key="--sample") from None
    title = f"{results.study.get('title') or 'stochfem'}: case {number}, sample {sample}"
    return job.analysis.script(prepared, title=title)


def _require_within(number: int, count: int, key: str) -> None:
    if not 0 <= number < count:
        remedy = f"Give a number from 0 to {count - 1}." if count else "The case stores no samples."
        raise InputError(f"there is no {key[2:]} {number}", remedy, key=key)


def _write(file: Path, writer: Writer) -> Path:
    file = file.expanduser()
    with replacing(file) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
        writer(stream)
    return file
