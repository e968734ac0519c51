"""The decorators that mark a function as part of the kernel. Each gives the function back as it is.

A function is compiled once, for the types that its annotations state, after those that it calls.
"""

from collections.abc import Callable
from inspect import isfunction
from typing import Any, NamedTuple, TypeVar, get_type_hints

Function = TypeVar("Function", bound=Callable[..., Any])


class Options(NamedTuple):
    """How one function is to be compiled."""

    inline: bool = False
    is_method: bool = False
    solver: type | None = None
    """The record that stands for any protocol in its annotations."""


FUNCTIONS: dict[Callable[..., Any], Options] = {}
"""In the order of their definition."""
METHODS: dict[tuple[type, str], Callable[..., Any]] = {}
"""By record and by name."""


def compiled(function: Function) -> Function:
    FUNCTIONS[function] = Options()
    return function


def inlined(function: Function) -> Function:
    """Compile it into its callers: for each fibre or section, a call costs more than the work."""
    FUNCTIONS[function] = Options(inline=True)
    return function


def method(function: Function) -> Function:
    """Compile it, also as a method of the record that is its first argument."""
    owner = next(iter(get_type_hints(function).values()))
    FUNCTIONS[function], METHODS[owner, function.__name__] = Options(is_method=True), function
    return function


def shared(function: Callable[..., Any], solver: type | None = None) -> Callable[..., Any]:
    """A function that all engines share, with those that it calls.

    `solver` is the record that stands for any protocol in their annotations.
    """
    if function not in FUNCTIONS:
        for name in function.__code__.co_names:
            if isfunction(called := function.__globals__.get(name)):
                shared(called, solver)
        FUNCTIONS[function] = Options(solver=solver)
    return function
