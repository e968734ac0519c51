"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

MAX_WORKERS = 1024

StudyPath = Annotated[
    Path,
    typer.Argument(
        metavar="STUDY", help="A study file, or a folder that holds study.toml.", readable=False
    ),
]
RunDirectory = Annotated[
    Path, typer.Argument(metavar="DIR", help="A run directory.", readable=False)
]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="DIR", help="Where results go. By default, results/ beside the study."
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change one dotted key. It may be repeated."),
]
Workers = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, max=MAX_WORKERS, help="Worker processes. By default, one per core."
    ),
]
Json = Annotated[
    bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")
]
AllowCode = Annotated[
    bool, typer.Option("--allow-code", help="Let the study run its Python function.")
]
RetryFailed = Annotated[
    bool, typer.Option("--retry-failed", help="Run again the stored samples with no result.")
]
Fresh = Annotated[bool, typer.Option("--fresh", help="Reuse no stored sample or result.")]
