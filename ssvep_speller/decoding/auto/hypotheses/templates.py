"""The response is known, but for a delay and polarity that may change."""

from collections.abc import Sequence

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.hypotheses.blind import Blind
from ssvep_speller.decoding.auto.hypotheses.interface import Hypothesis, Observation, SeenTrial
from ssvep_speller.decoding.auto.model.delay import DelayBelief, shifts
from ssvep_speller.decoding.auto.model.matching import Matcher, TemplateMatch

# Until a trial is over, only the likeliest shifts are tried: as many as there are samples in this time.
_TRIED_SECONDS = 0.11
# Blind evidence costs more than templates do and adds less, so beside them it is renewed only this often.
_BLIND_STEP_SECONDS = 0.22


class Templates(Hypothesis):
    """Templates that stay as they are, such as those of a stored set-up or of other people.

    Attributes:
        sharpness: Tempers their evidence.
        unknown: The weight of blind evidence, which stands for the part of the response that they lack.
        delay: What all trials so far say of it. Decisions follow it only from `learn` on.
    """

    def __init__(self, matcher: Matcher, blind: Blind, delay: DelayBelief, sharpness: float, unknown: float) -> None:
        self.sharpness, self.unknown, self.delay = sharpness, unknown, delay
        self._matcher, self._blind = matcher, blind
        self._follow()

    def evidence(self, seen: Observation, arrivals: Sequence[float]) -> Floats:
        match = self._matcher.match(seen.eeg, self._tried, arrivals)
        evidence = match.evidence(self._log_chances, self.sharpness)
        evidence[0] = self._completed(evidence[0], match, seen)
        return evidence

    def predict(self, seen: SeenTrial) -> Floats:
        match = self._matcher.match(seen.trial.eeg, shifts(self.delay.rate), first=seen.trial.arrived)
        # Untempered, or the more cautious of two equally good hypotheses would lose.
        evidence: Floats = match.evidence(np.log(self.delay.next_trial), 1.0)[0]
        self.delay = self.delay.after(seen.likelihood(match.by_shift(1.0)[0, :-1] - match.alpha.T))
        return evidence

    def learn(self, seen: SeenTrial, weight: float) -> Hypothesis | None:
        self._follow()
        return None

    def take_over(self, other: Hypothesis) -> None:
        if isinstance(other, Templates):
            self.delay = other.delay
            self._follow()

    def _completed(self, evidence: Floats, match: TemplateMatch, seen: Observation) -> Floats:
        if not self.unknown:
            return evidence
        blind = self._blind.evidence(seen.in_steps(round(_BLIND_STEP_SECONDS * self.delay.rate)))
        completed: Floats = evidence + self.unknown * blind[0]
        return completed

    def _follow(self) -> None:
        likeliest = np.argsort(-self.delay.next_trial, kind="stable")[: round(_TRIED_SECONDS * self.delay.rate)]
        self._tried, self._log_chances = shifts(self.delay.rate)[:, likeliest], np.log(self.delay.next_trial[likeliest])
