"""Moving waveforms between a recording's time and the model's."""

from dataclasses import dataclass

import numpy as np

from ssvep_speller.core.arrays import Floats

_LOBES = 4


@dataclass(frozen=True)
class Timing:
    """Model sample n is recorded at `delay + n * (1 + stretch)`.

    Attributes:
        delay: Samples by which screen, amplifier and brain are later than the model.
        stretch: How much slower the screen's clock runs than the amplifier's, as a share.
    """

    delay: float = 0.0
    stretch: float = 0.0

    def to_model(self, recorded: Floats, samples: int) -> Floats:
        """(targets, samples, ...) resampled onto that many samples of model time; 0 outside the recording."""
        return _read(recorded, self.delay + np.arange(samples) * (1 + self.stretch))

    def to_recording(self, modelled: Floats) -> Floats:
        """The inverse of `to_model`."""
        return _read(modelled, (np.arange(modelled.shape[1]) - self.delay) / (1 + self.stretch))

    def nearest(self, recorded: Floats, samples: int) -> Floats:
        """As `to_model`, for counts, which must not ring."""
        return _read(recorded, np.round(self.delay + np.arange(samples) * (1 + self.stretch)))


def _read(values: Floats, positions: Floats) -> Floats:
    """Lanczos interpolation along the second axis."""
    whole = np.floor(positions).astype(int)
    offsets = (0,) if (whole == positions).all() else range(1 - _LOBES, _LOBES + 1)
    by_time = np.ascontiguousarray(values.swapaxes(0, 1))
    rows = by_time.reshape(len(by_time), -1)
    result = np.zeros((len(positions), rows.shape[1]), values.dtype)
    for offset in offsets:
        index = whole + offset
        weight = np.sinc(positions - index) * np.sinc((positions - index) / _LOBES)
        weight *= (index >= 0) & (index < len(rows))
        result += weight.astype(values.dtype)[:, None] * rows[np.clip(index, 0, len(rows) - 1)]
    return np.ascontiguousarray(result.reshape(-1, *by_time.shape[1:]).swapaxes(0, 1))
