"""A user's own Python function as the analysis."""

import re
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import PrivateAttr, field_validator, model_validator

from stochfem.analyses.base import Analysis, Setting, Workload
from stochfem.analyses.python_source import Outline, outline_of_file, outline_of_object
from stochfem.engines.opensees.loader import load_opensees, opensees_version
from stochfem.inputs.arrays import Array
from stochfem.inputs.errors import InputError, quoted, suggestion, under
from stochfem.inputs.expression import NAME, RESERVED
from stochfem.inputs.measure import Measure
from stochfem.inputs.scope import Scope
from stochfem.probability.responses import Responses, Status
from stochfem.reliability.problem import Cost

if TYPE_CHECKING:
    from stochfem.structure.model import Model

REVISION = 1
_COSTS = {"cheap": Cost.VECTORISED, "moderate": Cost.MODERATE, "costly": Cost.COSTLY}


class PythonFunction(Analysis):
    """Your own Python function as the analysis.

    It gets variables by its parameters' names, and returns a number or a dict of numbers. It
    returns None or NaN for a sample with no result.

    Example:
        >>> import stochfem as sf
        >>> def capacity(fy, area):
        ...     return area * fy * 0.4 / 1000
        >>> analysis = sf.PythonFunction(function=capacity, vectorised=True)
        >>> study = sf.Study(variables={"fy": 500, "area": 1500}, analysis=analysis)
        >>> print(study.run().cases[0].responses["capacity"])
        [300.]
    """

    aliases: ClassVar[Mapping[str, str]] = {"vectorized": "vectorised"}

    type: Literal["python"] = "python"
    file: Path | None = None
    """The Python file that defines the function. A study file that names one needs `--allow-code`.
    """
    function: Any
    """The function's name in `file`. From Python, the function itself, with no `file`."""
    vectorised: bool = False
    """Whether it takes an array for each variable. It then runs in your own process."""
    inputs: tuple[str, ...] | None = None
    """The variables that it gets. One parameter that names no variable gets them all as a dict.
    Default: its parameters.
    """
    responses: dict[str, str] | None = None
    """What it returns: a list of names, or a table of names and units. Default: the keys of the
    dict that it returns, or its own name.
    """
    cost: Literal["cheap", "moderate", "costly"] | None = None
    """Whether a sample takes microseconds, milliseconds or seconds. Methods size their work by it.
    Default: "cheap" if vectorised, "costly" if it imports OpenSeesPy, else "moderate".
    """
    timeout: Annotated[float, Measure("s", above=0, fixed=True)] = 600.0
    """The longest time that one sample may take."""

    _outline: Outline = PrivateAttr(Outline())
    _as_dict: bool = PrivateAttr(False)

    @field_validator("responses", mode="before")
    @classmethod
    def _with_units(cls, given: Any) -> Any:
        given = [given] if isinstance(given, str) else given
        return dict.fromkeys(map(str, given), "") if isinstance(given, list | tuple) else given

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if not (isinstance(self.function, str) or callable(self.function)):
            remedy = "Give the name of a function in `file`."
            raise InputError(f"{quoted(self.function)} is not a function", remedy, key="function")
        if callable(self.function) and self.file is not None:
            raise InputError("the function is given already", "Remove it.", key="file")
        if isinstance(self.function, str) and self.file is None:
            raise InputError("it is missing", "Name the file that holds the function.", key="file")
        return self

    def complete(self, setting: Setting) -> "tuple[Analysis, Mapping[str, Any]]":
        variables = [*setting.means, *setting.definitions.formulas]
        with under("analysis"):
            if self.file is None:
                outline = outline_of_object(self.function)
            else:
                outline = outline_of_file(self.file, self.function)
            as_dict = len(outline.required) == 1 and outline.required[0] not in variables
            own = getattr(self.function, "__name__", self.function)
            usable = isinstance(own, str) and own.isidentifier() and own not in variables
            responses = self.responses or dict.fromkeys(
                outline.returned or [own if usable else "g"], ""
            )
            for name in responses:
                if not re.fullmatch(NAME, name) or name in RESERVED or name in variables:
                    raise InputError(
                        f"{quoted(name)} cannot name a response",
                        "Use letters, digits and _, and the name of no variable or function.",
                        key="responses",
                    )
            inputs = self._chosen_inputs(outline, variables, as_dict)
        completed = self.model_copy(update={"inputs": inputs, "responses": responses})
        completed._outline, completed._as_dict = outline, as_dict
        return completed, {}

    def _chosen_inputs(
        self, outline: Outline, variables: list[str], as_dict: bool
    ) -> tuple[str, ...]:
        parameters = (*outline.required, *outline.optional)
        open_ended = as_dict or outline.takes_any
        inputs = self.inputs or tuple(n for n in variables if open_ended or n in parameters)
        for name in (*inputs, *(() if as_dict else outline.required)):
            key = "inputs" if name in inputs or name in variables else "function"
            if name not in variables:
                problem = f"the function takes {quoted(name)}, which is not a variable"
                raise InputError(problem, suggestion(name, variables), key=key)
            if name not in inputs or not (open_ended or name in parameters):
                remedy = "List the function's parameters, or leave `inputs` out."
                raise InputError(f"it and the function differ on {quoted(name)}", remedy, key=key)
        return inputs

    def response_units(self) -> Mapping[str, str]:
        return self.responses or {}

    def limit_states(self) -> Mapping[str, str]:
        names = list(self.response_units())
        return {"g": names[0]} if len(names) == 1 else {"g": "g"} if "g" in names else {}

    def workload(self) -> Workload:
        usual = "cheap" if self.vectorised else "moderate"
        cost = _COSTS[self.cost or ("costly" if self._outline.uses_opensees else usual)]
        if cost == Cost.VECTORISED and not self._outline.uses_opensees:
            return Workload(cost, isolated=False, batch=20_000)
        # One at a time, so that a crash or a stop never takes a finished sample with it.
        together = self.vectorised and cost != Cost.COSTLY
        return Workload(cost, True, 100 if together else 1, self.timeout)

    def identity(self) -> Any:
        engine = opensees_version() if self._outline.uses_opensees else None
        name = self.function if self.file else None
        return [
            REVISION,
            self._outline.digest,
            name,
            self.vectorised,
            self.inputs,
            [*self.response_units()],
            engine,
        ]

    def prepare(self, model: "Model", scope: Scope) -> tuple[dict[str, Array], int]:
        return {name: scope[name] for name in self.inputs or ()}, scope.size

    def warm_up(self) -> None:
        self._callable()

    def evaluate(self, prepared: tuple[dict[str, Array], int]) -> Responses:
        columns, size = prepared
        # Standard output belongs to the JSON summary.
        with redirect_stdout(sys.stderr):
            function = self._callable()
            if self.vectorised:
                return self._call(function, {name: x.copy() for name, x in columns.items()}, size)
            lists = {name: x.tolist() for name, x in columns.items()}
            rows = ({name: x[row] for name, x in lists.items()} for row in range(size))
            return Responses.concatenate([self._call(function, row, 1) for row in rows])

    def _callable(self) -> Callable[..., Any]:
        if self._outline.uses_opensees:
            load_opensees()
        if self.file is None:
            return self.function
        function = getattr(_module(self.file, self._outline.digest), self.function, None)
        if not callable(function):
            problem = f"{quoted(self.function)} is not a function at the top of {self.file.name}"
            raise InputError(problem, "Define it there.", key="analysis.function")
        return function

    def _call(self, function: Callable[..., Any], values: dict[str, Any], size: int) -> Responses:
        names = list(self.response_units())
        try:
            with np.errstate(all="ignore"):
                result = function(values) if self._as_dict else function(**values)
        except (Exception, SystemExit) as error:
            if self.vectorised and not self.workload().isolated:
                raise InputError(
                    f"it raised {_described(error)}",
                    "It gets one array for each variable. If it takes plain numbers, remove "
                    "`vectorised`.",
                    key="analysis.function",
                ) from error
            return Responses.unknown(names, size, Status.CRASHED, traceback.format_exc())
        if result is None:
            return Responses.unknown(names, size, Status.UNCONVERGED, "The function returned None.")
        return Responses.completed(_columns(result, names, size))


def _columns(result: Any, names: list[str], size: int) -> dict[str, Array]:
    if not isinstance(result, Mapping):
        several = isinstance(result, tuple | list) and len(result) == len(names) > 1
        result = dict(zip(names, result, strict=True)) if several else {names[0]: result}
    if missing := [name for name in names if name not in result]:
        raise InputError(
            f"the function returned {quoted([*result])}, and no {quoted(missing[0])}",
            "List the names that it always returns in `responses`.",
            key="analysis.responses",
        )
    columns = {}
    for name in names:
        try:
            if np.asarray(result[name]).dtype.kind in "bcSU":
                raise TypeError
            columns[name] = np.array(result[name], dtype=float).reshape(size)
        except (TypeError, ValueError):
            raise InputError(
                f"it returned {quoted(result[name])} for {name}",
                "Return a real number for each sample, with NaN or None where there is none.",
                key="analysis.function",
            ) from None
    return columns


@cache
def _module(file: Path, digest: str) -> ModuleType:
    """Run as a module, so that what it keeps under `if __name__ == "__main__"` stays still."""
    module = ModuleType(f"stochfem_user_{digest[:12]}")
    module.__file__ = str(file)
    # Modules beside it may have changed since an earlier study imported them.
    for name in _neighbours.pop(file.parent, ()):
        sys.modules.pop(name, None)
    sys.modules[module.__name__], before = module, set(sys.modules)
    if str(file.parent) not in sys.path:
        sys.path.insert(0, str(file.parent))
    try:
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        problem = f"importing {file.name} raised {_described(error)}"
        raise InputError(problem, "Mend the script.", key="analysis.file") from error
    finally:
        _neighbours[file.parent] = [
            name
            for name in sys.modules.keys() - before
            if Path(getattr(sys.modules[name], "__file__", None) or "/").parent == file.parent
        ]
    return module


_neighbours: dict[Path, list[str]] = {}


def _described(error: BaseException) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {Path(place.filename).name}, line {place.lineno}: {error}"
