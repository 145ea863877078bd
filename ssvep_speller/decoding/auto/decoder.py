"""The decoders for a calibrated participant, and for trials that are not phase-locked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.blind import BlindMatcher
from ssvep_speller.decoding.auto.fitting import TemplateFitter
from ssvep_speller.decoding.auto.fusion import Fusion
from ssvep_speller.decoding.auto.matching import usual_delay
from ssvep_speller.decoding.auto.response import Structure
from ssvep_speller.decoding.auto.trials import CleanTrial, from_trial, to_learn
from ssvep_speller.decoding.interface import FitReport, Setup, TrialFacts

MOST_LEARNED = 160
LEARNED_SECONDS = 1.5


class FrequencyDecoder:
    """For trials that are not phase-locked."""

    def __init__(self, setup: Setup, blind: BlindMatcher, report: FitReport) -> None:
        self.report = report
        self._setup = setup
        self._blind = blind

    def evidence(self, trial: Floats, arrivals: Sequence[float] = (0.0,)) -> Floats:
        return self._blind.evidence(from_trial(trial, self._setup))[None]

    def learn(self, trial_id: int, trial: Floats, facts: TrialFacts) -> None:
        """There is no template to improve."""

    def unlearn(self, trial_id: int, wrong: bool) -> None:
        """Nothing was learned."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """Today's calibration trials, and what was concluded from them.

    Attributes:
        rival: Blind evidence, where it is as likely as not that the trials are not phase-locked.
    """

    trials: list[CleanTrial]
    structure: Structure
    sharpness: float
    jitter: float
    fusion: Fusion | None
    rival: BlindMatcher | None = None


class CalibratedDecoder:
    """Matches templates fitted to today's trials. It refits from all that it holds, so unlearning leaves no trace."""

    def __init__(self, setup: Setup, fitter: TemplateFitter, calibration: Calibration, report: FitReport) -> None:
        self.report = report
        self._setup = setup
        self._fitter = fitter
        self._calibration = calibration
        self._delay_prior = usual_delay(setup.sampling_rate, calibration.jitter)
        self._learned: dict[int, CleanTrial] = {}
        self._refit()

    def evidence(self, trial: Floats, arrivals: Sequence[float] = (0.0,)) -> Floats:
        cleaned, calibration = from_trial(trial, self._setup), self._calibration
        match = self._matcher.match(cleaned, arrivals)
        evidence = match.evidence(self._delay_prior, calibration.sharpness)
        if calibration.fusion and len(arrivals) == 1 and trial.shape[1] >= self._setup.stop(self._setup.windows[-1]):
            templates = evidence[0] + match.alpha[0] + self._matcher.unforeseen(cleaned)
            trials = len(calibration.trials) + len(self._learned)
            evidence = calibration.fusion.joined(evidence[0], templates, trial, cleaned, trials)[None]
        if calibration.rival:
            # Only templates can be matched from the middle of a window.
            evidence[0] = np.logaddexp(evidence[0], calibration.rival.evidence(cleaned)) - np.log(2)
        return evidence

    def learn(self, trial_id: int, trial: Floats, facts: TrialFacts) -> None:
        if facts.target is None:
            return
        if cleaned := to_learn(trial, self._setup, facts.target, facts.arrival, LEARNED_SECONDS):
            self._learned[trial_id] = cleaned
            # More are kept than are used, to move up when one is unlearned.
            self._learned = dict(list(self._learned.items())[-2 * MOST_LEARNED :])
            self._refit()

    def unlearn(self, trial_id: int, wrong: bool) -> None:
        if self._learned.pop(trial_id, None):
            self._refit()

    def _refit(self) -> None:
        trials = self._calibration.trials + list(self._learned.values())[-MOST_LEARNED:]
        self._matcher = self._fitter.fit(trials, self._calibration.structure)
