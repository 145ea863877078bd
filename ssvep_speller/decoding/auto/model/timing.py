"""Moving waveforms between a recording's time and the model's."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ssvep_speller.core.arrays import Floats

_LOBES = 4


@dataclass(frozen=True)
class Timing:
    """Model sample n is recorded at `delay + lags[target] + n * (1 + stretch)`.

    Attributes:
        delay: Samples by which screen, amplifier and brain are later than the model.
        stretch: How much slower the screen's clock runs than the amplifier's, as a share.
        lags: Per target, the samples by which its row of the screen lights up later. Missing ones are 0.
    """

    delay: float = 0.0
    stretch: float = 0.0
    lags: tuple[float, ...] = ()

    def to_model(self, recorded: Floats, samples: int) -> Floats:
        """(targets, samples, ...) resampled onto that many samples of model time; 0 outside the recording."""
        return self._each(recorded, lambda delay: delay + np.arange(samples) * (1 + self.stretch))

    def to_recording(self, modelled: Floats) -> Floats:
        """The inverse of `to_model`."""
        return self._each(modelled, lambda delay: (np.arange(modelled.shape[1]) - delay) / (1 + self.stretch))

    def nearest(self, recorded: Floats, samples: int) -> Floats:
        """As `to_model`, for counts, which must not ring."""
        return self._each(recorded, lambda delay: np.round(delay + np.arange(samples) * (1 + self.stretch)))

    def _each(self, values: Floats, positions: Callable[[float], Floats]) -> Floats:
        if not self.lags:
            return _read(values, positions(self.delay))
        lags = np.pad(self.lags, (0, len(values) - len(self.lags)))
        result = np.empty((len(values), len(positions(0)), *values.shape[2:]), values.dtype)
        for lag in np.unique(lags):
            result[lags == lag] = _read(values[lags == lag], positions(self.delay + lag))
        return result


def _read(values: Floats, positions: Floats) -> Floats:
    """Lanczos interpolation along the second axis."""
    whole = np.floor(positions).astype(int)
    index = whole[:, None] + (np.zeros(1, int) if (whole == positions).all() else np.arange(1 - _LOBES, _LOBES + 1))
    distance = positions[:, None] - index
    weights = np.sinc(distance) * np.sinc(distance / _LOBES) * ((index >= 0) & (index < values.shape[1]))
    starts = np.arange(len(index) + 1) * index.shape[1]
    matrix = sparse.csr_array(
        (weights.ravel().astype(values.dtype), np.clip(index, 0, values.shape[1] - 1).ravel(), starts),
        shape=(len(index), values.shape[1]),
    )
    rows = matrix @ values.swapaxes(0, 1).reshape(values.shape[1], -1)
    return np.ascontiguousarray(rows.reshape(len(index), len(values), *values.shape[2:]).swapaxes(0, 1))
