"""Trigger codes from a channel that carries them."""

import numpy as np

from ssvep_speller.core.arrays import Floats


class TriggerLine:
    """Reports each change to a code other than 0, whether the device pulses codes or holds them."""

    def __init__(self) -> None:
        self._level = 0

    def triggers(self, values: Floats) -> tuple[tuple[int, int], ...]:
        """(index, code) pairs in the next (samples,) values. A code is the low byte; the rest is status."""
        if not len(values):
            return ()
        codes = np.rint(np.where(np.abs(values) < 2**32, values, 0)).astype(np.int64) & 0xFF
        changed = np.flatnonzero((np.diff(codes, prepend=self._level) != 0) & (codes != 0))
        self._level = int(codes[-1])
        return tuple((int(index), int(codes[index])) for index in changed)
