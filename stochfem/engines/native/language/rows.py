"""The functions of `Rows`, which also have `len`, indexing from 0, and iteration."""

from typing import Any

import numpy as np

from stochfem.engines.native.structs import LANES, Pack


def part(rows: Any, start: int, length: int) -> Any:
    """The `length` items from `rows[start]` on, without a copy."""
    return rows.part(start, length)


def load(rows: Any, start: int) -> Pack:
    """A pack of the numbers from `rows[start]` on."""
    return np.array(list(part(rows, start, LANES))).view(Pack)


def store(rows: Any, start: int, value: Pack) -> None:
    """Write a pack over the numbers from `rows[start]` on."""
    target = part(rows, start, LANES)
    for lane, number in enumerate(np.broadcast_to(value, LANES)):
        target[lane] = number
