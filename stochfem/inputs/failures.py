"""The ways in which a run stops although its input is good."""

import signal


class RunError(RuntimeError):
    """A run that cannot go on, as with a full disk or an engine that cannot load.

    Its one argument, the message, says why and what to do. What is stored is unharmed.

    Example:
        >>> import stochfem as sf
        >>> R = sf.Variable(dist="normal", mean=10, std=1)
        >>> study = sf.Study(variables={"R": R}, reliability={"limit_state": "R - 7"})
        >>> try:
        ...     results = study.run()
        ... except sf.RunError as error:
        ...     print("Stopped:", error)
    """


class EngineUnavailable(RunError):
    """An analysis engine cannot load on this machine. No sample is at fault, so none is stored."""

    def __init__(self, reason: str, remedy: str = "") -> None:
        super().__init__(f"{reason} {remedy}".strip())
        self.reason = reason


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM stopped the run. The message says how to resume."""

    def __init__(self, message: str = "Stopped.", signal_number: int = signal.SIGINT) -> None:
        super().__init__(message)
        self.signal_number = signal_number

    @property
    def exit_code(self) -> int:
        return 128 + self.signal_number
