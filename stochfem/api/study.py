"""A study as a script or a notebook meets it."""

import logging
import os
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any, Self

from stochfem.api.results import Results
from stochfem.cases.case import Case, expand
from stochfem.cases.loading import Source, changed_study, load_study
from stochfem.report.wording import by_case
from stochfem.studyfile.schema import StudySpec

log = logging.getLogger(__name__)


class Study:
    """A checked study. The keywords are the tables of a study file, as dicts or as objects."""

    def __init__(self, **tables: Any) -> None:
        self._spec = StudySpec(**tables)
        self._cases = expand(self._spec)
        self._source: Source | None = None

    @classmethod
    def _of(cls, spec: StudySpec, cases: list[Case], source: Source | None) -> Self:
        study = cls.__new__(cls)
        study._spec, study._cases, study._source = spec, cases, source
        return study

    @property
    def title(self) -> str:
        return self._spec.title

    @property
    def warnings(self) -> list[str]:
        """What looks wrong before anything runs, such as a likely slip of units."""
        return by_case([{"warnings": case.warnings} for case in self._cases], "warnings")

    def to_dict(self) -> dict[str, Any]:
        """The tables, with includes merged and defaults written out."""
        return self._spec.to_data()

    def with_overrides(self, overrides: Mapping[str, Any]) -> Self:
        """A copy with dotted keys changed, as `--set` changes them."""
        return self._of(*changed_study(self._spec, overrides, self._source))

    def run(
        self,
        out: str | os.PathLike[str] | None = None,
        *,
        workers: int | None = None,
        client: Any = None,
        retry_failed: bool = False,
        report: bool = True,
        progress: Callable[[int, int], None] | None = None,
    ) -> Results:
        """Solve every case, reusing the samples that `out` holds.

        `out` is by default `results/` beside the study file; a study built from objects then keeps
        nothing. Samples run on `workers` processes (by default one per core), or on a Dask
        `client`. `progress(done, total)` is called as they finish.
        """
        from stochfem.workflow.runner import run_study

        if out is None and self._source:
            out = self._source.default_directory
        with self._source.blamed() if self._source else nullcontext():
            stored = run_study(
                self._spec,
                out,
                cases=self._cases,
                workers=workers,
                client=client,
                retry_failed=retry_failed,
                progress=progress,
                report=(lambda results: Results._of(results).report()) if report else None,
            )
        if not stored.trusted:
            remarks = by_case([case.summary for case in stored.cases], "warnings")
            log.warning("This result cannot be trusted. %s", " ".join(remarks[:3]))
        return Results._of(stored)

    def __repr__(self) -> str:
        count = len(self._cases)
        return f"<Study {self.title!r}: {count} case{'s' * (count != 1)}>"


def load(
    path: str | os.PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    allow_code: bool = False,
) -> Study:
    """Read and check a study file, or the folder that holds `study.toml`.

    `overrides` maps dotted keys to values. A study that names a Python function needs `allow_code`.
    """
    return Study._of(*load_study(Path(path), overrides or {}, allow_code=allow_code))
