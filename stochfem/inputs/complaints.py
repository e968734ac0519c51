"""What the validator of a table's keys found, put in the product's words."""

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from stochfem.inputs.errors import InputError, quoted

_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}
_TABLE = ("a table", "Give a table of keys.")
_LIST = ("a list", "Put the values in [square brackets].")
_NUMBER = ("a finite number", "Give a bare number.")
# By the first word of the validator's name for the fault, as in "int_parsing".
_EXPECTED = {
    "model": _TABLE,
    "dict": _TABLE,
    "list": _LIST,
    "tuple": _LIST,
    "string": ("text", "Put it in quotes."),
    "path": ("a path", "Put the file's name in quotes."),
    "int": ("a whole number", "Give one, without quotes."),
    "float": _NUMBER,
    "finite": _NUMBER,
    "bool": ("true or false", "Give one of them, without quotes."),
}


def input_error(error: ValidationError) -> InputError:
    """The most telling of the validator's complaints."""

    def depth(details: ErrorDetails) -> tuple[bool, int]:
        return "error" in details.get("ctx", {}), len(details["loc"])

    details = max(error.errors(include_url=False), key=depth)
    # List positions count from 1. Labels of union branches, such as "list[str]", are no keys.
    path = [
        str(part + 1) if isinstance(part, int) else part
        for part in details["loc"]
        if isinstance(part, int)
        or not ("[" in part or part.removeprefix("constrained-") in ("str", "int", "float", "bool"))
    ]
    cause = details.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        key = ".".join(filter(None, [*path, cause.key]))
        return InputError(cause.problem, cause.remedy, key=key, file=cause.file)
    return InputError(*_in_words(details), key=".".join(path))


def _in_words(details: ErrorDetails) -> tuple[str, str]:
    kind, given, limits = details["type"], details["input"], details.get("ctx", {})
    if kind == "missing":
        return "it is missing", "Add it."
    if "max_length" in limits or "min_length" in limits:
        size = len(given) if hasattr(given, "__len__") else limits.get("actual_length") or 0
        noun = "characters" if isinstance(given, str) else "entry" if size == 1 else "entries"
        if "max_length" in limits:
            limit = limits["max_length"]
            return f"it has {size:,} {noun}, and the limit is {limit:,}", "Shorten it."
        return f"it has {size:,} {noun}", f"Give at least {limits['min_length']:,}."
    for key, words in _BOUNDS.items():
        if key in limits:
            return f"{quoted(given)} is out of range", f"It must be {words} {limits[key]:,.15g}."
    if "expected" in limits:
        return f"{quoted(given)} is not an option", f"Use {limits['expected']}."
    if expected := _EXPECTED.get(kind.partition("_")[0]):
        return f"{quoted(given)} is not {expected[0]}", expected[1]
    return f"{quoted(given)} cannot be used", "`stochfem schema` lists what each key takes."
