"""The three states of knowledge about a participant, each a decoder."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.blind import BlindMatcher
from ssvep_speller.decoding.auto.fitting import Fitting
from ssvep_speller.decoding.auto.matching import Matcher, delay_prior, delays_at
from ssvep_speller.decoding.auto.response import Structure
from ssvep_speller.decoding.auto.trials import Trials, clean, from_zero, stack
from ssvep_speller.decoding.auto.validation import Trust
from ssvep_speller.decoding.interface import FitReport, Setup

_MOST_LEARNED = 160
_LEARNED_SECONDS = 1.5
# Without calibration: the weights of the two kinds of evidence, and the chance that the template misleads.
_TEMPLATE_WEIGHT = 0.6
_PERSONAL_BLIND_WEIGHT = 0.2
_BLIND_WEIGHT = 0.6
_MISLEADING = 0.1
_TRIALS_TO_SETTLE = 10


def usual_delay(rate: float) -> Floats:
    """The log prior of a trial's delay against a template made in the same session."""
    return delay_prior(rate, spread=0.003, elsewhere=0.02)


@dataclass(frozen=True, eq=False)
class _Lesson:
    eeg: Floats
    target: int


class _Adaptive(ABC):
    """The model is refitted from the trials it holds, so unlearning one leaves no trace of it."""

    def __init__(self, setup: Setup, report: FitReport) -> None:
        self.report = report
        self._setup = setup
        self._lessons: dict[int, _Lesson] = {}

    def learn(self, key: int, trial: Floats, target: int) -> None:
        eeg = _cleaned(trial, self._setup)[:, : round(_LEARNED_SECONDS * self._setup.sampling_rate)]
        if eeg.any():
            self._lessons[key] = _Lesson(eeg, target)
            # A few more are kept than are used, to move up when one is unlearned.
            self._lessons = dict(list(self._lessons.items())[-2 * _MOST_LEARNED :])
            self._refit(list(self._lessons.values())[-_MOST_LEARNED:])

    def unlearn(self, key: int) -> None:
        if self._lessons.pop(key, None):
            self._refit(list(self._lessons.values())[-_MOST_LEARNED:])

    @abstractmethod
    def _refit(self, lessons: list[_Lesson]) -> None: ...


class ByFrequency:
    """For trials that are not phase-locked."""

    def __init__(self, setup: Setup, blind: BlindMatcher, report: FitReport) -> None:
        self.report = report
        self._setup = setup
        self._blind = blind

    def evidence(self, trial: Floats) -> Floats:
        return self._blind.evidence(_cleaned(trial, self._setup))

    def learn(self, key: int, trial: Floats, target: int) -> None:
        """There is no template to improve."""

    def unlearn(self, key: int) -> None:
        """Nothing was learned."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """Today's calibration trials, and what was concluded from them."""

    trials: Trials
    structure: Structure
    likeness: float
    trust: Trust


class Calibrated(_Adaptive):
    """Matches templates fitted to today's trials."""

    def __init__(self, setup: Setup, fitting: Fitting, calibration: Calibration, report: FitReport) -> None:
        super().__init__(setup, report)
        self._fitting = fitting
        self._calibration = calibration
        self._delay_prior = usual_delay(setup.sampling_rate)
        self._refit([])

    def evidence(self, trial: Floats) -> Floats:
        trust = self._calibration.trust
        match = self._matcher.match(_cleaned(trial, self._setup))
        return match.evidence(self._delay_prior, trust.gain, trust.sharpness)

    def _refit(self, lessons: list[_Lesson]) -> None:
        calibration = self._calibration
        trials = stack(
            calibration.trials.each() + [lesson.eeg for lesson in lessons],
            calibration.trials.labels.tolist() + [lesson.target for lesson in lessons],
        )
        self._matcher = self._fitting.fit(trials, calibration.structure, calibration.likeness)


class Uncalibrated(_Adaptive):
    """Joins blind evidence to that of a template from source data or learned trials, where there is one."""

    def __init__(self, setup: Setup, fitting: Fitting, blind: BlindMatcher, report: FitReport) -> None:
        super().__init__(setup, report)
        self._fitting = fitting
        self._blind = blind
        self._seen: dict[_Lesson, Floats] = {}
        self._matcher: Matcher | None = None
        self._refit([])

    def evidence(self, trial: Floats) -> Floats:
        eeg = _cleaned(trial, self._setup)
        blind = self._blind.evidence(eeg)
        if self._matcher is None:
            return blind
        matched = self._matcher.match(eeg).evidence(self._delay_prior, 1.0, _TEMPLATE_WEIGHT)
        joined = matched + self._blind_weight * blind
        mixed: Floats = np.logaddexp(np.log1p(-_MISLEADING) + joined, np.log(_MISLEADING) + blind)
        return mixed

    def _refit(self, lessons: list[_Lesson]) -> None:
        fitting, rate = self._fitting, self._setup.sampling_rate
        personal = fitting.knowledge.personal
        unsettled = _TRIALS_TO_SETTLE / (_TRIALS_TO_SETTLE + len(lessons))
        self._blind_weight = (
            _PERSONAL_BLIND_WEIGHT + (0 if personal else _BLIND_WEIGHT - _PERSONAL_BLIND_WEIGHT) * unsettled
        )
        self._delay_prior = delay_prior(rate, 0.003 + (0.002 if personal else 0.008) * unsettled, 0.15 * unsettled)
        self._matcher = fitting.stand_in
        if len(lessons) < (3 if fitting.stand_in else _TRIALS_TO_SETTLE):
            return
        structure, likeness = fitting.structure, 0.0
        if stand_in := fitting.stand_in:
            self._seen = {
                lesson: self._seen[lesson] if lesson in self._seen else compare(stand_in, lesson.eeg, lesson.target)
                for lesson in lessons
            }
            totals = np.sum(list(self._seen.values()), axis=0)
            best = int(np.argmax(_TEMPLATE_WEIGHT * (totals[0] - totals[1] / 2) + delay_prior(rate, 0.01, 0.5)))
            structure = replace(structure, timing=replace(structure.timing, delay=int(delays_at(rate)[best])))
            likeness = amplitude(*totals[:, best])
        trials = stack([lesson.eeg for lesson in lessons], [lesson.target for lesson in lessons])
        self._matcher = fitting.fit(trials, structure, likeness)


def compare(matcher: Matcher, eeg: Floats, target: int) -> Floats:
    """(2, delays) overlap and energy of a trial with the template of its target."""
    match = matcher.match(eeg)
    return np.array([match.overlap[target], match.energy[target]])


def amplitude(overlap: float, energy: float) -> float:
    """The least-squares amplitude of a template in the trials that gave these sums."""
    return float(np.clip(overlap / (energy + 1e-9), 0, 2))


def _cleaned(trial: Floats, setup: Setup) -> Floats:
    return from_zero(clean(trial, setup.sampling_rate, setup.mains), setup.start, setup.sampling_rate)
