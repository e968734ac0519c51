"""The `[loads.NAME]` tables."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import PlainValidator, model_validator

from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.measure import Force, LineLoad, Moment, Share
from stochfem.inputs.spec import Spec, Tagged

Kind: TypeAlias = Literal["dead", "live", "snow"]


def _positions(given: object) -> int | tuple[int, ...] | None:
    if given is None:
        return None
    items = list(given) if isinstance(given, list | tuple) else [given]
    whole = [int(i) for i in items if type(i) is int or (type(i) is float and i.is_integer())]
    if not items or len(whole) < len(items) or min(whole) < 1:
        raise InputError(
            f"{quoted(given)} is not a position", "Give a whole number from 1, or a list of them."
        )
    if len(set(whole)) < len(whole):
        raise InputError(f"{quoted(given)} repeats a position", "List each once.")
    return tuple(whole) if isinstance(given, list | tuple) else whole[0]


Positions: TypeAlias = Annotated[
    int | tuple[int, ...] | None,
    PlainValidator(_positions, json_schema_input_type=int | list[int]),
]


def selected(positions: int | tuple[int, ...] | None, count: int) -> tuple[int, ...]:
    """The floors, bays or lines that a load acts on: all `count` of them unless narrowed."""
    if positions is None:
        return tuple(range(1, count + 1))
    return (positions,) if isinstance(positions, int) else positions


class UniformLoad(Spec):
    """A load spread evenly along beams.

    Example:
        >>> import stochfem as sf
        >>> roof = sf.UniformLoad(value="1 kip/ft", floor=3, kind="dead")
        >>> round(roof.value, 2)
        14.59
    """

    type: Literal["uniform"] = "uniform"
    value: LineLoad
    """The load on each unit of length, downward."""
    floor: Positions = None
    """The floor that it acts on, counted from 1, or a list of them. Default: all."""
    bay: Positions = None
    """The bay that it acts on, counted from 1 at the left, or a list of them. Default: all."""
    kind: Kind | None = None
    """The kind of load, which only the UFC combination reads."""


class PointLoad(Spec):
    """A concentrated load on beams.

    Example:
        >>> import stochfem as sf
        >>> hoist = sf.PointLoad(value=40, at=0.25, floor=1, bay=[1, 2])
        >>> hoist.bay
        (1, 2)
    """

    type: Literal["point"] = "point"
    value: Force
    """The force, downward."""
    at: Share = 0.5
    """Its place, as a share of the span from the left end."""
    floor: Positions = None
    """The floor that it acts on, counted from 1, or a list of them. Default: all."""
    bay: Positions = None
    """The bay that it acts on, counted from 1 at the left, or a list of them. Default: all."""
    kind: Kind | None = None
    """The kind of load, which only the UFC combination reads."""


class JointLoad(Spec):
    """Forces and a moment on joints. At least one of them must be given.

    Example:
        >>> import stochfem as sf
        >>> wind = sf.JointLoad(horizontal="10 kip", line=1)
        >>> round(wind.horizontal, 1)
        44.5
    """

    type: Literal["joint"] = "joint"
    down: Force | None = None
    """The vertical force, downward."""
    horizontal: Force | None = None
    """The horizontal force, to the right."""
    moment: Moment | None = None
    """The moment, anticlockwise."""
    floor: Positions = None
    """The floor that it acts on, counted from 1, or a list of them. Default: all."""
    line: Positions = None
    """The column line that it acts on, counted from 1 at the left, or a list of them. Default: all.
    """
    kind: Kind | None = None
    """The kind of load, which only the UFC combination reads."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.down is None and self.horizontal is None and self.moment is None:
            raise InputError("it is missing", "Give `down`, `horizontal` or `moment`.", key="down")
        return self


LOADS = Tagged(
    {
        "uniform": f"{__name__}:UniformLoad",
        "point": f"{__name__}:PointLoad",
        "joint": f"{__name__}:JointLoad",
    }
)
AnyLoad: TypeAlias = Annotated[UniformLoad | PointLoad | JointLoad, LOADS]
