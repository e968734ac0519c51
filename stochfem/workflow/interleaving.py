"""Solving a sweep's cases together, so that the workers never wait for the next one."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import TypeVar

Result = TypeVar("Result")

_MOST_CASES = 256
_MOST_SAMPLES = 100_000
"""With this many samples awaited by two cases or more, a further case would only take memory."""
_TICK_SECONDS = 0.1


class Interleaver:
    """Cooperative threads, one for each case.

    Only one runs at a time, and it gives way only while it awaits its samples.
    So the methods, and the libraries under them, need not be safe for threads.
    """

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._events: SimpleQueue[tuple[int, object, BaseException | None] | None] = SimpleQueue()
        self._awaited: list[int] = []

    @contextmanager
    def giving_way(self, samples: int) -> Iterator[None]:
        self._awaited.append(samples)
        self._turn.release()
        self._events.put(None)
        try:
            yield
        finally:
            self._turn.acquire()
            self._awaited.remove(samples)

    def solve(
        self, numbers: Sequence[int], solve: Callable[[int], Result], tick: Callable[[], None]
    ) -> Iterator[tuple[int, Result]]:
        """Each case's number and result, as it finishes. `tick` is called meanwhile."""

        def run(number: int) -> None:
            try:
                with self._turn:
                    result = solve(number)
                self._events.put((number, result, None))
            except BaseException as error:
                self._events.put((number, None, error))

        waiting, live = list(reversed(numbers)), 0
        while waiting or live:
            crowded = live >= _MOST_CASES or (live >= 2 and sum(self._awaited) >= _MOST_SAMPLES)
            if waiting and not crowded and len(self._awaited) == live:
                threading.Thread(target=run, args=(waiting.pop(),), daemon=True).start()
                live += 1
            tick()
            try:
                event = self._events.get(timeout=_TICK_SECONDS)
            except Empty:
                continue
            if event is not None:
                number, result, error = event
                if error is not None:
                    raise error
                live -= 1
                yield number, result  # type: ignore[misc]
