"""When to look at the evidence, and when it is enough."""

from dataclasses import dataclass

import numpy as np

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.interface import Decision

_FIRST_WINDOW = 0.2
_STEP = 0.05
# The EEG must favour some key over no key by these odds, whatever the prior. However often it is examined,
# noise reaches odds of n in at most one trial in n.
_ODDS_OF_LOOKING = 5.0


@dataclass(frozen=True, eq=False)
class Belief:
    """What the evidence and the prior add up to.

    Attributes:
        probabilities: (targets + 1,), the last for no key.
        looking: Log odds that the EEG alone gives for some key against no key.
        forced: No prior allowed for no key, so that a fixed window must choose a target.
    """

    probabilities: Floats
    looking: float
    forced: bool


def windows_for(settings: DecodingSettings, longest: float = np.inf) -> tuple[float, ...]:
    """The windows at which a trial is judged. Dynamic ones end where the data do, after `longest` seconds."""
    if settings.window != "dynamic":
        return (settings.window,)
    last = min(settings.max_window, longest)
    return (*np.round(np.arange(_FIRST_WINDOW, last - _STEP / 4, _STEP), 3).tolist(), last)


def weigh(evidence: Floats, prior: Floats | None) -> Belief:
    """Bayes' rule for (targets,) log-likelihood ratios. With no prior, no key is as likely as any one target."""
    chances = np.ones(len(evidence) + 1) if prior is None else prior
    with np.errstate(divide="ignore"):
        odds = np.append(evidence, 0.0) + np.log(chances)
    keys = chances[:-1].sum()
    looking = float(np.logaddexp.reduce(odds[:-1]) - np.log(keys)) if keys else -np.inf
    return Belief(np.exp(odds - np.logaddexp.reduce(odds)), looking, forced=prior is None)


def stop(belief: Belief, window: float, last: bool, settings: DecodingSettings) -> Decision | None:
    """The decision, or None to go on flickering."""
    keys, no_key = belief.probabilities[:-1], float(belief.probabilities[-1])
    best = int(keys.argmax())
    confidence = float(keys[best])
    if settings.window != "dynamic" and belief.forced:
        return Decision(best, confidence / max(float(keys.sum()), 1e-300), window)
    # Once time is up, a selection that is more likely right than wrong beats starting again.
    needed = 0.5 if last else settings.accuracy
    if confidence >= needed and belief.looking >= np.log(_ODDS_OF_LOOKING):
        return Decision(best, confidence, window)
    return Decision(None, no_key, window) if last else None
