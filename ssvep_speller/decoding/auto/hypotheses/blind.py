"""Nothing is known of the response but its frequency."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.hypotheses.interface import Hypothesis, Observation, SeenTrial
from ssvep_speller.decoding.auto.model.blind import BlindMatcher


class Blind(Hypothesis):
    """The other hypotheses ask it too, so it remembers its latest answers."""

    def __init__(self, matcher: BlindMatcher) -> None:
        self._matcher = matcher
        self._answer = lru_cache(maxsize=4)(lambda eeg, rows: matcher.evidence(np.frombuffer(eeg).reshape(rows, -1)))

    def evidence(self, seen: Observation, arrivals: Sequence[float] = ()) -> Floats:
        return self._answer(seen.eeg.tobytes(), len(seen.eeg))[None]

    def predict(self, seen: SeenTrial) -> Floats:
        eeg = seen.trial.eeg[:, max(seen.trial.arrived - self._matcher.onset, 0) :]
        return self._answer(eeg.tobytes(), len(eeg))
