"""Numbers and units as people type them into the cells of a table."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from stochfem.inputs.spellings import unit_spelt

# Scales that a table may state in place of a unit.
_SCALES = {"-": "1"} | {
    form.format(power): unit
    for power, unit in ((3, "‰"), (6, "ppm"))
    for form in ("10-{}", "x10-{}", "×10-{}", "1e-{}")
}
_MISSING = {"", *"-–—/?.", "--", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"}
LONGEST = 200

_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[0-9]{1,3}(?:[ '’_][0-9]{3})+(?:[.,][0-9]*)?|[.,]?[0-9][0-9.,]*)"
    r"(?P<power>[eEdD][+-]?[0-9]{1,3})? ?(?P<unit>[^0-9 ].*)?"
)
_COMMONEST = re.compile(r"-?[0-9]{1,15}\.(?![0-9]{3}$)[0-9]{1,20}")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WITH_MARK = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:\{group}[0-9]{{3}})+)(?:\{mark}[0-9]*)?")
    for mark, group in (".,", ",.")
}


class Numeral(NamedTuple):
    """A cell that holds a number, with its value for each decimal mark that it could have."""

    with_point: float | None
    with_comma: float | None
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        return None not in self[:2] and self.with_point != self.with_comma

    def value(self, mark: str) -> float:
        """`mark` settles it only where both are possible."""
        readings = self[:2] if mark == "." else self[1::-1]
        return next(reading for reading in readings if isinstance(reading, float))


@lru_cache(maxsize=65_536)
def numeral(cell: str) -> Numeral | None:
    """The number in a cell such as "32.5", "1.234,5", "−3E-04" or "4,500 psi"."""
    if _COMMONEST.fullmatch(cell):  # for speed
        return Numeral(float(cell), None, "")
    if len(cell) > LONGEST or re.search("[0-9][⁰¹²³⁴-⁹⁻]", cell):
        return None
    match = _NUMBER.fullmatch(plain(cell).lstrip("'").removeprefix('="').removesuffix('"'))
    unit = unit_named(match["unit"]) if match and match["unit"] else ""
    if not match or unit is None or unit == "1":
        return None
    digits, power = re.sub("[ '’_]", "", match["digits"]), (match["power"] or "e0")[1:]
    point, comma = (
        float(f"{match['sign']}{digits.replace(group, '').replace(mark, '.')}e{power}")
        # Thousands are never grouped beside a power of ten.
        if _WITH_MARK[mark].fullmatch(digits) and not (match["power"] and group in digits)
        else None
        for mark, group in (".,", ",.")
    )
    return None if point is None and comma is None else Numeral(point, comma, unit)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells can only be read with."""
    numbers = filter(None, map(numeral, cells))
    return {"," if n.with_point is None else "." for n in numbers if None in n[:2]}


def unambiguous(number: float) -> str:
    """A number as text that cannot be mistaken for grouped thousands."""
    text = repr(number)
    return text + "0" if _EITHER.fullmatch(text.lstrip("-")) else text


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def unit_named(text: str) -> str | None:
    """The unit or scale that a cell or a header states, with or without brackets."""
    scale = _SCALES.get(re.sub(r"[\s^()\[\]]", "", plain(text).lower()))
    # A power may have come loose from its unit, as in "N/mm 2".
    bare = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip())
    return scale or unit_spelt(re.sub(r" (?=\d$)", "", bare))


def plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")
