"""The `stochfem submit` command, which queues a study on Slurm."""

import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from stochfem.cli.options import AllowCode, Fresh, Json, Out, RetryFailed, Settings, StudyPath


def _flag(name: str, metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar=metavar, help=text)


def submit(
    study: StudyPath,
    out: Out = None,
    settings: Settings = None,
    tasks: Annotated[
        int | None, _flag("--tasks", "N", "Tasks in the job array. By default, at most 50.")
    ] = None,
    cores: Annotated[int | None, _flag("--cores", "N", "Cores for each task.")] = None,
    max_running: Annotated[
        int | None, _flag("--max-running", "N", "The most tasks that may run at once.")
    ] = None,
    partition: Annotated[str | None, _flag("--partition", "NAME", "Slurm's partition.")] = None,
    account: Annotated[str | None, _flag("--account", "NAME", "The account to charge.")] = None,
    time: Annotated[
        str | None, _flag("--time", "LIMIT", "For each task: minutes, H:MM:SS or D-H:MM:SS.")
    ] = None,
    memory: Annotated[str | None, _flag("--memory", "SIZE", "For each task, such as 4G.")] = None,
    setup: Annotated[
        list[str] | None, _flag("--setup", "LINE", "A shell line to run first. It may be repeated.")
    ] = None,
    options: Annotated[
        list[str] | None,
        _flag("--option", "OPTION", "Another of sbatch's, as in --option=--qos=long."),
    ] = None,
    site: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", envvar="STOCHFEM_SITE", help="A TOML file of the cluster's settings."
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the scripts; write and submit nothing.")
    ] = False,
    retry_failed: RetryFailed = False,
    fresh: Fresh = False,
    allow_code: AllowCode = False,
    json: Json = False,
) -> None:
    """Queue a study's missing samples on Slurm, with a job that merges them."""
    from stochfem.cases.loading import load_study
    from stochfem.cli import console
    from stochfem.execution.slurm.site import read_site
    from stochfem.report.wording import by_case
    from stochfem.studyfile.overrides import parse_settings
    from stochfem.workflow.slurm_submit import submit_study

    flags = {"tasks": tasks, "cores": cores, "max_running": max_running, "partition": partition}
    cluster = read_site(
        site, **flags, account=account, time=time, memory=memory, setup=setup, options=options
    )
    with redirect_stdout(sys.stderr):
        spec, cases, source = load_study(
            study, parse_settings(settings or ()), allow_code=allow_code
        )
        early = by_case([{"warnings": case.warnings} for case in cases], "warnings")
        console.print_remarks(early, "Warning", "yellow", error=True)
        out = out or source.default_directory
        done = submit_study(
            spec, cases, out, cluster, retry_failed=retry_failed, fresh=fresh, dry=dry_run
        )
    if json:
        return console.print_json(done.to_data())
    if dry_run:
        for script in done.scripts:
            console.say(f"# slurm/{script.file}", "bold")
            console.say(script.text)
    if done.scripts:
        lead = "Would submit" if dry_run else f"Submitted job {' and '.join(done.jobs)}:"
        array = f"{done.samples:,} sample(s) in {done.tasks:,} task(s), then " if done.tasks else ""
        stored = f" {done.stored:,} sample(s) are stored already." if done.stored else ""
        console.say(f"{lead} {array}one job that writes the results.{stored}")
    console.print_remarks(list(done.notes), "Note", "")
    if done.jobs:
        console.say(f"Follow it with: stochfem status {shlex.quote(str(out))}")
    return None
