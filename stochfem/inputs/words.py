"""Matching the words that people write to the product's keys and options."""

import re
import unicodedata
from collections.abc import Iterable

ALIASES = {
    "story": "storey",
    "stories": "storeys",
    "fiber": "fibre",
    "fibers": "fibres",
    "vectorized": "vectorised",
    "sd": "std",
    "stdev": "std",
    "stddev": "std",
    "cv": "cov",
    "distribution": "dist",
    "stirrups": "ties",
    "gaussian": "normal",
    "mc": "monte_carlo",
    "mcs": "monte_carlo",
    "lhs": "latin_hypercube",
    "triangle": "triangular",
}


def plain_key(word: str) -> str:
    """A word in lower case, with underscores between its parts."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", word).strip().lower())


def choose(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` means: exactly, or else in another case, spacing or alias."""
    options = list(choices)
    if word in options:
        return word
    wanted = _canonical(word)
    return next((option for option in options if _canonical(option) == wanted), None)


def _canonical(word: str) -> str:
    parts = plain_key(word).split("_")
    return "".join(ALIASES.get(part, part) for part in parts).replace("_", "")
