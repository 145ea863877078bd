"""Joint frequency-phase modulation (JFPM), sampled at the refresh."""

import numpy as np

from ssvep_speller.core.arrays import Floats


def luminance(frequencies: Floats, phases: Floats, refresh: int, refresh_rate: float, contrast: float = 1.0) -> Floats:
    """(targets,) light from 0 to 1 at refresh n after onset: (1 + contrast sin(2 pi f n / rate + phase)) / 2."""
    light: Floats = (1 + contrast * np.sin(2 * np.pi * frequencies * (refresh / refresh_rate) + phases)) / 2
    return light


def pixel_values(light: Floats, gamma: float) -> Floats:
    """The values from 0 to 1 that make a screen of that gamma emit `light`."""
    return light ** (1 / gamma)
