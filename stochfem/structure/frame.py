"""The `[frame]` table: a plane grid of bays and storeys."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import model_validator

from stochfem.inputs.errors import InputError
from stochfem.inputs.measure import Length, Measure, Share, Value
from stochfem.inputs.spec import Spec

MAX_STOREYS = 100
MAX_BAYS = 50

Layout: TypeAlias = str | tuple[str | tuple[str, ...], ...]
"""One section name, one per storey, or a list per storey with one per line or bay."""


class Frame(Spec):
    """A plane frame: a grid of columns and beams, set out by bays and storeys.

    Its members are named `column_STOREY_LINE` and `beam_FLOOR_BAY`, counted from 1 at the
    bottom left. A number may be text with a unit ("20 ft"), a variable or an expression.

    Example:
        >>> import stochfem as sf
        >>> frame = sf.Frame(bays=[6, 6], storeys=[4, "3000 mm"], columns="C1", beams="B1")
        >>> frame.storeys
        (4.0, 3.0)
    """

    bays: tuple[Length, ...] = ()
    """The spans, from the left; at most 50. With none, the frame is one cantilever column."""
    storeys: tuple[Length, ...]
    """The heights of the storeys, from the ground up; at most 100."""
    columns: Layout
    """The columns' section: one name, one for each storey, or a list for each storey with one for
    each line.
    """
    beams: Layout | None = None
    """The beams' section: one name, one for each storey, or a list for each storey with one for
    each bay. A frame with bays needs it.
    """
    base: Literal["fixed", "pinned"] = "fixed"
    """The support at the foot of every column."""
    rigid_joints: Share = 0.0
    """The share of each joint's size that is rigid; 1 reaches the member's face."""
    unit_weight: Annotated[Value, Measure("kN/m^3", at_least=0, usual=(10, 80))] | None = None
    """The weight of the members' material. Default: no self-weight."""

    def column_section(self, storey: int, line: int) -> str:
        return _pick(self.columns, storey, line)

    def beam_section(self, floor: int, bay: int) -> str:
        return _pick(self.beams or "", floor, bay)

    def section_names(self) -> Iterator[tuple[str, str]]:
        """Each section that is named, as (key, name)."""
        for key, layout in (("columns", self.columns), ("beams", self.beams)):
            if isinstance(layout, str):
                yield key, layout
                continue
            for storey, row in enumerate(layout or (), 1):
                if isinstance(row, str):
                    yield f"{key}.{storey}", row
                else:
                    yield from ((f"{key}.{storey}.{i}", name) for i, name in enumerate(row, 1))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.storeys:
            raise InputError("there are none", "List each storey's height.", key="storeys")
        for key, limit in (("storeys", MAX_STOREYS), ("bays", MAX_BAYS)):
            if (count := len(getattr(self, key))) > limit:
                raise InputError(f"there are {count}, and the limit is {limit}", key=key)
        if self.bays and self.beams is None:
            raise InputError("it is missing", "Name the beams' section.", key="beams")
        if not self.bays and self.base == "pinned":
            raise InputError(
                "a single column on a pin is a mechanism", "Fix it, or add a bay.", key="base"
            )
        self._check_layout("columns", self.columns, len(self.bays) + 1, "column line")
        if self.bays and self.beams is not None:
            self._check_layout("beams", self.beams, len(self.bays), "bay")
        return self

    def _check_layout(self, key: str, layout: Layout, across: int, what: str) -> None:
        if isinstance(layout, str):
            return
        if len(layout) != len(self.storeys):
            raise InputError(
                f"it lists {len(layout)} entries for {len(self.storeys)} storeys",
                "Give one section name, or one entry for each storey.",
                key=key,
            )
        for storey, row in enumerate(layout, 1):
            if not isinstance(row, str) and len(row) != across:
                raise InputError(
                    f"it lists {len(row)} sections, where {across} are needed",
                    f"Give one section name, or one for each {what}.",
                    key=f"{key}.{storey}",
                )


def _pick(layout: Layout, storey: int, position: int) -> str:
    row = layout if isinstance(layout, str) else layout[storey - 1]
    return row if isinstance(row, str) else row[position - 1]
