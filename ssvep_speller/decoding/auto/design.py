"""The waveforms of which a response may be made.

Each group is one description of the flicker convolved with impulse responses that all targets share, so a trial
of one target informs every other. Columns are scaled so that standard normal weights give unit power.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import linalg

from ssvep_speller.core.arrays import Floats

# Power expected of each harmonic after whitening, relative to the first. The data revise it.
HARMONICS = (1.0, 0.7, 0.3, 0.1, 0.05)
# How a 60 Hz screen may have drawn the flicker. The square waves differ in frames that fall on an edge.
DISPLAYS = ("sine", "square", "late square")
ONSET = "onset"

_REFRESH_RATE = 60.0
_LAGS = np.arange(0.02, 0.33, 0.008)
_PEAK_LAG = 0.115
_LAG_SPREAD = 0.05
_TYPICAL_SECONDS = 1.2


@dataclass(frozen=True, eq=False)
class Group:
    """Waveforms whose weights share one variance.

    Attributes:
        columns: (targets, samples, columns) from time 0.
        power: What the group is expected to contribute, relative to the first harmonic.
    """

    name: str
    columns: Floats
    power: float


@lru_cache(maxsize=2)
def flicker_groups(
    frequencies: tuple[float, ...], phases: tuple[float, ...], rate: float, samples: int
) -> tuple[Group, ...]:
    """The onset response, the harmonics with their transients, and the frame changes of each of `DISPLAYS`."""
    f, phase = np.array(frequencies)[:, None], np.array(phases)[:, None]
    times = np.arange(samples) / rate
    since = times[:, None] - _LAGS
    envelope = np.exp(-(((_LAGS - _PEAK_LAG) / _LAG_SPREAD) ** 2) / 4) + 0.15 * np.exp(-(((_LAGS - 0.15) / 0.16) ** 2))

    def group(name: str, parts: Sequence[Floats], power: float) -> Group:
        return Group(name, principal(np.concatenate(parts, axis=2, dtype=np.float32), rate), power)

    flash = _bump(since, 0.008) * np.exp(-(((_LAGS - 0.13) / 0.2) ** 2))
    groups = [group(ONSET, [np.broadcast_to(flash, (len(f), *flash.shape))], 1.0)]
    switched_on = (np.clip(since / 0.02 + 0.5, 0, 1) * envelope).astype(np.float32)
    for order, power in enumerate(HARMONICS, 1):
        carrier = np.exp(1j * order * (2 * np.pi * f * times + phase)) * (order * f < 0.48 * rate)
        delayed = carrier.astype(np.complex64)[:, :, None] * np.exp(-2j * np.pi * order * f * _LAGS)[:, None]
        if carrier.any():
            groups.append(group(f"harmonic {order}", [delayed.real * switched_on, delayed.imag * switched_on], power))

    frames = np.arange(int(times[-1] * _REFRESH_RATE) + 1) / _REFRESH_RATE
    angle = 2 * np.pi * f * frames + phase
    after = (since - frames[:, None, None]).astype(np.float32)
    # Whitening leaves little below 5 Hz, hence the broad negative lobe.
    impulse = (_bump(after, max(0.004, 0.7 / rate)) - 0.16 * _bump(after, 0.02)) * envelope.astype(np.float32)
    luminances = (np.sin(angle) / 2 + 0.5, np.sin(angle + 1e-6) > 0, np.sin(angle - 1e-6) > 0)
    for name, luminance in zip(DISPLAYS, luminances, strict=True):
        change = np.diff(luminance.astype(np.float32), prepend=np.float32(0))
        groups.append(group(name, [np.tensordot(np.maximum(c, 0), impulse, 1) for c in (change, -change)], 0.3))
    return tuple(groups)


def principal(columns: Floats, rate: float, most: int | None = None) -> Floats:
    """(targets, samples, columns) reduced to the combinations that carry its power, which is scaled to 1."""
    typical = columns[:, : round(_TYPICAL_SECONDS * rate)].reshape(-1, columns.shape[2])
    values, vectors = linalg.eigh((typical.T @ typical).astype(float) / len(typical))
    kept = np.flatnonzero(values > 2e-3 * values[-1])[::-1][:most]
    mixing = vectors[:, kept] / np.sqrt(values[kept].sum())
    reduced: Floats = columns @ mixing.astype(columns.dtype)
    return reduced


def _bump(seconds: Floats, width: float) -> Floats:
    bump: Floats = np.exp(-np.minimum((seconds / width) ** 2 / 2, 30))
    return bump
