"""`Struct` and `Rows` in Numba: bare pointers, with no reference counts or copies."""

import operator
from functools import cache
from typing import Any, get_args, get_origin

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)
from numba.extending import type_callable as declare

from stochfem.engines.native.compiler.packs import pack
from stochfem.engines.native.language.rows import load, part, store
from stochfem.engines.native.structs import Pack, Ref, dtype, fields, is_rows, offset

BYTES, INDEX = ir.IntType(8).as_pointer(), ir.IntType(64)
SPAN = ir.LiteralStructType([BYTES, INDEX])
METHODS: dict[tuple[Any, str], Any] = {}
"""By the type of a record, and by name."""


class StructType(types.Type):
    """The type of a record, held as its address."""

    def __init__(self, struct: type) -> None:
        self.struct = struct
        super().__init__(struct.__name__)


class RowsType(types.IterableType):
    """The type of `Rows`, held as an address and a length."""

    def __init__(self, item: Any) -> None:
        self.item, self.stride = numba_type(item), dtype(item).itemsize
        super().__init__(f"Rows[{self.item}]")

    @property
    def iterator_type(self) -> "CursorType":
        return CursorType(self)


class CursorType(types.SimpleIteratorType):
    """The type of an iterator over `Rows`, held as a pointer to the rows that are left."""

    def __init__(self, rows: RowsType) -> None:
        self.rows = rows
        super().__init__(f"Cursor[{rows}]", rows.item)


@cache
def numba_type(kind: Any) -> Any:
    if is_rows(kind):
        return RowsType(*get_args(kind))
    if get_origin(kind) is Ref:
        return numba_type(*get_args(kind))
    plain = {float: types.float64, int: types.int64, bool: types.boolean, Pack: pack}
    return plain.get(kind) or StructType(kind)


def _held_as(kind: type, held: Any) -> None:
    class Model(models.PrimitiveModel):
        """How LLVM holds a value of that type."""

        def __init__(self, manager: Any, fe_type: Any) -> None:
            super().__init__(manager, fe_type, held)

    register_model(kind)(Model)


_held_as(StructType, BYTES)
_held_as(RowsType, SPAN)
_held_as(CursorType, SPAN.as_pointer())


def _read(context: Any, builder: Any, address: Any, kind: Any) -> Any:
    if isinstance(kind, StructType):
        return address
    pointer = builder.bitcast(address, context.get_value_type(kind).as_pointer())
    return builder.load(pointer, align=8)


def _write(builder: Any, address: Any, value: Any) -> None:
    builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=8)


def _item(builder: Any, kind: RowsType, rows: Any, index: Any) -> Any:
    return builder.gep(builder.extract_value(rows, 0), [builder.mul(index, INDEX(kind.stride))])


@infer_getattr
class _Fields(AttributeTemplate):
    """The typing rule of a record's fields and methods."""

    key = StructType

    def generic_resolve(self, kind: Any, name: str) -> Any:  # type: ignore[override]
        member = fields(kind.struct).get(name)
        return METHODS.get((kind, name)) if member is None else numba_type(member)


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    address = builder.gep(struct, [INDEX(offset(kind.struct, name))])
    member = fields(kind.struct)[name]
    if get_origin(member) is Ref:
        address = builder.load(builder.bitcast(address, BYTES.as_pointer()))
    return _read(context, builder, address, numba_type(member))


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    kind, given = signature.args
    value = context.cast(builder, args[1], given, numba_type(fields(kind.struct)[name]))
    _write(builder, builder.gep(args[0], [INDEX(offset(kind.struct, name))]), value)


def _indexes(rows: Any, index: Any) -> bool:
    return isinstance(rows, RowsType) and isinstance(index, types.Integer)


declare(len)(lambda _: lambda rows: types.int64 if isinstance(rows, RowsType) else None)
declare(operator.getitem)(
    lambda _: lambda rows, at: rows.item(rows, types.int64) if _indexes(rows, at) else None
)
declare(operator.setitem)(
    lambda _: (
        lambda rows, at, value: (
            types.none(rows, types.int64, rows.item) if _indexes(rows, at) else None
        )
    )
)


@lower_builtin(len, RowsType)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@lower_builtin(operator.getitem, RowsType, types.Integer)
def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = signature.args[0]
    return _read(context, builder, _item(builder, kind, *args), kind.item)


@lower_builtin(operator.setitem, RowsType, types.Integer, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    _write(builder, _item(builder, signature.args[0], *args[:2]), args[2])
    return context.get_dummy_value()


@lower_builtin("getiter", RowsType)
def _start(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return cgutils.alloca_once_value(builder, args[0])


@lower_builtin("iternext", CursorType)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, args: Any, result: Any) -> None:
    kind, rest = signature.args[0].rows, builder.load(args[0])
    address, left = builder.extract_value(rest, 0), builder.extract_value(rest, 1)
    more = builder.icmp_signed(">", left, INDEX(0))
    result.set_valid(more)
    with builder.if_then(more):
        result.yield_(_read(context, builder, address, kind.item))
        rest = builder.insert_value(rest, _item(builder, kind, rest, INDEX(1)), 0)
        builder.store(builder.insert_value(rest, builder.sub(left, INDEX(1)), 1), args[0])


declare(load)(lambda _: lambda rows, at: pack(rows, types.int64) if _indexes(rows, at) else None)
declare(store)(
    lambda _: (
        lambda rows, at, value: types.none(rows, types.int64, pack) if _indexes(rows, at) else None
    )
)
declare(part)(
    lambda _: (
        lambda rows, at, length: (
            rows(rows, types.int64, types.int64) if _indexes(rows, at) else None
        )
    )
)
lower_builtin(store, RowsType, types.Integer, pack)(_set_item)


@lower_builtin(load, RowsType, types.Integer)
def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _read(context, builder, _item(builder, signature.args[0], *args), pack)


@lower_builtin(part, RowsType, types.Integer, types.Integer)
def _part(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    moved = builder.insert_value(args[0], _item(builder, signature.args[0], *args[:2]), 0)
    return builder.insert_value(moved, args[2], 1)
