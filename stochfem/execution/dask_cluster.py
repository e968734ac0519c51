"""Reaching a Dask cluster from the command line: one that runs, or one started by dask-jobqueue."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from stochfem.execution.settings import read_settings
from stochfem.inputs.errors import InputError, quoted, suggestion
from stochfem.inputs.text import read_text

_CLUSTERS = {"slurm": "SLURMCluster", "pbs": "PBSCluster", "sge": "SGECluster", "lsf": "LSFCluster"}
_MOST_JOBS = 10_000
_CONNECT_SECONDS = 10


@contextmanager
def connect(target: str) -> Iterator[Any]:
    """A client for a scheduler's address, its `.json` file, or a `.toml` file of a job queue."""
    distributed = _extra("distributed")
    with ExitStack() as stack:
        where: dict[str, Any] = {"address": target}
        if target.endswith(".toml"):
            where = {"address": stack.enter_context(_job_queue(Path(target)))}
        elif target.endswith(".json"):
            read_text(Path(target), 1_000_000)  # Dask would wait for ever for a missing file
            where = {"scheduler_file": target}
        try:
            client = distributed.Client(**where, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, KeyError) as error:
            raise InputError(
                f"no Dask scheduler answers at {quoted(target)} ({error})",
                "Give its address (tcp://host:8786), its .json file, or a job queue's .toml file.",
                key="--dask",
            ) from None
        yield stack.enter_context(client)


@contextmanager
def _job_queue(path: Path) -> Iterator[Any]:
    """Start the cluster that a file describes.

    `type` and `jobs` are ours. Every other key goes to dask-jobqueue's cluster class.
    """
    keys = read_settings(path)
    kind, jobs = str(keys.pop("type", "slurm")).lower(), keys.pop("jobs", 1)
    if kind not in _CLUSTERS:
        raise InputError(
            f"{quoted(kind)} is not an option", suggestion(kind, _CLUSTERS), key="type", file=path
        )
    if type(jobs) is not int or not 1 <= jobs <= _MOST_JOBS:
        remedy = f"Give a whole number from 1 to {_MOST_JOBS:,}."
        raise InputError(f"{quoted(jobs)} is out of range", remedy, key="jobs", file=path)
    cluster_class = getattr(_extra("dask_jobqueue"), _CLUSTERS[kind])
    try:
        cluster = cluster_class(**keys)
    except (TypeError, ValueError, OSError, RuntimeError) as error:
        raise InputError(
            f"dask-jobqueue refused it ({error})",
            f"Use the arguments of its {_CLUSTERS[kind]}; `cores` and `memory` are required.",
            file=path,
        ) from None
    with cluster:
        cluster.scale(jobs=jobs)
        try:
            # Submission happens in the background, where a refusal would go unseen.
            cluster.sync(cluster._correct_state)
        except (OSError, RuntimeError) as error:
            raise InputError(
                f"the queue refused its jobs ({error})", "Check its settings.", file=path
            ) from None
        yield cluster


def _extra(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"the package {name} is not installed",
            "Install stochfem with its dask extra: stochfem[dask].",
            key="--dask",
        ) from None
