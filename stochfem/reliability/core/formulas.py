"""What the form of a limit state tells about it."""

from collections.abc import Collection, Iterator, Mapping

from stochfem.inputs.expression import Call, Expression, Step


def _starts(steps: tuple[Step, ...]) -> list[int]:
    """For each step, where the sub-expression that it ends begins."""
    starts: list[int] = []
    for position, step in enumerate(steps):
        start = position
        for _ in range(step.count if isinstance(step, Call) else 0):
            start = starts[start - 1]
        starts.append(start)
    return starts


def separate(
    limit_states: Mapping[str, Expression], loads: Collection[str]
) -> tuple[dict[str, Expression], dict[str, Expression]]:
    """The largest terms that hold no load, by new names, and the limit states in those names."""
    terms: dict[tuple[Step, ...], str] = {}
    rewritten = {}
    for name, limit_state in limit_states.items():
        steps, starts = limit_state.steps, _starts(limit_state.steps)
        last_load, backwards = [-1], list[Step]()
        for position, step in enumerate(steps):
            last_load.append(position if step in loads else last_load[-1])
        end = len(steps) - 1
        while end >= 0:
            start = starts[end] if last_load[end + 1] < starts[end] else end
            term = steps[start : end + 1]
            if any(isinstance(step, str) and step not in loads for step in term):
                backwards.append(terms.setdefault(term, f"#{len(terms)}"))
            else:
                backwards += reversed(term)
            end = start - 1
        rewritten[name] = Expression(limit_state.text, tuple(reversed(backwards)))
    return {name: Expression(name, steps) for steps, name in terms.items()}, rewritten


def branches(limit_state: Expression) -> Iterator[Expression]:
    """The arguments of an outermost `min`, each of which is a way to fail; or else itself."""
    steps, starts = limit_state.steps, _starts(limit_state.steps)
    ends = [len(steps) - 1]
    while ends:
        end = ends.pop()
        step = steps[end]
        if isinstance(step, Call) and step.operation == "min":
            for _ in range(step.count):
                ends.append(end - 1)
                end = starts[end - 1]
        else:
            yield Expression(limit_state.text, steps[starts[end] : end + 1])
