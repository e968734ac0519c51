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
# Too easily part of a name, as in "fc_m", to be taken for a unit without brackets.
_NEEDS_BRACKETS = {"m", "n", "in", "in.", "ft", "pa", "mn", "-", "k", "t", "s", "kg"}
_MISSING = {"", *"-–—/?.", "--", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"}
_LONGEST = 200

_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[0-9]{1,3}(?:[ '’_][0-9]{3})+(?:[.,][0-9]*)?|[.,]?[0-9][0-9.,]*)"
    r"(?P<power>[eEdD][+-]?[0-9]{1,3})? ?(?P<unit>[^0-9 ].*)?"
)
_BRACKETED = re.compile(r"(.*?)[(\[{【]([^()\[\]]*)[)\]}】]\W*")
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


class Heading(NamedTuple):
    """A column's header, parted into its name and its unit."""

    name: str
    unit: str
    """Empty where none is stated, and "1" for a pure number."""
    remark: str = ""
    """Text in brackets that is not a known unit."""


@lru_cache(maxsize=65_536)
def numeral(cell: str) -> Numeral | None:
    """The number in a cell such as "32.5", "1.234,5", "−3E-04" or "4,500 psi"."""
    if len(cell) > _LONGEST or re.search("[0-9][⁰¹²³⁴-⁹⁻]", cell):
        return None
    match = _NUMBER.fullmatch(_plain(cell).lstrip("'").removeprefix('="').removesuffix('"'))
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
    scale = _SCALES.get(re.sub(r"[\s^()\[\]]", "", _plain(text).lower()))
    return scale or unit_spelt(re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip()))


def heading(cell: str) -> Heading:
    """The name and unit in a header such as "fc (MPa)", "fc [psi]", "fc, N/mm²" or "fc_MPa"."""
    text = _plain(cell[:_LONGEST])
    bracketed = _BRACKETED.fullmatch(text)
    if bracketed and (unit := unit_named(bracketed[2].removeprefix("in "))):
        return Heading(bracketed[1].strip(" _,/"), unit)
    for start in (0, *(gap.end() for gap in re.finditer(r"[\s_,/(\[:-]+", text))):
        rest = text[start:].rstrip(")]")
        # In "t/mm", the unit is not mm.
        divides = re.search(r"\b(t|k?g|kgf|[dk]?a?n|lbf?)/$", text[:start], re.IGNORECASE)
        if rest.lower() not in _NEEDS_BRACKETS and not divides and (unit := unit_named(rest)):
            return Heading(text[:start].strip(" _,/([:-").removesuffix(" in") or text, unit)
    for inner in re.findall(r"[(\[]([^()\[\]]*)[)\]]", text):
        if inner.lower() not in _NEEDS_BRACKETS and (unit := unit_named(inner)):
            return Heading(text, unit)
    return Heading(bracketed[1].strip(), "", bracketed[2]) if bracketed else Heading(text, "")


def _plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")
