"""The kernel's records as Python objects, through which its source runs uncompiled.

They read and write the very memory that the compiled kernel would. Every index is checked against
its length, and every address against the workspace's blocks. A bad one raises `IndexError`.
"""

import operator
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from types import MethodType
from typing import Any, NamedTuple, get_args, get_origin

import numpy as np

from stochfem.engines.native.language.functions import METHODS
from stochfem.engines.native.structs import LANES, Pack, Ref, dtype, fields, is_rows, offset
from stochfem.engines.native.workspace import Block, Workspace, address

WORD = 8
"""The bytes of a `float`, an `int` or an address."""


def view(space: Workspace, kind: Any, record: Block) -> Any:
    """A record of that kind in `space`, as a function of the kernel takes it."""
    return _Memory(space.blocks).find(address(record), dtype(kind).itemsize).read(kind, 0)


class _Memory:
    """A workspace's blocks, found by address."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._blocks = sorted((block for block in blocks if block.size), key=address)
        self._starts = [address(block) for block in self._blocks]
        self._found: dict[tuple[int, int], _Span] = {}

    def find(self, start: int, size: int) -> "_Span":
        """The `size` bytes from that address on, which must lie within one block."""
        if (start, size) not in self._found:
            words = self._bytes(start, size) if size else np.empty(0)
            self._found[start, size] = _Span(self, words.view(np.float64), words.view(np.int64))
        return self._found[start, size]

    def _bytes(self, start: int, size: int) -> Block:
        index = bisect_right(self._starts, start) - 1
        first = start - self._starts[index]
        if not 0 <= first <= first + size <= self._blocks[index].size:
            raise IndexError(f"the {size} bytes at {start:#x} are not in a block of the workspace")
        return self._blocks[index][first : first + size]


class _Span(NamedTuple):
    """A stretch of memory, as words of both types."""

    memory: _Memory
    floats: Block
    ints: Block

    def read(self, kind: Any, word: int) -> Any:
        # NumPy's floats, unlike Python's, divide by zero as the compiled kernel's do.
        if kind is float:
            return self.floats[word]
        if kind is int:
            return int(self.ints[word])
        if kind is Pack:
            return self.floats[word : word + LANES].copy().view(Pack)
        if is_rows(kind):
            (item,), (start, length) = get_args(kind), self.ints[word : word + 2].tolist()
            return RowsView(self.memory.find(start, length * dtype(item).itemsize), item, 0, length)
        if get_origin(kind) is Ref:
            (item,) = get_args(kind)
            return self.memory.find(int(self.ints[word]), dtype(item).itemsize).read(item, 0)
        return RecordView(self, kind, word)

    def write(self, kind: Any, word: int, value: Any) -> None:
        if kind is float:
            self.floats[word] = value
        elif kind is int:
            self.ints[word] = value
        elif kind is Pack:
            self.floats[word : word + LANES] = value
        else:
            raise TypeError(f"only a float, an int or a Pack can be assigned, not {kind}")


@cache
def _members(struct: type) -> dict[str, tuple[Any, int]]:
    """The kind of each field of a record, and the word at which it starts."""
    return {name: (kind, offset(struct, name) // WORD) for name, kind in fields(struct).items()}


class RecordView:
    """One record, with its fields and methods as attributes."""

    def __init__(self, span: _Span, struct: type, word: int) -> None:
        vars(self).update(_span=span, _struct=struct, _word=word)

    def __getattr__(self, name: str) -> Any:
        if function := METHODS.get((self._struct, name)):
            return MethodType(function, self)
        return self._span.read(*self._place(name))

    def __setattr__(self, name: str, value: Any) -> None:
        self._span.write(*self._place(name), value)

    def __dir__(self) -> list[str]:
        return list(_members(self._struct))

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={getattr(self, name)}" for name in _members(self._struct))
        return f"{self._struct.__name__}({shown})"

    def _place(self, name: str) -> tuple[Any, int]:
        if (member := _members(self._struct).get(name)) is None:
            raise AttributeError(f"{self._struct.__name__} has no field {name!r}")
        return member[0], self._word + member[1]


class RowsView:
    """A run of items. Unlike a list it has no negative indices, as the compiled kernel has none."""

    def __init__(self, span: _Span, item: Any, word: int, length: int) -> None:
        self._span, self._item, self._word, self._length = span, item, word, length
        self._stride = dtype(item).itemsize // WORD

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int) -> Any:
        return self._span.read(self._item, self._place(index, 1))

    def __setitem__(self, index: int, value: Any) -> None:
        self._span.write(self._item, self._place(index, 1), value)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(self._length))

    def __repr__(self) -> str:
        return f"<{self._length} rows of {self._item.__name__}>"

    def part(self, start: int, length: int) -> "RowsView":
        return RowsView(self._span, self._item, self._place(start, length), length)

    def _place(self, start: int, length: int) -> int:
        if not 0 <= operator.index(start) <= start + length <= self._length:
            wanted = f"index {start}" if length == 1 else f"a part of {length} from index {start}"
            raise IndexError(f"{wanted} is out of range for {self}")
        return self._word + start * self._stride
