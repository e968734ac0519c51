"""What the finite-element analyses of a frame share: the engine and the mesh."""

from abc import abstractmethod
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from stochfem.analyses.base import Analysis, Review, Setting, Workload
from stochfem.engines.choice import Choice, Engine, in_order, read_choice
from stochfem.engines.opensees.loader import load_opensees, opensees_version
from stochfem.engines.opensees.script import script
from stochfem.inputs.errors import InputError
from stochfem.inputs.failures import EngineUnavailable
from stochfem.inputs.measure import Measure
from stochfem.reliability.problem import Cost
from stochfem.structure.concrete_table import ConcreteTable
from stochfem.structure.fibres import Law
from stochfem.structure.mesh import Geometry, Mesh
from stochfem.structure.meshing import MeshOptions, build_mesh
from stochfem.structure.model import Model
from stochfem.structure.realised_frame import RealisedFrame
from stochfem.structure.slenderness import bowing_error

if TYPE_CHECKING:
    from stochfem.engines.opensees.program import Program

_CANTILEVER_ELEMENTS = 4
_BOWING_ERROR = 0.03
_FIBRES_IF_BRITTLE = 72
_CHECKED_SAMPLES = 3


def _is_brittle(law: Law) -> bool:
    """Whether damage goes from 10% to 90% before the strain has doubled."""
    if not isinstance(law, ConcreteTable):
        return False
    early, late = law.exact.strain_at(np.array([[0.1, 0.9]]))[0]
    return bool(late < 2 * early)


class FrameAnalysis(Analysis):
    """A finite-element analysis of a frame, which either engine can run."""

    engine: Choice = "auto"
    """The program that runs the samples, or a list of them in order of preference. "auto" stands
    for ["native", "opensees"].
    """
    referee: Annotated[int | None, Field(ge=0, le=1000)] = None
    """The samples of the native engine that OpenSeesPy runs again, as a check. Default: 3."""
    geometry: Geometry = "p-delta"
    """How the change of geometry enters equilibrium."""
    fibres: Annotated[int, Field(ge=6, le=200)] = 24
    """The layers of concrete in a hinge. Sections between hinges get a third as many."""
    points: Annotated[int, Field(ge=2, le=7)] = 2
    """The Gauss points in each element, beside those of its hinges."""
    elements: Annotated[int, Field(ge=1, le=20)] = 1
    """The elements in each member. A warning asks for more where a slender column bows."""
    timeout: Annotated[float, Measure("s", above=0, fixed=True)] = 900.0
    """The longest time that one sample may take."""

    @field_validator("engine", mode="before")
    @classmethod
    def _read_engine(cls, given: object) -> Choice:
        return read_choice(given)

    @property
    def engine_name(self) -> Engine:
        """The engine that is tried first."""
        return in_order(self.engine)[0]

    def mesh_options(self, model: Model) -> MeshOptions:
        return MeshOptions(self.geometry, self.fibres, self.points, self.elements, self.elements)

    def mesh(self, model: Model, frame: RealisedFrame) -> Mesh:
        options = self.mesh_options(model)
        if frame.bays == 0:
            least = -(-_CANTILEVER_ELEMENTS // frame.storeys)
            options = options._replace(column_elements=max(options.column_elements, least))
        mesh = build_mesh(model, frame, options)
        scope = next(iter(frame.members.values())).scope
        if scope.strict and (error := bowing_error(mesh, frame)) > _BOWING_ERROR:
            needed = self.elements * (error / _BOWING_ERROR) ** 0.5
            scope.warn(
                "slender-columns",
                f"The columns are slender, and their bowing would take about {min(error, 1):.0%} "
                f"more of their stiffness. Set analysis.elements = {min(int(needed) + 2, 20)}.",
            )
        if scope.strict and self.fibres < _FIBRES_IF_BRITTLE and any(map(_is_brittle, mesh.laws)):
            scope.warn(
                "brittle-concrete",
                "The concrete is very brittle, so a peak after crushing can depend on the fibres "
                f"and the steps. Compare with analysis.fibres = {_FIBRES_IF_BRITTLE}.",
            )
        return mesh

    def engine_module(self, name: str) -> ModuleType:
        """The module of that name in the chosen engine's package, imported when first used."""
        return import_module(f"stochfem.engines.{self.engine_name}.{name}")

    @abstractmethod
    def program(self, prepared: Any, row: int) -> "Program":
        """How OpenSeesPy analyses one sample."""

    def script(self, prepared: Any, title: str = "") -> str:
        """The first sample's program, as a script that needs only OpenSeesPy."""

        return script(self.program(prepared, 0), title)

    def warm_up(self) -> None:
        if self.engine_name == "opensees":
            load_opensees()
            return
        try:
            self.engine_module("batch").warm_up()
        except InputError:
            raise
        except Exception as error:
            cause = str(error).strip().rpartition("\n")[2].rstrip(".")
            remedy = 'Set analysis.engine = "opensees" to run without it.'
            raise EngineUnavailable(f"The native engine cannot load: {cause}.", remedy) from error

    def workload(self) -> Workload:
        if self.engine_name == "native":
            return Workload(Cost.MODERATE, isolated=True, batch=400, timeout=self.timeout)
        return Workload(Cost.COSTLY, isolated=True, batch=1, timeout=self.timeout)

    def identity(self) -> Any:
        keys = self.to_data() | {"engine": self.engine_name}
        keys = {key: value for key, value in keys.items() if key not in ("timeout", "referee")}
        version = opensees_version() if self.engine_name == "opensees" else ""
        return [keys, version]

    def fallback(self) -> Analysis | None:
        rest = in_order(self.engine)[1:]
        return self.model_copy(update={"engine": rest}) if rest else None

    def review(self) -> Review | None:
        if self.engine_name == "opensees":
            return None
        samples = _CHECKED_SAMPLES if self.referee is None else self.referee
        return Review(self.model_copy(update={"engine": "opensees"}), samples)

    def describe(self, setting: Setting) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        return {"engine": self.engine_name}, {}
