"""The manual's figures, so that a test and the manual cannot drift apart."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
VALIDATION = "docs/validation.md"
NUMBER = re.compile(r"(?<![\w.])−?\d[\d,]*(?:\.(\d+))?")


def quoted(words, page=VALIDATION):
    """The numbers in a quotation from the page."""
    text = " ".join((ROOT / page).read_text("utf-8").split())
    if words not in text:
        pytest.fail(f"{page} does not say {words!r}")
    return [float(each[0].replace("−", "-").replace(",", "")) for each in NUMBER.finditer(words)]


def stated(words, page=VALIDATION):
    """The same, each to compare within one unit of its last digit."""
    units = [10.0 ** -len(each[1] or "") for each in NUMBER.finditer(words)]
    numbers = quoted(words, page)
    return [pytest.approx(x, abs=unit) for x, unit in zip(numbers, units, strict=True)]
