"""Loading OpenSeesPy when it is first needed, and explaining why where it cannot load."""

import platform
from functools import cache
from importlib import metadata
from typing import Any

from stochfem.engines.opensees.library import import_opensees
from stochfem.inputs.failures import EngineUnavailable


@cache
def load_opensees() -> Any:
    try:
        return import_opensees()
    except Exception as error:
        remedy = 'Set analysis.engine = "native" to run without it.'
        raise EngineUnavailable(_explanation(error), remedy) from error


@cache
def opensees_version() -> str:
    """The installed version, found without loading it."""
    try:
        return metadata.version("openseespy")
    except metadata.PackageNotFoundError:
        return "not installed"


def _explanation(error: BaseException) -> str:
    # OpenSeesPy replaces the loader's error with "Failed to import", twice over.
    while (cause := error.__cause__ or error.__context__) is not None:
        error = cause
    text = f"OpenSeesPy cannot load: {error}."
    if platform.system() == "Linux" and platform.machine() != "x86_64":
        text += f" Its Linux wheel holds an x86-64 binary, and this is {platform.machine()}."
    return text
