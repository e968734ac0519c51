"""Units as engineers and their programs spell them, in studies, cells and headers alike.

A unit is a product of the names below, in any letter case. Powers are written `mm2`, `mm^2`, `mm²`,
`sq mm` or `square millimetres`; products with `*`, `·`, `.`, `-` or a space; quotients with `/` or
`per`. A force and a length may be run together, as in `kNm`. A mass stands for its weight.
"""

import re
import unicodedata
from functools import lru_cache
from typing import TypeAlias

Factors: TypeAlias = list[tuple[str, int]]


def _by_spelling(table: dict[str, str]) -> dict[str, str]:
    return {word: unit for unit, words in table.items() for word in (unit.lower(), *words.split())}


def _metres(prefix: str) -> str:
    return f"{prefix}metre {prefix}metres {prefix}meter {prefix}meters"


_FORCES = _by_spelling(
    {
        "N": "newton newtons н 牛",
        "daN": "",
        "kN": "kilonewton kilonewtons кн 千牛",
        "MN": "meganewton meganewtons мн",
        "lbf": "lb lbs pound pounds",
        "kip": "k kips kipf klb klbf kilopound kilopounds",
        "kgf": "kg kgs kp kilogram kilograms кг кгс",
        "tf": "t tonf tonnef tonne tonnes т тс",  # metric, as in ETABS and SAP2000
    }
)
_LENGTHS = _by_spelling(
    {
        "um": f"μm micron microns {_metres('micro')}",
        "mm": f"{_metres('milli')} мм 毫米",
        "cm": f"{_metres('centi')} см 厘米",
        "m": f"{_metres('')} м 米",
        "in": "inch inches",
        "ft": "foot feet",
    }
)
_OTHERS = _by_spelling(
    {
        "Pa": "pascal pascals па",
        "kPa": "kilopascal kilopascals кпа 千帕",
        "MPa": "megapascal megapascals мпа 兆帕",
        "GPa": "gigapascal gigapascals гпа",
        "psi": "",
        "ksi": "",
        "s": "sec second seconds",
        "rad": "radian radians",
        "mrad": "",
        "deg": "° degree degrees",
        "%": "percent pct",
        "‰": "permille millistrain",
        "ppm": "microstrain microstrains με ue μstrain ustrain",
    }
)
_NAMES = _FORCES | _LENGTHS | _OTHERS
_ABBREVIATIONS = {
    "psf": "lbf/ft2",
    "ksf": "kip/ft2",
    "plf": "lbf/ft",
    "klf": "kip/ft",
    "pcf": "lbf/ft3",
    "kcf": "kip/ft3",
    "ksc": "kgf/cm2",
}
# Run together, these are other units or words: kilometres, nanometres and "kin".
_NOT_MOMENTS = {"km", "kin", "tin", "tm", "kmm", "kcm", "ink", "int", "inn", "inkg"}
_PREFIXED_POWERS = {"sq": 2, "square": 2, "cu": 3, "cubic": 3}
_USUAL_NAMES = {
    "N/mm^2": "MPa",
    "MN/m^2": "MPa",
    "kN/mm^2": "GPa",
    "kN/m^2": "kPa",
    "N/m^2": "Pa",
    "lbf/in^2": "psi",
    "kip/in^2": "ksi",
    "mm/m": "‰",
    "um/m": "ppm",
    **{f"{length}/{length}": "1" for length in _LENGTHS.values()},
}
_MASSES = {"kg", "kgs", "kilogram", "kilograms", "t", "tonne", "tonnes", "кг", "т"}

_LONGEST = 60
_WORD = r"[^\W\d_]+|[°%‰]"
_FACTOR = re.compile(rf"(?P<joint>[*./ -]*)(?P<word>{_WORD})(?:\^?(?P<power>-?[1-9]))?")
# "in kN" is not inch·kN, nor is "t mm" a moment.
_NAME_AND_UNIT = re.compile(r"(?:in|t|k) +(?!per\b)[^\W\d]", re.IGNORECASE)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\*\*", "^"),
        ("[·⋅∙•×]", "*"),
        (r"_(?=per_)|(?<=per)_|(?<=sq)_|(?<=square)_", " "),
        ("[−–‐]", "-"),
        ("[∕⁄]", "/"),
        (r"\s+", " "),
        (r"\^\((-?\d)\)", r"^\1"),
        (r"(?:^|[ *-])per[ *-]", "/"),
        (" squared", "2"),
        (" cubed", "3"),
        (r"\b(pound|kilogram|tonne)s?[ *-]force\b", r"\1"),
        (r"\bmetric[ *]ton(?:ne)?s?\b", "tonne"),
        (r"\b(sq|cu)(?=mm|cm|m\b|in|ft)", r"\1 "),
        (r"/ ?\(([^()/]*)\)$", lambda match: "/" + re.sub("[* .]+", "/", match[1].strip())),
        (r"^1 ?/|\.(?=/)|\.$", lambda match: "/" * match[0].endswith("/")),
    )
]


@lru_cache(maxsize=4096)
def unit_spelt(text: str) -> str | None:
    """The unit that the whole of `text` names, in one standard spelling, or else None.

    A ratio of like lengths is "1".

    Example:
        >>> [unit_spelt(text) for text in ("kg/sq cm", "k-ft", "N/mm²", "f_cm")]
        ['kgf/cm^2', 'kip*ft', 'MPa', None]
    """
    factors = _factors(text) if len(text) <= _LONGEST else None
    if not factors or _NAME_AND_UNIT.match(text.strip()):
        return None
    # No unit has two forces or two lengths above the line, but "N kN" and "M kNm" head columns.
    kinds = [(n in _FORCES.values(), n in _LENGTHS.values()) for n, p in factors if p > 0]
    if kinds[1:] and sorted(kinds) != [(False, True), (True, False)]:
        return None
    factors.sort(key=lambda factor: factor[0] not in _FORCES.values())
    above, below = (
        [name if p * sign == 1 else f"{name}^{p * sign}" for name, p in factors if p * sign > 0]
        for sign in (1, -1)
    )
    unit = "/".join(["*".join(above) or "1", *below])
    return _USUAL_NAMES.get(unit, unit)


def is_doubtful_force(text: str) -> bool:
    """Whether a spelling that is read as a force may mean a mass, or ("2k") a thousand."""
    return text.strip().lower() in {*_MASSES, "k"}


def is_mass(text: str) -> bool:
    """Whether a spelling opens with a mass, as "kg/m3" does and "kgf/m3" does not."""
    return re.split(r"[\W\d_]", text.strip().lower())[0] in _MASSES


def _factors(text: str) -> Factors | None:
    # These differ from N·m, MN and kips only by their letter case.
    if text.strip() in ("nm", "mN") or re.search(r"(^|/|per)\s*K$", text.strip()):
        return None
    # Typed without a power sign, "Nmm2" is a stress that has lost its slash.
    text = re.sub(r"^(k?n)_?(mm?2)$", r"\1/\2", text.strip(), flags=re.IGNORECASE)
    text = unicodedata.normalize("NFKC", text).strip().lower()
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    factors: Factors = []
    at, pending = 0, 1
    while at < len(text):
        match = _FACTOR.match(text, at)
        joint = match["joint"].strip() if match else ""
        if not match or len(joint) > 1 or (joint not in ("", "/") and not at):
            return None
        at = match.end()
        pending *= -1 if joint == "/" else 1
        if match["word"] in _PREFIXED_POWERS:
            pending *= _PREFIXED_POWERS[match["word"]]
            continue
        named = _named(match["word"])
        if named is None:
            return None
        # In "kNm^2" and "Nmm-2" the power is the length's alone.
        named[-1] = (named[-1][0], named[-1][1] * int(match["power"] or 1))
        factors += [(name, power * pending) for name, power in named]
        pending = 1
    return factors if pending == 1 else None


def _named(word: str) -> Factors | None:
    if word in _NAMES:
        return [(_NAMES[word], 1)]
    if word in _ABBREVIATIONS:
        return _factors(_ABBREVIATIONS[word])
    for cut in range(1, len(word)) if word not in _NOT_MOMENTS else ():
        first, second = word[:cut], word[cut:]
        if first in _FORCES and second in _LENGTHS and second != "um":
            return [(_FORCES[first], 1), (_LENGTHS[second], 1)]
        if first in ("ft", "in") and second in _FORCES:
            return [(_FORCES[second], 1), (first, 1)]
    return None
