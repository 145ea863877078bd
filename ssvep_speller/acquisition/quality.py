"""Signal quality: what each channel looks like, which mains is on it, and whether a trial can be used."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.core.arrays import Bools, Floats
from ssvep_speller.core.loss import few_lost

State = Literal["good", "noisy", "bridged", "flat", "railed", "missing"]

_BAND_HZ = (3.0, 45.0)
_MIN_SAMPLES = 16
_NOISY_UV = 100.0
# An electrode that has lost contact is an aerial. Sound dry ones pick up 100 µV or so, and loose ones millivolts.
_HUM_UV = 500.0
_ODD_HUM_UV, _ODD_HUM_FACTOR = 100.0, 10.0  # One that has far more than the others sits badly too.
# Flat and bridged need both a small share and few microvolts, so that neither unknown units nor
# loud neighbours condemn a channel.
_QUIET_UV = 0.5
_QUIET_SHARE = 0.03
_STILL_SHARE = 0.95  # Of samples that repeat the one before, as on an input that only now and then jumps.
_LOWEST_RAIL_UV = 500.0
_RAILED_SHARE = 0.03
_IMPOSSIBLE_STEP_UV = 20_000.0
_MAINS_OVER_FLOOR = 6.0


@dataclass(frozen=True)
class ChannelQuality:
    """One channel's figures.

    Attributes:
        amplitude: RMS from 3 to 45 Hz, in microvolts.
        mains: RMS at the mains frequency, in microvolts.
        impedance: In ohms, where the device sends it.
    """

    name: str
    amplitude: float
    mains: float
    state: State
    impedance: float | None = None


@dataclass(frozen=True)
class Quality:
    """Attributes:
    mains_hz: None when neither 50 nor 60 Hz stands out.
    hum: RMS of the mains and its harmonics in microvolts, for each channel that has too much of it.
    """

    channels: tuple[ChannelQuality, ...]
    mains_hz: float | None
    hum: Mapping[str, float] = field(default_factory=dict)

    @property
    def unusable(self) -> tuple[str, ...]:
        """Channels that carry no EEG. Noisy and bridged ones still do."""
        return tuple(channel.name for channel in self.channels if channel.state in ("flat", "railed", "missing"))


def usable_channels(trial: Floats, rate: float) -> Bools:
    """Per channel of (channels, samples): it has not railed, nor lost more samples than can be filled in."""
    finite = np.isfinite(trial)
    if finite.all():
        return ~_railed(trial)
    whole: Bools = np.array([few_lost(row[None], rate) for row in trial])
    return whole & ~_railed(_interpolated(trial, finite))


def silenced(trial: Floats, rate: float) -> Floats:
    """A copy with zeros for its unusable channels, which then do no harm to a fit that takes one of them back."""
    return np.where(usable_channels(trial, rate)[:, None], trial, 0)


def assess(samples: Floats, info: SourceInfo, impedances: Floats | None = None) -> Quality:
    """Judge (channels, samples) of raw EEG; a second or more gives steady figures.

    Samples that all channels lack are the connection's fault, and count against none of them.
    """
    finite = np.isfinite(samples)
    arrived = finite.any(axis=0)
    if arrived.sum() < _MIN_SAMPLES:
        return Quality(tuple(ChannelQuality(name, 0.0, 0.0, "missing") for name in info.channels), None)
    missing = finite[:, arrived].mean(axis=1) < 0.95
    filled = _interpolated(samples, finite)
    frequencies, spectra = _spectra(filled, info.sampling_rate)
    power = np.abs(spectra) ** 2
    band = (frequencies >= _BAND_HZ[0]) & (frequencies <= _BAND_HZ[1])
    amplitudes = np.sqrt(power[:, band].sum(axis=1))
    railed = _railed(filled[:, arrived])
    still = (np.diff(filled[:, arrived], axis=1) == 0).mean(axis=1) > _STILL_SHARE
    flat = still | (amplitudes < min(_QUIET_UV, _QUIET_SHARE * np.median(amplitudes)))
    alive = ~(missing | railed | flat)
    mains_hz, mains = _mains(frequencies, power, alive)
    hum = _hum(frequencies, power)
    usual = np.median(hum[alive]) if alive.any() else 0.0
    humming = alive & (hum > min(_HUM_UV, max(_ODD_HUM_UV, _ODD_HUM_FACTOR * usual)))
    faults: dict[State, Bools] = {
        "missing": missing,
        "railed": railed,
        "flat": flat,
        "bridged": _bridged(spectra[:, band], amplitudes, alive & ~humming),
        "noisy": humming | (amplitudes > _NOISY_UV),
    }
    channels = []
    for row, name in enumerate(info.channels):
        found: list[State] = [state for state, rows in faults.items() if rows[row]]
        ohms = float(impedances[row]) if impedances is not None and np.isfinite(impedances[row]) else None
        channels.append(
            ChannelQuality(name, float(amplitudes[row]), float(mains[row]), found[0] if found else "good", ohms)
        )
    return Quality(tuple(channels), mains_hz, {info.channels[row]: float(hum[row]) for row in np.flatnonzero(humming)})


def _railed(samples: Floats) -> Bools:
    """Per channel: it rests at an extreme far from zero, or leaps as no electrode does."""
    if samples.shape[1] < 2:
        return np.zeros(len(samples), bool)
    railed: Bools = np.abs(np.diff(samples.astype(float), axis=1)).max(axis=1) > _IMPOSSIBLE_STEP_UV
    for extreme in (samples.min(axis=1), samples.max(axis=1)):
        there = samples == extreme[:, None]
        resting = (there[:, 1:] & there[:, :-1]).sum(axis=1)
        railed |= (np.abs(extreme) >= _LOWEST_RAIL_UV) & (resting >= max(_RAILED_SHARE * samples.shape[1], 3))
    return railed


def _interpolated(samples: Floats, finite: Bools) -> Floats:
    filled = np.where(finite, samples, 0).astype(float)
    columns = np.arange(samples.shape[1])
    for row in np.flatnonzero(finite.any(axis=1) & ~finite.all(axis=1)):
        filled[row] = np.interp(columns, columns[finite[row]], filled[row, finite[row]])
    return filled


def _spectra(samples: Floats, rate: float) -> tuple[Floats, np.ndarray]:
    """Frequencies, and (channels, frequencies) spectra whose squares add up to the variance."""
    length = samples.shape[1]
    ramp = np.linspace(-1, 1, length)
    # Dry electrodes drift by millivolts, which would leak into the band.
    level = samples - samples.mean(axis=1, keepdims=True)
    level -= np.outer(level @ ramp / (ramp @ ramp), ramp)
    window = np.hanning(length)
    return np.fft.rfftfreq(length, 1 / rate), np.fft.rfft(level * window) * np.sqrt(2 / (length * (window @ window)))


def _mains(frequencies: Floats, power: Floats, alive: Bools) -> tuple[float | None, Floats]:
    """The mains frequency if one stands out, and each channel's RMS at the stronger of the two."""
    half_width = max(1.0, 2 * frequencies[1])
    peaks = {hz: np.abs(frequencies - hz) <= half_width for hz in (50.0, 60.0)}
    levels = {hz: np.sqrt(power[:, peak].sum(axis=1)) for hz, peak in peaks.items()}
    if not alive.any():
        return None, np.maximum(*levels.values())
    # Each channel has one vote, however loud it is.
    pooled = (power[alive] / (power[alive][:, frequencies > 40].sum(axis=1, keepdims=True) + 1e-300)).sum(axis=0)
    clear = []
    for hz, peak in peaks.items():
        distance = frequencies - hz
        sides = [pooled[(side > half_width) & (side <= half_width + 3)] for side in (distance, -distance)]
        floor = max((np.median(side) for side in sides if len(side)), default=np.inf)
        if peak.any() and pooled[peak].max() > _MAINS_OVER_FLOOR * floor * max(1, 3 / alive.sum()):
            clear.append(hz)
    strongest = max(clear or peaks, key=lambda hz: pooled[peaks[hz]].sum())
    return (strongest if clear else None), levels[strongest]


def _hum(frequencies: Floats, power: Floats) -> Floats:
    """Each channel's RMS at the first harmonics of 50 and 60 Hz, which an amplifier's own notch leaves."""
    harmonics = np.outer([50, 60], [1, 2, 3]).ravel()
    near = (np.abs(frequencies[:, None] - harmonics) <= max(1.0, 2 * frequencies[1])).any(axis=1)
    return np.asarray(np.sqrt(power[:, near].sum(axis=1)))


def _bridged(spectra: np.ndarray, amplitudes: Floats, alive: Bools) -> Bools:
    """Per channel: another one carries the same signal, as when gel joins two electrodes."""
    products = (spectra @ spectra.conj().T).real
    squared_distance = amplitudes[:, None] ** 2 + amplitudes**2 - 2 * products
    same = squared_distance < np.minimum(_QUIET_UV, _QUIET_SHARE * amplitudes)[:, None] ** 2
    np.fill_diagonal(same, False)
    bridged: Bools = alive & same[:, alive].any(axis=1)
    return bridged
