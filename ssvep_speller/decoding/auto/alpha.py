"""The alpha rhythm, which can pass for the fundamental of a response whether or not a key is looked at."""

import numpy as np

from ssvep_speller.core.arrays import Floats

ALPHA_BAND = (7.9, 12.6)


def alpha_discount(rhythms: Floats, rhythm_hz: Floats, target_hz: Floats, seconds: float, chance: float) -> Floats:
    """(targets,) log evidence that each target loses once every hypothesis may include a steady rhythm.

    `rhythms` are the log-likelihood ratios of a sinusoid at each of `rhythm_hz`. One far from a target's frequency
    helps that target as much as it helps no key. One too close to be resolved in `seconds` helps only no key.
    `chance` is the prior odds of a rhythm that is steadier than the model of the background allows.
    """
    top = max(float(rhythms.max()), 0.0)
    odds = np.exp(np.maximum(rhythms - top, -600)) * chance / len(rhythms)
    absent = np.exp(-min(top, 600))
    apart = np.abs(target_hz[:, None] - rhythm_hz) * seconds > 1
    discount: Floats = np.log(absent + odds.sum()) - np.log(absent + apart @ odds)
    return discount
