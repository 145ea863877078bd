"""What the time stamps of an LSL stream reveal: lost samples, and a sender whose clock is wrong."""

import numpy as np

from ssvep_speller.core.arrays import Floats

_EXACT_PERIODS = 0.02
_PROOF_SECONDS = (0.25, 10.0)  # Of exact stamps: at first, and once the sender has shown jitter.
_MAX_FIRST_AGE_SECONDS = 5.0
_MAX_AHEAD_SECONDS = 1.0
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
        self._exact = 0
        self._needed = _PROOF_SECONDS[0] * rate

    def check(self, stamps: Floats, arrival: float) -> None:
        """Look for a fault in the stamps of samples that have just arrived."""
        if self.fault:
            return
        age = arrival - stamps[-1]
        if not np.isfinite(stamps).all():
            self.fault = "are not numbers"
        elif age < -_MAX_AHEAD_SECONDS or (self._last is None and age > _MAX_FIRST_AGE_SECONDS):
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
            if whole > 1 and on_grid and self._exact >= self._needed:
                lost[index] = whole - 1
            else:
                self._exact, self._needed = 0, _PROOF_SECONDS[1] * self._rate
        self._exact += len(steps) - previous - 1
        return lost
