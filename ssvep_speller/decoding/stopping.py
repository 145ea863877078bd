"""When to look at the evidence, and when it is enough."""

import numpy as np

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.interface import Decision

_FIRST_WINDOW = 0.2
_STEP = 0.05


def windows_for(settings: DecodingSettings, longest: float = np.inf) -> tuple[float, ...]:
    """The windows at which a trial is judged. Dynamic ones end where the data do, after `longest` seconds."""
    if settings.window != "dynamic":
        return (settings.window,)
    last = min(settings.max_window, longest)
    return (*np.round(np.arange(_FIRST_WINDOW, last - _STEP / 4, _STEP), 3).tolist(), last)


def stop(probabilities: Floats, window: float, last: bool, settings: DecodingSettings) -> Decision | None:
    """The decision for (targets + 1,) probabilities, or None to go on flickering."""
    best = int(probabilities[:-1].argmax())
    confidence = float(probabilities[best])
    if settings.window != "dynamic" or confidence >= settings.accuracy:
        return Decision(best, confidence, window)
    return Decision(None, float(probabilities[-1]), window) if last else None
