"""Whether values can be EEG in microvolts, and the factor that would make them so."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import signal

from ssvep_speller.core.arrays import Floats
from ssvep_speller.formats.importers.request import Say

# Offsets, drift and mains lie outside this band, and can be thousands of times the EEG in a sound recording.
BAND_HZ = (5, 40)
_PLAUSIBLE = (0.2, 400.0)
_TYPICAL = 8.0
_VOLTS_BELOW = 4e-4


def amplitudes(pieces: Iterable[Floats], rate: float) -> Floats:
    """(channels,) RMS within the band: the median over (channels, samples) pieces, so that artefacts do not count."""
    levels = []
    for piece in pieces:
        finite = np.isfinite(piece)
        # Each lost sample takes the value before it.
        held = np.take_along_axis(piece, np.maximum.accumulate(finite * np.arange(piece.shape[1]), axis=1), axis=1)
        held = np.nan_to_num(held.astype(float) - held[:, -1:], posinf=0, neginf=0)
        hz, power = signal.periodogram(held, rate, "blackmanharris", detrend="linear")
        levels.append(np.sqrt(power[:, (hz >= BAND_HZ[0]) & (hz <= BAND_HZ[1])].sum(axis=1) * rate / piece.shape[1]))
    return np.asarray(np.median(levels, axis=0))


def typical(levels: Floats) -> float:
    """The amplitude of the middle one of the channels that are not flat."""
    return float(np.median(levels[levels > 0])) if levels.any() else 0.0


def in_volts(levels: Floats) -> bool:
    return 0 < typical(levels) < _VOLTS_BELOW


def mending_factor(level: float) -> float | None:
    """The power of 1,000 that would make an amplitude plausible, if it is not."""
    plausible = not level or _PLAUSIBLE[0] <= level <= _PLAUSIBLE[1]
    return None if plausible else float(1000.0 ** round(np.log10(_TYPICAL / level) / 3))


def warn_of_amplitudes(names: Sequence[str], levels: Floats, scale: float, say: Say) -> None:
    """`scale` is the factor that the values have had already."""
    if flat := [name for name, level in zip(names, levels, strict=True) if not level]:
        say(f"These channels are flat or railed: {', '.join(flat)}.")
    if factor := mending_factor(level := typical(levels)):
        figure = f"{level:,.0f}" if level > 1 else f"{level:.2g}"
        say(
            f"The amplitude is {figure} µV, where EEG has about 2 to 50, so the scale is probably wrong. "
            f"--scale {scale * factor:g} would make it {level * factor:.2g} µV. "
            "For an amplifier's raw counts, give its microvolts per count."
        )
