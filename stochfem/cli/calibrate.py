"""The `stochfem calibrate` command, which fits a material to curves or a strength."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stochfem.cli.data_options import PlotFile, Sheet, save_plot
from stochfem.cli.options import Json

if TYPE_CHECKING:
    from stochfem.materials.calibration import Calibration

_Column = Annotated[
    str | None, typer.Option(metavar="NAME", help="Its column, where the header does not show it.")
]


def calibrate(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE...", help="Curves in CSV or .xlsx files.", readable=False),
    ] = None,
    cov: Annotated[
        float | None,
        typer.Option(metavar="X", help="The CoV of strength. By default, that of the curves."),
    ] = None,
    fc: Annotated[
        str | None, typer.Option(metavar="MPA", help="The mean strength, in place of curves.")
    ] = None,
    strain: _Column = None,
    stress: _Column = None,
    sheet: Sheet = None,
    plot: PlotFile = None,
    json: Json = False,
) -> None:
    """Fit the concrete model to measured stress-strain curves."""
    from stochfem.cli import console
    from stochfem.materials import calibration

    result = calibration.calibrate(
        *files or (), cov=cov, fc=fc, strain=strain, stress=stress, sheet=sheet
    )
    if plot:
        from stochfem.report.fits import calibration_plot

        save_plot(lambda: calibration_plot(result), plot)
    if json:
        console.print_json(result.summary())
    else:
        _show(result)
    for text in result.warnings:
        console.say(f"Warning: {text}", "yellow", error=json)


def _show(result: "Calibration") -> None:
    import tomli_w

    from stochfem.cli import console
    from stochfem.report.tables import Table

    columns = {
        "name": ("curve", ""),
        "points": ("points", ""),
        "E": ("E (MPa)", ".0f"),
        "omega1": ("ω₁", ".3f"),
        "omega2": ("ω₂", ".3f"),
        "strength": ("peak (MPa)", ".1f"),
        "measured_strength": ("measured", ".1f"),
        "rms_error": ("RMS error", ".1%"),
    }
    curves = [fit.summary() for fit in result.curves]
    if rows := [[format(c[key], form) for key, (_, form) in columns.items()] for c in curves]:
        console.print_table(Table("", [name for name, _ in columns.values()], rows))
    scatter = f", CoV {result.cov:.3g}" if result.cov else ""
    console.say(
        f"Mean strength {result.fc:.1f} MPa{scatter}; μ₀ = {result.mu0:.3f}. For a study:\n"
    )
    console.say(tomli_w.dumps({"materials": {"concrete": result.material()}}), "bold")
    console.print_remarks(list(result.notes), "Note", "dim")
