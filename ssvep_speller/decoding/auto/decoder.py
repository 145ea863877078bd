"""The three states of knowledge about a participant, each a decoder."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.blind import BlindMatcher
from ssvep_speller.decoding.auto.fitting import Fitting
from ssvep_speller.decoding.auto.matching import Matcher, delay_prior, delays_at, usual_delay
from ssvep_speller.decoding.auto.response import Structure
from ssvep_speller.decoding.auto.trials import Trials, clean, from_zero, stack
from ssvep_speller.decoding.interface import FitReport, Setup

_MOST_LEARNED = 160
_LEARNED_SECONDS = 1.5
# Without calibration, templates and blind evidence come from the same samples, so neither counts in full.
_TEMPLATE_WEIGHT = 1.0
_BLIND_WEIGHT = 0.5
_PERSONAL_BLIND_WEIGHT = 0.2
_MISLEADING = 0.003
# Learned trials from which a template of their own begins to count, and at which it has replaced the stand-in.
_FIRST_TEMPLATE = 10
_SETTLED = 60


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
    sharpness: float
    jitter: float


class Calibrated(_Adaptive):
    """Matches templates fitted to today's trials."""

    def __init__(self, setup: Setup, fitting: Fitting, calibration: Calibration, report: FitReport) -> None:
        super().__init__(setup, report)
        self._fitting = fitting
        self._calibration = calibration
        self._delay_prior = usual_delay(setup.sampling_rate, calibration.jitter)
        self._refit([])

    def evidence(self, trial: Floats) -> Floats:
        match = self._matcher.match(_cleaned(trial, self._setup))
        return match.evidence(self._delay_prior, self._calibration.sharpness)

    def _refit(self, lessons: list[_Lesson]) -> None:
        calibration = self._calibration
        trials = stack(
            calibration.trials.each() + [lesson.eeg for lesson in lessons],
            calibration.trials.labels.tolist() + [lesson.target for lesson in lessons],
        )
        self._matcher = self._fitting.fit(trials, calibration.structure)


class Uncalibrated(_Adaptive):
    """Joins blind evidence to that of templates from source data and from learned trials, where there are any."""

    def __init__(self, setup: Setup, fitting: Fitting, blind: BlindMatcher, report: FitReport) -> None:
        super().__init__(setup, report)
        self._fitting = fitting
        self._blind = blind
        self._by_delay: dict[_Lesson, Floats] = {}
        self._refit([])

    def evidence(self, trial: Floats) -> Floats:
        eeg = _cleaned(trial, self._setup)
        blind = self._blind.evidence(eeg)
        if not self._voices:
            return blind
        joined = self._blind_weight * blind
        for share, matcher, prior in self._voices:
            match = matcher.match(eeg)
            upright, inverted = (each.evidence(prior, _TEMPLATE_WEIGHT) for each in (match, match.inverted()))
            joined += share * np.logaddexp(upright, np.log(_MISLEADING) + inverted)
        # Where the templates fit no target, they are probably misleading, and blind evidence takes over.
        mixed: Floats = np.logaddexp(joined, np.log(_MISLEADING) + blind)
        return mixed

    def _refit(self, lessons: list[_Lesson]) -> None:
        known, stand_in, rate = self._fitting.knowledge, self._fitting.stand_in, self._setup.sampling_rate
        settled = min(len(lessons) / _SETTLED, 1) if len(lessons) >= _FIRST_TEMPLATE else 0
        self._blind_weight = (_PERSONAL_BLIND_WEIGHT if known.personal else _BLIND_WEIGHT) * (1 - settled)
        self._voices: list[tuple[float, Matcher, Floats]] = []
        delay = 0
        if stand_in:
            spread = 0.004 if known.personal else 0.009
            delay = self._delay(stand_in, lessons, delay_prior(rate, spread, elsewhere=0.15))
            if settled < 1:
                prior = delay_prior(rate, spread, 0.15 / (1 + len(lessons)), delay)
                self._voices.append((1 - settled, stand_in, prior))
        if settled:
            trials = stack([lesson.eeg for lesson in lessons], [lesson.target for lesson in lessons])
            structure = replace(known.structure, timing=replace(known.structure.timing, delay=delay))
            self._voices.append((settled if stand_in else 1, self._fitting.fit(trials, structure), usual_delay(rate)))

    def _delay(self, stand_in: Matcher, lessons: list[_Lesson], prior: Floats) -> int:
        """The most probable number of samples by which today's trials are later than the stand-in."""
        known = self._by_delay
        self._by_delay = {
            lesson: known[lesson]
            if lesson in known
            else stand_in.match(lesson.eeg).by_delay(_TEMPLATE_WEIGHT)[lesson.target]
            for lesson in lessons
        }
        return int(delays_at(self._setup.sampling_rate)[np.argmax(sum(self._by_delay.values(), prior))])


def _cleaned(trial: Floats, setup: Setup) -> Floats:
    return from_zero(clean(trial, setup.sampling_rate, setup.mains), setup.start, setup.sampling_rate)
