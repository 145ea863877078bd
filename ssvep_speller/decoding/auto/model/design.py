"""The waveforms of which a response may be made.

Each group is one description of the flicker convolved with impulse responses that all targets share, so a trial
of one target informs every other. Columns are scaled so that standard normal weights give unit power.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from scipy import linalg, signal

from ssvep_speller.core.arrays import Bools, Floats
from ssvep_speller.core.stimulus import Stimulus, Waveform

# Power expected of each harmonic after whitening, relative to the first. The data revise it.
HARMONICS = (1.0, 1.0, 0.5, 0.2, 0.1)
# Fundamentals between these frequencies may be mere alpha, which comes whether or not a key is looked at.
_ALPHA_BAND = (7.9, 12.9)
# How each waveform may have been drawn. Programs differ in the frames that fall on a square wave's edge.
_DRAWN_AS: dict[Waveform, dict[str, float]] = {"sine": {"sine": 0.0}, "square": {"square": 0.0, "late square": -2e-6}}
DISPLAYS = tuple(name for ways in _DRAWN_AS.values() for name in ways)
_LAGS = np.arange(0.02, 0.33, 0.008)
_PEAK_LAG = 0.115
_LAG_SPREAD = 0.035
_TYPICAL_SECONDS = 1.2
_FINE_HZ = 1920
_ADAPTATION_SECONDS = 0.2
_NEGLIGIBLE = 0.01


@dataclass(frozen=True, eq=False)
class WaveformGroup:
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
) -> tuple[WaveformGroup, ...]:
    """The onset response, the harmonics, and the extra strength that they have just after the onset."""
    times = np.arange(samples) / rate
    since = times[:, None] - _LAGS
    switched_on = (np.clip(since / 0.02 + 0.5, 0, 1) * _envelope()).astype(np.float32)

    def harmonic(order: int, target: int, samples: int) -> Floats:
        line = order * frequencies[target]
        carrier = np.exp(1j * (2 * np.pi * line * times[:samples] + order * phases[target])) * (line < 0.48 * rate)
        delayed = np.outer(carrier.astype(np.complex64), np.exp(-2j * np.pi * line * _LAGS).astype(np.complex64))
        columns: Floats = (delayed * switched_on[:samples]).view(np.float32)
        return columns

    flash = (_bump(since, 0.008) * _bump(_LAGS - 0.13, 0.14)).astype(np.float32)
    onset = principal(lambda _, samples: flash[:samples], 1, samples, rate)
    groups = [WaveformGroup("onset", np.broadcast_to(onset, (len(frequencies), *onset.shape[1:])), 1.0)]
    for order, power in enumerate(HARMONICS, 1):
        if order * min(frequencies) < 0.48 * rate:
            columns = principal(partial(harmonic, order), len(frequencies), samples, rate)
            groups.append(WaveformGroup(f"harmonic {order}", columns, power))
    steady = groups[1:4]
    fading = np.exp(-np.maximum(times - _PEAK_LAG, 0) / _ADAPTATION_SECONDS, dtype=np.float32)[:, None]

    def adapting(target: int, samples: int) -> Floats:
        return np.hstack([group.columns[target, :samples] * fading[:samples] * group.power**0.5 for group in steady])

    if steady:
        groups.append(WaveformGroup("adaptation", principal(adapting, len(frequencies), samples, rate), 0.1))
    return tuple(groups)


@lru_cache(maxsize=4)
def frame_groups(
    frequencies: tuple[float, ...], phases: tuple[float, ...], rate: float, samples: int, stimulus: Stimulus
) -> tuple[WaveformGroup, ...]:
    """The response to each rise and fall of light between frames, for each of `DISPLAYS` that the stimulus allows."""
    steps = max(round(_FINE_HZ / stimulus.frame_rate), 1)
    fine_rate = steps * stimulus.frame_rate
    # Changes are filtered on a fine grid that begins before the longest lag, and looked up from there.
    lead, reach = round(0.5 * fine_rate), round(fine_rate / 12)
    fine = np.round((np.arange(samples)[:, None] / rate - _LAGS) * fine_rate).astype(int) + lead
    around = np.arange(-reach, reach + 1) / fine_rate
    # Whitening leaves little below 5 Hz, hence the broad negative lobe.
    impulse = _bump(around, max(0.004, 0.7 / rate)) - 0.16 * _bump(around, 0.02)

    def changes(waveform: Waveform, shift: float, target: int, samples: int) -> Floats:
        frames = np.arange(int((samples / rate + 0.1) * stimulus.frame_rate))
        light = replace(stimulus, waveform=waveform).luminance(frequencies[target], phases[target] + shift, frames)
        change = np.diff(light, prepend=0)
        drives = [signal.upfirdn(impulse, np.maximum(part, 0), steps) for part in (change, -change)]
        padded = np.pad(np.array(drives, np.float32), ((0, 0), (lead - reach, 0)))
        return np.hstack([drive[fine[:samples]] * _envelope().astype(np.float32) for drive in padded])

    return tuple(
        WaveformGroup(name, principal(partial(changes, waveform, shift), len(frequencies), samples, rate), 0.3)
        for waveform, ways in _DRAWN_AS.items()
        for name, shift in ways.items()
        if stimulus.waveform in (None, waveform)
    )


def steady_harmonics(frequencies: Floats, rate: float, samples: int) -> Floats:
    """(targets, samples, 2 * harmonics): sines and then cosines, which set in as a response does."""
    times = np.arange(samples, dtype=np.float32)[:, None] / rate
    angles = (2 * np.pi * frequencies[:, None, None] * np.arange(1, 4)).astype(np.float32) * times
    waves: Floats = np.concatenate([np.sin(angles), np.cos(angles)], axis=2) * np.clip((times - 0.07) / 0.08, 0, 1)
    return waves


def in_alpha_band(frequencies: Floats) -> Bools:
    """For each frequency, whether alpha can pass for a response there."""
    return (frequencies > _ALPHA_BAND[0]) & (frequencies < _ALPHA_BAND[1])


def principal(
    waveforms: Callable[[int, int], Floats], targets: int, samples: int, rate: float, most: int | None = None
) -> Floats:
    """(targets, samples, columns): the combinations that carry the power of `waveforms(target, samples)`."""
    typical = min(samples, round(_TYPICAL_SECONDS * rate))
    scatter = sum(part.T @ part for part in (waveforms(target, typical) for target in range(targets)))
    values, vectors = linalg.eigh(np.asarray(scatter, dtype=float) / (targets * typical))
    kept = np.flatnonzero(values >= _NEGLIGIBLE * values[-1])[::-1][:most]
    mixing = (vectors[:, kept] / np.sqrt(values[kept].sum() + 1e-30)).astype(np.float32)
    columns = np.empty((targets, samples, len(kept)), np.float32)
    for target in range(targets):
        columns[target] = waveforms(target, samples) @ mixing
    return columns


def _envelope() -> Floats:
    """How large an impulse response is expected to be at each of `_LAGS`."""
    return _bump(_LAGS - _PEAK_LAG, _LAG_SPREAD * np.sqrt(2)) + 0.15 * _bump(_LAGS - 0.15, 0.113)


def _bump(seconds: Floats, width: float) -> Floats:
    bump: Floats = np.exp(-np.minimum((seconds / width) ** 2 / 2, 30))
    return bump
