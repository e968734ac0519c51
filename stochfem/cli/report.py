"""The `stochfem report` command, which writes a run's HTML report and its figures."""

from pathlib import Path
from typing import Annotated

import typer

from stochfem.cli.options import AllowCode, RunDirectory


def report(
    directory: RunDirectory,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Write there, not into the run directory."),
    ] = None,
    figures: Annotated[
        str | None,
        typer.Option(metavar="FORMATS", help="Also save every plot: any of png,svg,pdf."),
    ] = None,
    allow_code: AllowCode = False,
) -> None:
    """Write report.html from stored results, those of an unfinished run too."""
    from stochfem.cli import console
    from stochfem.report.export import export_figures, formats_in
    from stochfem.report.page import REPORT_FILE, write_report
    from stochfem.workflow.partial import partial_results

    formats = formats_in(figures) if figures else []
    results = partial_results(directory, allow_code=allow_code)
    page = write_report(results, out and out / REPORT_FILE)
    console.say(f"Wrote {page}" + ("." if results.complete else ". The run is unfinished."))
    if formats:
        files = export_figures(results.cases, page.parent / "figures", formats)
        console.say(f"Wrote {len(files)} files to {page.parent / 'figures'}.")
