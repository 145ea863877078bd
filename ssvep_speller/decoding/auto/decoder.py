"""The decoders for a calibrated participant, an uncalibrated one, and trials that are not phase-locked."""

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
# Prior odds that templates from another recording are no guide to today.
_MISLEADING = 0.003
# Learned trials from which a template of their own begins to count, and at which it has replaced the stand-in.
_FIRST_TEMPLATE = 10
_SETTLED = 60


@dataclass(frozen=True)
class _Reliance:
    """How far a stand-in is relied on, as no held-out trials can say.

    Attributes:
        sharpness: Of its evidence.
        blind: Weight of the blind evidence beside it. Both come from the same samples, so it is below 1.
        spread, elsewhere: Of the `delay_prior`.
    """

    sharpness: float
    blind: float
    spread: float
    elsewhere: float


_ON_OWN_SESSIONS = _Reliance(sharpness=1.1, blind=0.2, spread=0.003, elsewhere=0.08)
_ON_OTHER_PEOPLE = _Reliance(sharpness=0.9, blind=0.45, spread=0.009, elsewhere=0.15)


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
            # More are kept than are used, to move up when one is unlearned.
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
        self._reliance = _ON_OWN_SESSIONS if fitting.knowledge.personal else _ON_OTHER_PEOPLE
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
            upright, inverted = (each.evidence(prior, self._reliance.sharpness) for each in (match, match.inverted()))
            joined += share * np.logaddexp(upright, np.log(_MISLEADING) + inverted)
        # Where the templates fit no target, they are probably misleading, and blind evidence takes over.
        mixed: Floats = np.logaddexp(joined, np.log(_MISLEADING) + blind)
        return mixed

    def _refit(self, lessons: list[_Lesson]) -> None:
        known, stand_in, rate = self._fitting.knowledge, self._fitting.stand_in, self._setup.sampling_rate
        settled = min(len(lessons) / _SETTLED, 1) if len(lessons) >= _FIRST_TEMPLATE else 0
        self._blind_weight = self._reliance.blind * (1 - settled)
        self._voices: list[tuple[float, Matcher, Floats]] = []
        delay = 0
        if stand_in:
            spread, elsewhere = self._reliance.spread, self._reliance.elsewhere
            delay = self._delay(stand_in, lessons, delay_prior(rate, spread, elsewhere))
            if settled < 1:
                prior = delay_prior(rate, spread, elsewhere / (1 + len(lessons)), delay)
                self._voices.append((1 - settled, stand_in, prior))
        if settled:
            trials = stack([lesson.eeg for lesson in lessons], [lesson.target for lesson in lessons])
            structure = replace(known.structure, timing=replace(known.structure.timing, delay=delay))
            self._voices.append((settled if stand_in else 1, self._fitting.fit(trials, structure), usual_delay(rate)))

    def _delay(self, stand_in: Matcher, lessons: list[_Lesson], prior: Floats) -> int:
        """The most probable number of samples by which today's trials are later than the stand-in."""
        self._by_delay = {lesson: self._by_delay[lesson] for lesson in lessons if lesson in self._by_delay}
        for lesson in lessons:
            if lesson not in self._by_delay:
                self._by_delay[lesson] = stand_in.match(lesson.eeg).by_delay(self._reliance.sharpness)[lesson.target]
        return int(
            delays_at(self._setup.sampling_rate)[np.argmax(sum((self._by_delay[lesson] for lesson in lessons), prior))]
        )


def _cleaned(trial: Floats, setup: Setup) -> Floats:
    return from_zero(clean(trial, setup.sampling_rate, setup.mains), setup.start, setup.sampling_rate)
