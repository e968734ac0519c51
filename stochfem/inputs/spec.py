"""The base of every table in a study file: frozen, validated, and helpful about mistakes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module
from inspect import Signature
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, get_args, get_origin

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import core_schema

from stochfem.inputs.complaints import input_error
from stochfem.inputs.errors import InputError, quoted, suggestion
from stochfem.inputs.expression import Expression
from stochfem.inputs.measure import Measure
from stochfem.inputs.units import Quantity
from stochfem.inputs.words import choose, plain_key

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _TableType(ModelMetaclass):
    """The type of a table's class, which documents its keys and raises `InputError` when called.

    Documentation is imported and built only when asked for, so that it costs a run nothing.
    """

    @property
    def __doc__(cls: Any) -> str:
        from stochfem.inputs.table_help import help_text

        return help_text(cls, cls)

    @__doc__.setter
    def __doc__(cls, text: str) -> None:
        vars(type)["__doc__"].__set__(cls, text)

    @property
    def __signature__(cls: Any) -> Signature:
        from stochfem.inputs.table_help import signature

        return signature(cls)

    @__signature__.setter
    def __signature__(cls, _: object) -> None:
        """Pydantic assigns its own, which spells out every validator."""

    def __dir__(cls: Any) -> list[str]:
        # `help()` lists these. Pydantic's methods and our internal ones work, but go unlisted.
        return list(cls.public_methods)

    def __call__(cls, /, **keys: Any) -> Any:
        try:
            return super().__call__(**keys)
        except ValidationError as error:
            raise input_error(error) from None


def _describe_in_schema(schema: dict[str, Any], table: type[BaseModel]) -> None:
    from stochfem.inputs.key_reference import describe_in_schema

    describe_in_schema(schema, table)


class Spec(BaseModel, metaclass=_TableType):
    """A table of keys. Keys and option values match in any letter case, and by usual aliases.

    The string below each field describes that key everywhere: see `key_reference`.
    Validators raise `InputError`, with a `key` relative to the table.
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        defer_build=True,
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        json_schema_extra=_describe_in_schema,
    )
    aliases: ClassVar[Mapping[str, str]] = {}
    """Other names for this table's keys, beyond those of `words.ALIASES`."""
    shorthands: ClassVar[Mapping[str, str]] = {}
    """Keys that a validator moves into an inner table, each with its dotted key there."""
    public_methods: ClassVar[tuple[str, ...]] = ()
    """The methods that users may call, which `help()` shows."""

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        table: dict[str, Any] = {}
        for written, value in given.items():
            key = cls.key_for(str(written))
            if key is None:
                raise InputError(
                    "unknown key", suggestion(str(written), cls.model_fields), key=str(written)
                )
            if key in table:
                raise InputError(f"it repeats {key!r}", "Keep one of them.", key=str(written))
            table[key] = _respelt(value, cls.model_fields[key].annotation, key)
        return table

    @classmethod
    def key_for(cls, written: str) -> str | None:
        """The key that a user means by `written`, if this table has it."""
        return choose(cls.aliases.get(plain_key(written), written), cls.model_fields)

    def to_data(self) -> dict[str, Any]:
        """The table as a study file would hold it, with defaults written out."""
        return {key: to_data(value) for key, value in self if value is not None}

    def numbers(self, prefix: str = "") -> Iterator[tuple[str, Any, Measure]]:
        """Every number or expression in this table and those below: (dotted key, value, kind)."""
        for key, field in type(self).model_fields.items():
            measure = _measure_in((*field.metadata, field.annotation))
            yield from _numbers(getattr(self, key), prefix + key, measure)


def to_data(value: Any) -> Any:
    """A validated value as plain data. Python objects, such as a user's function, pass through."""
    if isinstance(value, Spec):
        return value.to_data()
    if isinstance(value, Mapping):
        return {key: to_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_data(item) for item in value]
    return str(value) if isinstance(value, Expression | Quantity | Path) else value


def with_replaced(value: Any, formulas: Mapping[str, Expression], prefix: str = "") -> Any:
    """A copy of a validated value with other formulas at some dotted keys, not validated again."""
    if isinstance(value, Expression):
        return formulas.get(prefix[:-1], value)
    if not any(key.startswith(prefix) for key in formulas):
        return value
    if isinstance(value, Spec):
        return value.model_copy(update=with_replaced(dict(value), formulas, prefix))
    if isinstance(value, Mapping):
        return {key: with_replaced(v, formulas, f"{prefix}{key}.") for key, v in value.items()}
    if not isinstance(value, list | tuple):
        return value
    items = enumerate(value, 1)
    return type(value)(with_replaced(item, formulas, f"{prefix}{at}.") for at, item in items)


@dataclass(frozen=True, eq=False)
class Tagged:
    """Annotates a table whose `type` picks its class, given as "module:Class".

    A class is imported only when a study uses it, which keeps the start of a run short.
    """

    classes: Mapping[str, str]

    def load(self, name: str) -> type[Spec]:
        module, _, attribute = self.classes[name].partition(":")
        return getattr(import_module(module), attribute)

    def read(self, given: Any) -> Spec:
        if isinstance(given, Spec) and getattr(given, "type", None) in self.classes:
            return given
        if not isinstance(given, Mapping):
            raise InputError(f"{quoted(given)} is not a table", "Give a table with a `type`.")
        key = choose("type", map(str, given))
        if key is None:
            raise InputError("it is missing", suggestion("", self.classes), key="type")
        name = _option(given[key], tuple(self.classes), "type")
        return self.load(name).model_validate({**given, key: name})

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        options = [self.load(name) for name in self.classes]
        for option in options:
            option.model_rebuild()
        return {"anyOf": [handler(option.__pydantic_core_schema__) for option in options]}


def _respelt(value: Any, annotation: Any, key: str) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool) and int in (annotation, *get_args(annotation)):
        raise InputError(f"{str(value).lower()} is not a number", "Give a whole number.", key=key)
    options, only_options = _options_in(annotation)
    if not options or not isinstance(value, str):
        return value
    return _option(value, options, key) if only_options else choose(value, options) or value


def _option(value: Any, options: tuple[str, ...], key: str) -> str:
    chosen = choose(value, options) if isinstance(value, str) else None
    if chosen is None:
        remedy = suggestion(value if isinstance(value, str) else "", options)
        raise InputError(f"{quoted(value)} is not an option", remedy, key=key)
    return chosen


def _options_in(annotation: Any) -> tuple[tuple[str, ...], bool]:
    """The words of a `Literal`, or of a union with one, and whether nothing else is allowed."""
    parts = (annotation,) if get_origin(annotation) is Literal else get_args(annotation)
    literals = [part for part in parts if get_origin(part) is Literal]
    words = tuple(word for part in literals for word in get_args(part) if isinstance(word, str))
    return words, all(part in literals or part is type(None) for part in parts)


def _measure_in(annotations: tuple[Any, ...]) -> Measure | None:
    for annotation in annotations:
        found = annotation if isinstance(annotation, Measure) else _measure_in(get_args(annotation))
        if found:
            return found
    return None


def _numbers(value: Any, key: str, measure: Measure | None) -> Iterator[tuple[str, Any, Measure]]:
    if isinstance(value, Spec):
        yield from value.numbers(f"{key}.")
    elif isinstance(value, Mapping | list | tuple):
        items = value.items() if isinstance(value, Mapping) else enumerate(value, 1)
        for label, item in items:
            yield from _numbers(item, f"{key}.{label}", measure)
    elif measure and isinstance(value, float | Expression | Quantity):
        yield key, value, measure
