"""The `stochfem fit` command, which fits a distribution to test results."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stochfem.cli.data_options import PlotFile, Sheet, save_plot
from stochfem.cli.options import Json

if TYPE_CHECKING:
    from stochfem.probability.fitting import Fit


def fit(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV or .xlsx file.", readable=False)
    ],
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column's header, or its number.")
    ] = None,
    dist: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use this family, whatever its rank.")
    ] = None,
    sheet: Sheet = None,
    plot: PlotFile = None,
    json: Json = False,
) -> None:
    """Fit a distribution to test data, such as core strengths."""
    from stochfem.cli import console
    from stochfem.probability.fitting import fit_column

    result = fit_column(file, column, dist, sheet)
    if plot:
        from stochfem.report.fits import probability_plot

        save_plot(lambda: probability_plot(result), plot)
    if json:
        console.print_json(result.summary())
    else:
        _show(result)
        console.say(
            f"The plot is in {plot}." if plot else "For a probability plot, add --plot fit.png."
        )
    for text in result.warnings:
        console.say(f"Warning: {text}", "yellow", error=json)


def _show(result: "Fit") -> None:
    from stochfem.cli import console
    from stochfem.inputs.units import display
    from stochfem.probability.fitting import CRITERION, TAIL
    from stochfem.report.tables import Table
    from stochfem.report.wording import number, with_unit

    cov = "" if result.cov is None else f", CoV {result.cov:.3g}"
    console.say(
        f"{with_unit(result.column, result.unit)}: {len(result.values)} values, "
        f"mean {number(result.mean)}, std {number(result.std)}{cov}",
        "bold",
    )
    console.say(result.note)
    console.say(f"Ranked by {CRITERION}.\n")
    unit = display(result.unit)
    header = ["dist", "A²", *(with_unit(f"{p:.1%} fractile", unit) for p in (TAIL, 1 - TAIL))]
    rows = [[c.dist, f"{c.anderson_darling:.3f}", *map(number, c.tails)] for c in result.candidates]
    console.print_table(Table("", header, rows))
    console.say("Paste this under [variables]:\n")
    console.say(f"{result.line()}\n", "bold")
