"""Parsing TOML text, with limits on its nesting and a remedy for each common slip."""

import re
import tomllib
from pathlib import Path
from typing import Any

from stochfem.inputs.errors import InputError, quoted
from stochfem.inputs.keys import MAX_NESTING

# The TOML parser needs quadratic time and memory for a very long dotted key.
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"[^"\n]{0,200}+"|'[^'\n]{0,200}+')[ \t]*+"""
_LONG_KEY = re.compile(rf"(?:\.{_KEY_PART}){{{4 * MAX_NESTING}}}")


def parse_toml(text: str) -> dict[str, Any]:
    too_deep = InputError(f"it nests deeper than {MAX_NESTING} levels", "Flatten it.")
    if _LONG_KEY.search(text):
        raise too_deep
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"this is not valid TOML ({error})", _toml_remedy(text, error)) from None
    level: list[Any] = [data]
    for _ in range(MAX_NESTING):
        inside = (node.values() if isinstance(node, dict) else node for node in level)
        level = [item for items in inside for item in items if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return data


def parse_value(text: str, key: str, source: str | Path) -> Any:
    """A TOML value. Anything else is a bare word."""
    try:
        return parse_toml(f"value = {text}")["value"]
    except InputError as error:
        if text[0] in "[{":
            raise InputError(error.problem, error.remedy, key=key, file=source) from None
        return text


def _toml_remedy(text: str, error: ValueError) -> str:
    place = re.search(r"line (\d+)", str(error))
    lines = text.split("\n")
    line = lines[int(place[1]) - 1] if place and int(place[1]) <= len(lines) else lines[-1]
    if re.search("[“”‘’]", line):
        hint = "Use straight quotes."
    elif "\\" in line:
        hint = "Write paths with / between folders."
    elif re.search(r"=\s*-?\d+,\d", line):
        hint = "Write decimals with a point."
    elif "overwrite" in str(error) or "twice" in str(error):
        hint = "Give each key and table once."
    else:
        hint = "Text, expressions and numbers with units go in quotes."
    return f"Mend the line {quoted(line.strip())}. {hint}"
