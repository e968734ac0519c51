"""Writes the manual's tables of keys from the classes' fields: `python docs/key_tables.py`.

A page asks for a table with `<!-- keys: Frame -->`, closed by `<!-- end keys -->`.
`<!-- keys: Pushover, without FrameAnalysis -->` leaves out the keys that it shares with a base.
"""

import re
from pathlib import Path

from stochfem.inputs.key_reference import Key, keys_of, tables_within
from stochfem.studyfile.schema import StudySpec

PAGES = sorted(Path(__file__).parent.glob("*.md"))
MARKED = re.compile(r"(<!-- keys: (\w+)(?:, without (\w+))? -->\n).*?(<!-- end keys -->)", re.S)
CLASSES = {base.__name__: base for table in tables_within(StudySpec) for base in table.__mro__}


def listed_keys(name: str, without: str | None) -> list[Key]:
    """The keys of the class with this name, less `type` and those of the class `without`."""
    shared = keys_of(CLASSES[without]) if without else []
    return [key for key in keys_of(CLASSES[name]) if key.name != "type" and key not in shared]


def markdown(keys: list[Key]) -> str:
    """A table of the keys, without the columns that would be empty."""
    columns = {
        "key": [f"`{key.name}`" for key in keys],
        "unit": [key.unit for key in keys],
        "values": [_options_as_code(key.values) for key in keys],
        "default": [_options_as_code(key.default_as_toml()) for key in keys],
        "meaning": [_options_as_code(key.meaning) for key in keys],
    }
    kept = [[heading, "---", *cells] for heading, cells in columns.items() if any(cells)]
    rows = ["| " + " | ".join(row) + " |" for row in zip(*kept, strict=True)]
    return "".join(row.replace("|  ", "| ") + "\n" for row in rows)


def refreshed(page: str) -> str:
    """The page's text, with each marked table written again."""
    return MARKED.sub(lambda m: f"{m[1]}\n{markdown(listed_keys(m[2], m[3]))}\n{m[4]}", page)


def _options_as_code(text: str) -> str:
    return re.sub(r'`[^`]*`|(\[\[.*\]\]|"[^"]*")', lambda m: f"`{m[1]}`" if m[1] else m[0], text)


if __name__ == "__main__":
    for file in PAGES:
        file.write_text(refreshed(file.read_text("utf-8")), "utf-8")
