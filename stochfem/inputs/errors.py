"""The one error that bad input raises."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

_LONGEST_QUOTE = 60
_LONGEST_LIST = 24
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class InputError(ValueError):
    """Input that cannot be used. It names the file, the key, the problem and the remedy.

    Each argument is kept as an attribute of the same name.

    Args:
        problem: What is wrong.
        remedy: What to do about it; by default empty.
        key: The dotted key at fault; by default empty.
        file: The file that holds the key; by default None.

    Example:
        >>> import stochfem as sf
        >>> try:
        ...     sf.Steel(fy=-500)
        ... except sf.InputError as error:
        ...     print(error.key, "|", error.remedy)
        fy | It must be more than 0.
    """

    def __init__(
        self, problem: str, remedy: str = "", *, key: str = "", file: str | Path | None = None
    ) -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy
        self.key = key
        self.file = file

    def __str__(self) -> str:
        place = [str(part) for part in (self.file, self.key) if part]
        sentence = ": ".join([*place, self.problem.rstrip(".") + "."])
        return f"{sentence} {self.remedy}".rstrip()


@contextmanager
def under(key: str) -> Iterator[None]:
    """Prefix `key` to the key of an `InputError` raised inside, unless it starts so already."""
    try:
        yield
    except InputError as error:
        if error.key != key and not error.key.startswith(f"{key}."):
            error.key = f"{key}.{error.key}" if error.key else key
        raise


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…"


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return _CONTROL_CHARACTERS.sub("�", text)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest choice, or else the list of them."""
    options = list(choices)
    if not options:
        return "None is defined; define it first."
    folded = {option.casefold(): option for option in options}
    nearest = get_close_matches(word[:_LONGEST_QUOTE].casefold(), folded, n=1)
    if nearest:
        return f"Did you mean {folded[nearest[0]]!r}?"
    more = ", …" if len(options) > _LONGEST_LIST else "."
    return "Use one of: " + ", ".join(options[:_LONGEST_LIST]) + more
