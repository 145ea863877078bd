"""The most recent samples, addressed by their column in the recording."""

from collections.abc import Sequence

import numpy as np

from ssvep_speller.core.arrays import Floats


class RingBuffer:
    """Holds the last `capacity` samples. The first one appended is column `first`."""

    def __init__(self, channels: int, capacity: int, first: int = 0) -> None:
        self.count = first
        self._data = np.full((channels, capacity), np.nan, np.float32)

    def append(self, samples: Floats) -> None:
        """Add (channels, samples)."""
        capacity = self._data.shape[1]
        stop = self.count + samples.shape[1]
        kept = samples[:, -capacity:]
        at = (stop - kept.shape[1]) % capacity
        before_wrap = min(kept.shape[1], capacity - at)
        self._data[:, at : at + before_wrap] = kept[:, :before_wrap]
        self._data[:, : kept.shape[1] - before_wrap] = kept[:, before_wrap:]
        self.count = stop

    def read(self, start: int, stop: int, rows: Sequence[int] | None = None) -> Floats:
        """A (rows, stop - start) copy, with NaN for columns that are not here yet or any more."""
        capacity = self._data.shape[1]
        chosen = slice(None) if rows is None else list(rows)
        result = np.full((len(self._data if rows is None else rows), max(stop - start, 0)), np.nan, np.float32)
        column, end = max(start, self.count - capacity), min(stop, self.count)
        while column < end:
            at = column % capacity
            length = min(end - column, capacity - at)
            result[:, column - start : column - start + length] = self._data[chosen, at : at + length]
            column += length
        return result
