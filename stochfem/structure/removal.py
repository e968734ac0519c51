"""The `remove` key: which columns a frame loses."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeAlias

from pydantic import Field, PlainValidator

from stochfem.inputs.errors import InputError, quoted, under
from stochfem.inputs.spec import Spec

MAX_LOST = 100
_EXAMPLE = "Write remove = { storey = 1, line = 2 }, or a list of such tables."


class LostColumn(Spec):
    """A column, by its storey and its column line, both counted from 1 at the bottom left."""

    storey: int = Field(default=1, ge=1)
    """The column's storey, counted from the ground."""
    line: int = Field(ge=1)
    """Its column line, counted from the left."""

    aliases = {"column": "line", "column_line": "line"}  # noqa: RUF012

    @property
    def member(self) -> str:
        return f"column_{self.storey}_{self.line}"


def _read_one(given: Any) -> LostColumn:
    if isinstance(given, LostColumn):
        return given
    if not isinstance(given, Mapping):
        raise InputError(f"{quoted(given)} is not a column", _EXAMPLE)
    return LostColumn(**{str(key): value for key, value in given.items()})


def _read(given: Any) -> LostColumn | tuple[LostColumn, ...]:
    if not isinstance(given, list | tuple):
        return _read_one(given)
    if not 1 <= len(given) <= MAX_LOST:
        raise InputError(f"it lists {len(given)} columns", f"List from 1 to {MAX_LOST}.")
    columns: list[LostColumn] = []
    for position, item in enumerate(given, 1):
        with under(str(position)):
            column = _read_one(item)
            if column in columns:
                raise InputError("this column is listed twice", "Keep one of them.")
        columns.append(column)
    return tuple(columns)


# One column stays a table, so that `analysis.remove.line` can be set and swept.
Removal: TypeAlias = Annotated[
    LostColumn | tuple[LostColumn, ...],
    PlainValidator(_read, json_schema_input_type=LostColumn | list[LostColumn]),
]


def lost_columns(
    remove: LostColumn | Sequence[LostColumn], storeys: int, bays: int
) -> tuple[LostColumn, ...]:
    """The columns of `analysis.remove`, checked against a frame of that many storeys and bays."""
    if isinstance(remove, LostColumn):
        keyed = {"analysis.remove": remove}
    else:
        keyed = {f"analysis.remove.{position}": lost for position, lost in enumerate(remove, 1)}
    for key, column in keyed.items():
        for word, number, count in (
            ("storey", column.storey, storeys),
            ("line", column.line, bays + 1),
        ):
            if number > count:
                raise InputError(
                    f"the frame has no {word} {number}",
                    f"Give a number from 1 to {count}, counted from the bottom left.",
                    key=f"{key}.{word}",
                )
    columns = tuple(keyed.values())
    for storey in sorted({column.storey for column in columns}):
        if sum(column.storey == storey for column in columns) == bays + 1:
            raise InputError(
                f"it leaves storey {storey} with no column, so nothing holds the frame up",
                "Keep at least one column in every storey.",
                key="analysis.remove",
            )
    return columns


def affected_beams(columns: Sequence[LostColumn], storeys: int, bays: int) -> list[str]:
    """The beams in the bays next to a lost column, on every floor above it."""
    places = {
        (floor, bay)
        for column in columns
        for floor in range(column.storey, storeys + 1)
        for bay in (column.line - 1, column.line)
        if 1 <= bay <= bays
    }
    return [f"beam_{floor}_{bay}" for floor, bay in sorted(places)]
