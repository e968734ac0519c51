"""The one error that bad input raises."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import SequenceMatcher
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


def suggestion(word: str, choices: Iterable[str], *, own_names: bool = False) -> str:
    """A remedy for an unknown word: the choice that it misspells, or else the list of them.

    A word that is merely like a choice often means something else, as `median` is not `mean`.
    Among `own_names`, which are only labels, a wrong digit or a letter at the end is a slip too.
    """
    options = list(choices)
    if not options:
        return "None is defined; define it first."
    word = word[:_LONGEST_QUOTE]
    meant = [option for option in options if _plain(option) == _plain(word)] or [
        option
        for option in options
        if _is_slip(_plain(word), _plain(option), own_names)
        and not re.match(rf"{re.escape(option)}[_-].", word, re.IGNORECASE)  # as in gumbel_l
    ]
    if len(meant) == 1:
        return f"Did you mean {meant[0]!r}?"
    if len(options) <= _LONGEST_LIST:
        return f"Use one of: {', '.join(options)}."
    options.sort(key=lambda option: -SequenceMatcher(None, word, option[:_LONGEST_QUOTE]).ratio())
    return f"Use one of: {', '.join(options[:_LONGEST_LIST])}, …"


def _plain(word: str) -> str:
    return re.sub(r"[\s_-]", "", word.casefold())


def _shared(first: str, second: str) -> int:
    """The number of letters with which both begin."""
    shorter = min(len(first), len(second))
    return next((at for at in range(shorter) if first[at] != second[at]), shorter)


def _is_slip(word: str, choice: str, own_names: bool) -> bool:
    """Whether one slip of the fingers turns `choice` into `word`."""
    start = _shared(word, choice)
    end = _shared(word[start:][::-1], choice[start:][::-1])
    typed, meant = word[start : len(word) - end], choice[start : len(choice) - end]
    if not own_names and any(char.isdigit() for char in typed + meant):
        return False
    match len(typed), len(meant):
        case 2, 2:
            return typed == meant[::-1] and len(word) > 2
        case 0, 1:
            return len(word) > 2
        case 1, 1:
            return len(word) > 3
        case 1, 0:
            # A letter before or after a short word makes another: sinh, asin, fck.
            doubled = word[start - 1 : start] == typed
            inside_or_plural = bool(start) and (bool(end) or typed == "s")
            return (
                doubled or (own_names and not end) or len(choice) > (3 if inside_or_plural else 5)
            )
    return False
