"""The text that `help()` shows for a table's class, and the signature that a notebook completes."""

import textwrap
from inspect import Parameter, Signature

from stochfem.inputs.key_reference import Key, Table, keys_of, own_docstring

_EXAMPLE = "Example:\n"
_WIDTH = 88


class _Annotation(str):
    """A type written as text, which a signature shows without quotes."""

    def __repr__(self) -> str:
        return str(self)


def signature(table: Table) -> Signature:
    """The table's keys, as keyword arguments."""
    return Signature(
        [
            Parameter(
                key.name,
                Parameter.KEYWORD_ONLY,
                default=Parameter.empty if key.required else key.default,
                annotation=_Annotation(key.annotation),
            )
            for key in keys_of(table)
        ]
    )


def help_text(cls: type, table: Table, *, inner_tables: bool = True) -> str:
    """The docstring of `cls`, with the keys of `table` set before its example.

    With `inner_tables`, the keys of the tables that those keys hold follow them.
    """
    opening, heading, example = own_docstring(cls).partition(_EXAMPLE)
    sections = [opening.strip()]
    listed = [("Args:", table)]
    for title, shown in listed:  # the list grows as it is read
        keys = keys_of(shown)
        sections.append("\n".join([title, *map(_entry, keys)]))
        holders: dict[Table, list[str]] = {}
        for key in keys if inner_tables else ():
            for inner in key.tables:
                holders.setdefault(inner, []).append(f"`{key.name}`")
        listed += [(f"Keys of {', '.join(names)}:", inner) for inner, names in holders.items()]
    return "\n\n".join(filter(None, [*sections, heading + example]))


def _entry(key: Key) -> str:
    default = str(key.default) if isinstance(key.default, bool) else key.default_as_toml()
    if not key.required:
        default = f"default: {default}" if default else "optional"
    facts = "; ".join(filter(None, [key.unit, key.values if key.name != "type" else "", default]))
    return textwrap.fill(
        f"{key.name} ({facts}): {key.meaning}",
        _WIDTH,
        initial_indent=" " * 4,
        subsequent_indent=" " * 8,
        break_on_hyphens=False,
    )
