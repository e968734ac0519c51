"""The results of a study, fresh from a run or read from its directory."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from stochfem.inputs.errors import InputError
from stochfem.inputs.keys import value_at
from stochfem.reliability.comparison import compare
from stochfem.results.case import CaseResult
from stochfem.results.directory import RunDirectory
from stochfem.results.disk import strict


@dataclass(frozen=True)
class Results:
    """Every case of a study. Each case holds its samples as NumPy arrays."""

    cases: Sequence[CaseResult] = field(repr=False)
    study: dict[str, Any] = field(repr=False)
    """The resolved study, as plain data."""
    versions: dict[str, str] = field(repr=False)
    directory: Path | None = None
    """Where the results are kept, if anywhere."""
    complete: bool = True
    """False for the results so far of a run that has not finished."""

    @property
    def trusted(self) -> bool:
        """Whether every case gave a result that can be used."""
        return self.complete and all(case.summary.get("trusted", True) for case in self.cases)

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        cases = [strict(case.summary) for case in self.cases]
        return {"cases": cases, **strict(compare(cases, self._value_in))}

    def _value_in(self, case: int, key: str) -> Any:
        try:
            return value_at(self.cases[case].study, key)
        except InputError:
            return None


def open_results(directory: str | PathLike[str]) -> Results:
    """Read the results in a run directory, or in the HDF5 file named. No code in them is run."""
    from stochfem.results import hdf5  # here, to keep h5py out of start-up

    path = Path(directory).expanduser().absolute()
    if not path.is_file():
        run = RunDirectory(path)
        if not run.results.is_file():
            run.require_run()
            raise InputError(
                "its run has not finished",
                "See `stochfem status`; `stochfem report` shows the results so far.",
                file=path,
            )
        path = run.results
    with hdf5.open_file(path) as file:
        try:
            groups = file["cases"]
            cases = [hdf5.read_case(groups[str(number)]) for number in range(len(groups))]
            study, versions = (json.loads(file.attrs[name]) for name in ("study", "versions"))
        except (KeyError, OSError, RuntimeError, TypeError, ValueError) as error:
            raise InputError(
                f"it is damaged ({error})",
                "Run the study again: it is rebuilt from the stored samples.",
                file=path,
            ) from None
    return Results(cases, study, versions, path.parent)
