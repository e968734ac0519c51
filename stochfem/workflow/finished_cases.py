"""Reusing whole cases. It serves those whose samples are too cheap to store one by one."""

import hashlib
import json
import secrets
import time
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from stochfem.analyses.own_source import source_digest
from stochfem.cases.case import Case
from stochfem.inputs.errors import InputError
from stochfem.results import hdf5
from stochfem.results.case import CaseResult
from stochfem.results.directory import RunDirectory
from stochfem.results.variants import Variants
from stochfem.results.versions import package_versions
from stochfem.workflow.resolved import Resolved

_CHECKPOINT_SECONDS = 3.0


def case_identity(case: Case, variants: Variants) -> str:
    """A digest of all that determines a case's result. It is empty where that cannot be told."""
    resolved = Resolved.of(case.spec, [case], variants)
    if resolved.has_objects:
        return ""
    content = [
        resolved.data,
        case.job and case.job.fingerprint,
        package_versions(),
        source_digest(),
    ]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


class FinishedCases:
    """The cases in a directory's results, current or superseded, and in its checkpoints."""

    def __init__(self, directory: RunDirectory, *, fresh: bool = False) -> None:
        self._fresh = fresh
        self._directory = directory
        self._unsaved: dict[str, CaseResult] = {}
        self._saved_at = time.monotonic()

    def find(self, identity: str, case: Case) -> CaseResult | None:
        if self._fresh or not identity or identity not in self._places:
            return None
        path, number = self._places[identity]
        with suppress(InputError, KeyError, OSError, ValueError), hdf5.open_file(path) as file:
            result = hdf5.read_case(file["cases"][str(number)])
            summary = result.summary | {"parameters": case.parameters, "computed": 0}
            summary["checks"] = result.data.get("checks", summary.get("checks", 0))
            return replace(result, summary=summary)
        return None

    def add(self, identity: str, result: CaseResult) -> None:
        if identity:
            self._unsaved[identity] = result

    def save(self, *, when_due: bool = False) -> None:
        """Checkpoint the cases added since the last time."""
        due = time.monotonic() - self._saved_at > _CHECKPOINT_SECONDS
        if self._unsaved and (due or not when_due):
            path = self._directory.checkpoints / f"{secrets.token_hex(6)}.h5"
            hdf5.write_file(path, list(self._unsaved.values()), {}, {}, list(self._unsaved))
            self._unsaved, self._saved_at = {}, time.monotonic()

    def drop_checkpoints(self, identities: set[str]) -> None:
        """Remove those that hold nothing but the given cases."""
        for path in self._directory.checkpoints.glob("*.h5"):
            if set(_identities(path)) <= identities:
                with suppress(OSError):
                    path.unlink()

    @cached_property
    def _places(self) -> dict[str, tuple[Path, int]]:
        directory = self._directory
        earlier = [folder / directory.results.name for folder in directory.earlier()[:20]]
        return {
            identity: (path, number)
            for path in [*earlier, *directory.checkpoints.glob("*.h5"), directory.results]
            for number, identity in enumerate(_identities(path))
        }


def _identities(path: Path) -> list[str]:
    with suppress(InputError, KeyError, OSError, ValueError), hdf5.open_file(path) as file:
        return json.loads(file.attrs["identities"])
    return []
