"""What the time stamps of an LSL stream reveal: lost samples, and a sender whose clock is wrong."""

import numpy as np

from ssvep_speller.core.arrays import Floats

_EXACT_PERIODS = 0.02
_PROOF_SECONDS = (0.25, 10.0)  # Of exact stamps: at first, and once the sender has shown jitter.
_SURE_SECONDS = 1.5  # After so long, exact stamps are not just those inside one chunk.
_SURE_JUMP_SECONDS = 0.05
_SAME_CLOCK_SECONDS = 1.0
_BACKLOG_SECONDS = 60.0  # No inlet holds older samples,
_CATCH_UP_SECONDS = 2.0  # and none takes longer to hand over what it holds.
_MAX_BACKWARDS_SECONDS = 0.5


class StampWatch:
    """Follows the stamps of one connection, on this computer's clock.

    Attributes:
        fault: Why the stamps cannot be used. Once set, it stays.
    """

    def __init__(self, rate: float) -> None:
        self.fault = ""
        self._rate = rate
        self._last: float | None = None
        self._first: tuple[float, float] | None = None
        self._agreed = False
        self._exact = 0
        self._needed = _PROOF_SECONDS[0] * rate

    def check(self, stamps: Floats, arrival: float) -> None:
        """Look for a fault in the stamps of samples that have just arrived."""
        if self.fault:
            return
        age = arrival - stamps[-1]
        self._first = self._first or (arrival, float(stamps[-1]))
        self._agreed = self._agreed or age <= _SAME_CLOCK_SECONDS
        waited = min(arrival - self._first[0], stamps[-1] - self._first[1])
        behind = not self._agreed and (age > _BACKLOG_SECONDS or waited > _CATCH_UP_SECONDS)
        if not np.isfinite(stamps).all():
            self.fault = "are not numbers"
        elif behind or age < -_SAME_CLOCK_SECONDS:
            self.fault = f"are on another clock, {abs(age):.0f} s from this one"
        elif self._last is not None and stamps[-1] < self._last - _MAX_BACKWARDS_SECONDS:
            self.fault = f"ran backwards by {self._last - stamps[-1]:.1f} s"
        else:
            self._last = float(stamps[-1])

    def losses(self, steps: Floats) -> dict[int, int]:
        """How many samples are missing before which, from the seconds between each stamp and the one before.

        Only a sender that stamps exactly can show this. With any other, a long step is a late chunk.
        """
        periods = steps * self._rate
        lost, previous = {}, -1
        for index in np.flatnonzero(np.abs(periods - 1) > _EXACT_PERIODS).tolist():
            self._exact += index - previous - 1
            previous = index
            whole = round(periods[index])
            on_grid = abs(periods[index] - whole) <= _EXACT_PERIODS + 0.0005 * whole
            sure = steps[index] >= _SURE_JUMP_SECONDS and self._exact >= _SURE_SECONDS * self._rate
            if whole > 1 and (on_grid or sure) and self._exact >= self._needed:
                lost[index] = whole - 1
            else:
                self._exact, self._needed = 0, _PROOF_SECONDS[1] * self._rate
        self._exact += len(steps) - previous - 1
        return lost
