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
# Text pasted from a document brings spaces that TOML does not know. Those in strings are kept.
_STRING_OR_ODD_SPACE = re.compile(
    r'''"""[\s\S]*?(?:"""|\Z)|"(?:[^"\\\n]|\\.)*+"?|'''
    r"""'''[\s\S]*?(?:'''|\Z)|'[^'\n]*+'?|#.*|([^\S \t\n\r]|[\u200b\u2060\ufeff])"""
)
# What a line that does not parse holds outside its strings, and the remedy.
_SLIPS = [
    (r"^\s*```", "Remove the lines of ``` that were copied with the study."),
    ("[“”‘’„]", "Use straight quotes."),
    (r"[=\[,]\s*[−–]", "Write a minus sign as -."),
    (r"[=\[,]\s*[+-]?\.\d", "Put a digit before the decimal point: 0.12, not .12."),
    (r"[=\[,]\s*[+-]?\d+\.(?!\d)", "Put a digit after the decimal point: 12.0, not 12."),
    (r"=\s*[+-]?\d+,\d", "Write decimals with a point, and nothing between thousands."),
    (r"[=\[,]\s*[+-]?0\d", "Leave out a number's leading zeros."),
    (r"=\s*(?:True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"(?:^|[{,])\s*(?:[\w.-]+|\"\")\s*:", "Put = between a key and its value."),
    (r"^\s*(?://|%|;)|\s//", "Start a comment with #."),
    (r"\{[^}]*$|,\s*\}", "Keep a { table } on one line, with no comma before its end."),
]


def parse_toml(text: str) -> dict[str, Any]:
    too_deep = InputError(f"it nests deeper than {MAX_NESTING} levels", "Flatten it.")
    if not text.isascii():
        text = _STRING_OR_ODD_SPACE.sub(lambda match: " " if match[1] else match[0], text)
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
    bare = re.sub(r"""\"[^"]*"|'[^']*'|#.*""", '""', line[:1000])
    hint = next((remedy for slip, remedy in _SLIPS if re.search(slip, bare)), None)
    if "overwrite" in str(error) or "twice" in str(error) or "Duplicate" in str(error):
        hint = "Give each key and table once."
    elif hint is None and "\\" in line:
        hint = "Write paths with / between folders."
    elif hint is None and line.count('"') % 2:
        hint = "Close the quotes."
    elif hint is None and "Unclosed" in str(error):
        hint = "Put commas between values, text in quotes, and close each bracket."
    elif hint is None:
        hint = "Text, expressions and numbers with units go in quotes."
    return f"Mend the line {quoted(line.strip())}. {hint}"
