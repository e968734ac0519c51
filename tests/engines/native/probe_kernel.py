"""A small kernel that uses each function of the language, for `test_language` to run both ways."""

from stochfem.engines.native.language.functions import compiled
from stochfem.engines.native.language.packs import (
    any_lane,
    broadcast,
    exp,
    largest,
    log,
    maximum,
    minimum,
    sqrt,
    where,
)
from stochfem.engines.native.language.rows import load, part, store
from stochfem.engines.native.structs import LANES, Pack, Rows, Struct


class Probe(Struct):
    a: Pack
    b: Pack
    x: float
    y: float
    n: int
    packs: Rows[Pack]
    numbers: Rows[float]
    window: Rows[float]


@compiled
def probe(p: Probe) -> None:
    a, b, x, y, packs, numbers = p.a, p.b, p.x, p.y, p.packs, p.numbers
    packs[0], packs[1], packs[2] = exp(a), log(a), sqrt(a)
    packs[3], packs[4], packs[5], packs[6] = a**b, a**y, x**b, a**p.n
    numbers[0], numbers[1], numbers[2] = exp(x), log(x), sqrt(x)
    numbers[3], numbers[4], numbers[5] = x**y, x**p.n, 10.0**y

    packs[7], packs[8] = maximum(a, b), minimum(a, b)
    packs[9] = where((a < b) & (a >= 0.0) | (b <= x), -a, abs(b))
    numbers[6], numbers[7] = largest(a), any_lane(a > b)
    kept = changed = broadcast(x)
    changed += a
    changed **= 2
    packs[10], packs[11] = kept, changed
    store(part(p.window, 1, LANES + 1), 1, 2.0 * load(p.window, 0))
