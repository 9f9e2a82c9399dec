"""A caller's time limit. Set-up counts against it, and compiling does not."""

from mod2vqls.support.jit import working_clock

_NOTED_FROM = 1.5
"""Times the limit: safely below the factor of two within which it otherwise holds."""


class TimeLimit:
    """It runs from when it is made. With no `seconds` it never ends."""

    def __init__(self, seconds: float | None) -> None:
        self.seconds = seconds
        self.set_up: float | None = None
        """The seconds up to the end of the first step."""
        self._began = self._last_step = working_clock()
        self._longest_step = 0.0

    @property
    def elapsed(self) -> float:
        return working_clock() - self._began

    def step_ended(self) -> None:
        """The work could stop here."""
        now = working_clock()
        if self.set_up is None:
            self.set_up = now - self._began
        else:
            self._longest_step = max(self._longest_step, now - self._last_step)
        self._last_step = now

    def notes(self, set_up: str, step: str) -> list[str]:
        """At the end: what made it late, if it is. The arguments name the two kinds of work."""
        if self.seconds is None or self.elapsed < _NOTED_FROM * self.seconds:
            return []
        self.step_ended()
        seconds, work = max((self.set_up or 0.0, set_up), (self._longest_step, step))
        return [
            f"it took {self.elapsed:.3g} s, past its limit of {self.seconds:g} s: "
            f"{work} took {seconds:.3g} s, and cannot be cut short"
        ]
