"""Parting a column's header into its name and its unit.

A unit is read whole or not at all: "kg/sq cm" never becomes "cm".
"""

import re
from functools import lru_cache
from typing import NamedTuple

from stochfem.inputs.cells import LONGEST, plain, unit_named
from stochfem.inputs.spellings import is_doubtful_force

_BRACKETS = re.compile(r"[(\[{【]([^()\[\]{}]*)[)\]}】]([ .:*]*$)?")
_WORD = re.compile(r"[^\s_,;:/()\[\]{}【】-]+")
_MOST_WORDS, _MOST_WORDS_IN_UNIT = 16, 6
# A word, a letter that a length divides, or the "/см2" that ends a stress in another script.
_PART_OF_UNIT = re.compile(r"[^\W\d_]{2,}|[^\W\d_](?= ?/ ?[cm]|_[cm]?m2)|/ ?[^ -~]{1,2}\^?2")
_FORCE, _STRESS = re.compile(r"N|Pa|si|kip|[bgt]f"), re.compile(r"Pa|si|f/\w+\^2")
# As in "psi x 1000" and "10^3 kN", but not in "100 x 100 cube".
_FACTOR = re.compile(r"(?i)(?<!\d\d)(?<!\d\d )[x×*] ?10|\b10(00|\^?3)\b|thousand")
# Outside brackets these may be subscripts, as in M_n. So may "cm" after a strength or a modulus.
_SUBSCRIPT = re.compile(r"(?i)(?!mm|cm|kn|lb|ue)[a-z]{1,2}\.?")
_STRENGTH = re.compile(r"(?i)[efrσε](?![^\W\d_]{3})|fc|strength|modulus")


class Heading(NamedTuple):
    """A column's header, parted into its name and its unit."""

    name: str
    unit: str
    """Empty where none is stated, and "1" for a pure number."""
    unread: str = ""
    """Text that may be a unit, but has another reading or none."""

    @property
    def hides_a_unit(self) -> bool:
        """Whether the unread text holds part of a force or a stress that would need converting."""
        return not unit_named(self.unread) and bool(foreign_forces(self.unread))


def forces_in(text: str) -> list[str]:
    """The words that are part of a unit of force or stress, known or not."""
    return [word for _, word in _forces(plain(text))]


def foreign_forces(text: str) -> list[str]:
    """Those that the product does not work in."""
    return [word for word in forces_in(text) if unit_named(word) not in ("MPa", "kN")]


@lru_cache(maxsize=4096)
def heading(cell: str) -> Heading:
    """The name and unit in a header such as "fc (MPa)", "fc [psi]", "fc, N/mm²" or "fc_MPa"."""
    text = name = plain(cell[:LONGEST])
    brackets, unread = [*_BRACKETS.finditer(text)], ""
    if brackets and brackets[-1][2] is not None:
        name, unread = text[: brackets[-1].start()].strip(" _,/") or text, brackets[-1][1]
    if _FACTOR.search(text) and forces_in(text):
        return Heading(name, "", text)
    for inner in reversed(brackets):
        spelt = inner[1].strip().removeprefix("in ")
        if unit_named(spelt) and (inner[2] is not None or not _SUBSCRIPT.fullmatch(spelt)):
            return _with_unit(name, spelt)
    for start, end in _runs_that_spell_a_unit(text):
        before, spelt, after = text[:start], text[start:end], text[end:].strip(" )]}】")
        # A symbol that opens the header, such as Mn, is a name whatever else it spells.
        if any(at and not start <= at < end for at, _ in _forces(text)):
            break
        describes_specimen = re.search(r"\b\d+ ?$", before) and not forces_in(spelt)
        if describes_specimen or (after and not _STRESS.search(unit_named(spelt) or "")):
            continue
        if _SUBSCRIPT.fullmatch(spelt) or (spelt.lower() == "cm" and _STRENGTH.match(text)):
            return Heading(text, "", spelt if before and not after else "")
        own = before.strip(" _,;:/([{【-").removesuffix(" in")
        return _with_unit(name if after or unread else own or text, spelt)
    if not (unread or forces_in(name)) and (joined := _with_joined_unit(name)):
        return joined
    return Heading(name, "", text if forces_in(name) and len(name) > 2 else unread)


def _with_joined_unit(name: str) -> Heading | None:
    """A unit run on to a word is read where its capital parts them, as in "StrengthPSI"."""
    for word in re.finditer("[A-Za-z]{4,}", name):
        for at in range(word.start() + 2, word.end() - 1):
            spelt = name[at : word.end()]
            unit = unit_named(spelt) or ""
            is_parted = name[at - 1].islower() and re.match("k?[A-Z]", spelt)
            # "PeakNm" may be in N·m or kN·m, and "NominalMn" ends in a symbol.
            is_clear = is_parted and spelt[0].isupper() and not _SUBSCRIPT.fullmatch(spelt)
            if is_clear and _FORCE.search(unit) and not name[word.end() :].startswith("/"):
                return _with_unit(name if name[word.end() :] else name[:at], spelt)
            if (is_parted and unit) or (len(spelt) > 2 and _STRESS.search(unit)):
                return Heading(name, "", spelt)
    return None


def _forces(text: str) -> list[tuple[int, str]]:
    """Each with its position."""
    return [
        (word.start(), word[0])
        for word in _PART_OF_UNIT.finditer(text)
        if _FORCE.search(unit_named(word[0]) or "") or re.match("(?i)/|tons?$", word[0])
    ]


def _with_unit(name: str, spelt: str) -> Heading:
    """A formula may hold its own factor for a mass or an angle, so each has two readings."""
    unit = unit_named(spelt) or ""
    if unit.startswith("1/") and "per" in spelt.lower():  # what stands above the line is unknown
        return Heading(name, "", spelt)
    is_mass = re.match(r"(kgf|tf)(/\w+(\^3)?)?$", unit) and is_doubtful_force(spelt.split("/")[0])
    return Heading(name, unit, spelt if is_mass or unit == "deg" else "")


def _runs_that_spell_a_unit(text: str) -> list[tuple[int, int]]:
    """The start and end of each such run of words, the longest first."""
    words = [*_WORD.finditer(text)][-_MOST_WORDS:]
    runs = [
        (first.start(), last.end())
        for at, first in enumerate(words)
        for last in words[at : at + _MOST_WORDS_IN_UNIT]
        if unit_named(text[first.start() : last.end()])
    ]
    return sorted(runs, key=lambda run: (run[0] - run[1], -run[0]))
