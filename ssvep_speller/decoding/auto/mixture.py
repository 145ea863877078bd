"""The decoder: hypotheses, each with a weight that follows how well it predicts the trials."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import NO_KEY
from ssvep_speller.decoding.auto.hypotheses.calibrated import CalibratedTemplates
from ssvep_speller.decoding.auto.hypotheses.interface import Hypothesis, Observation, SeenTrial
from ssvep_speller.decoding.auto.hypotheses.learners import LEADING, Learner
from ssvep_speller.decoding.auto.hypotheses.templates import Templates
from ssvep_speller.decoding.auto.hypotheses.today import TodaysTemplates
from ssvep_speller.decoding.auto.model.trials import from_trial
from ssvep_speller.decoding.auto.status import Status
from ssvep_speller.decoding.interface import Decoder, FitReport, Setup, TrialFacts

# No hypothesis has less weight, and no one trial sets two further apart than by this log factor.
_FLOOR, _MOST_LOSS = 0.003, 4.0
# One near the floor needs much evidence to matter, so it is asked only this often.
_SELDOM_SECONDS = 0.75

Weights = dict[Hypothesis, float]


class Mixture:
    """A `Decoder`. `odds` are the starting weights, and `adopt` fits another mixture's templates on these channels."""

    def __init__(
        self, setup: Setup, odds: Weights, report: FitReport, adopt: Callable[[TodaysTemplates], TodaysTemplates]
    ) -> None:
        self.weights = _normalised(odds)
        self._setup, self._adopt = setup, adopt
        self._status = Status(report, self.weights)
        # Where nothing may adapt, the weights still follow the trials, so that the operator can be warned.
        self._in_use = self.weights
        self._answers: dict[Hypothesis, tuple[Floats, Floats]] = {}

    @property
    def report(self) -> FitReport:
        return self._status.report

    def evidence(self, trial: Floats, arrivals: Sequence[float] = (0.0,)) -> Floats:
        setup, weights = self._setup, self._in_use
        seen = Observation(trial, from_trial(trial, setup).eeg, trial.shape[1] >= setup.stop(setup.windows[-1]))
        rows = {each: np.log(weight) + self._ask(each, weight, seen, arrivals) for each, weight in weights.items()}
        whole: Floats = np.logaddexp.reduce([row[:1] for row in rows.values()])
        if len(rows[max(weights, key=weights.__getitem__)]) == 1:
            return whole
        return np.vstack([whole, np.logaddexp.reduce([row[1:] for row in rows.values() if len(row) > 1])])

    def learn(self, trial_id: int, trial: Floats, facts: TrialFacts) -> None:
        targets, cued = len(self._setup.frequencies), facts.cue is not None
        chances = np.ones(targets) if facts.prior is None else facts.prior[:-1]
        chances = np.eye(targets)[facts.cue] if cued else chances / chances.sum()
        cleaned = from_trial(trial, self._setup, NO_KEY if facts.target is None else facts.target, facts.arrival)
        seen = SeenTrial(trial_id, cleaned, chances, cued, facts.selected, np.zeros(targets))
        predicted = {each: each.predict(seen) for each in self.weights}
        scores = {each: float(seen.likelihood(evidence)) for each, evidence in predicted.items()}
        losses = {each: min(max(scores.values()) - score, _MOST_LOSS) for each, score in scores.items()}
        self.weights = _normalised({each: weight * np.exp(-losses[each]) for each, weight in self.weights.items()})
        if facts.adapt:
            hints = _normalised({each: w for each, w in self.weights.items() if not isinstance(each, Learner)})
            hint = np.logaddexp.reduce([np.log(weight) + predicted[each] for each, weight in hints.items()])
            leading = sum(weight for each, weight in self.weights.items() if isinstance(each, Templates)) > 0.5
            self._teach(replace(seen, hint=hint, explained=leading and cleaned.target >= 0 and bool(self._todays())))
        self._status.update(self.weights, facts.adapt)

    def unlearn(self, trial_id: int, wrong: bool) -> None:
        self._answers = {}
        for each in self.weights:
            each.unlearn(trial_id, wrong)

    def take_over(self, other: Decoder) -> None:
        if not isinstance(other, Mixture) or other._in_use is not other.weights:
            return
        unmatched, weights = list(self.weights), {}
        for old, weight in other.weights.items():
            if new := next((each for each in unmatched if type(each) is type(old)), None):
                new.take_over(old)
                unmatched.remove(new)
                weights[new] = weight
            elif type(old) is TodaysTemplates:
                weights[self._adopt(old)] = weight
        self.weights = self._in_use = _normalised(weights | dict.fromkeys(unmatched, 0.0))
        self._status.take_over(other._status, self.weights)

    def _ask(self, hypothesis: Hypothesis, weight: float, seen: Observation, arrivals: Sequence[float]) -> Floats:
        if weight > 1 - LEADING:
            return hypothesis.evidence(seen, arrivals)
        part = seen.in_steps(round(_SELDOM_SECONDS * self._setup.sampling_rate))
        if not part.eeg.size:
            return np.zeros((1, len(self._setup.frequencies)))
        if hypothesis not in self._answers or not np.array_equal(self._answers[hypothesis][0], part.eeg):
            self._answers[hypothesis] = part.eeg, hypothesis.evidence(part, arrivals[:1])
        return self._answers[hypothesis][1]

    def _teach(self, seen: SeenTrial) -> None:
        for each, weight in list(self.weights.items()):
            if found := each.learn(seen, weight):
                self._add(found)
                self.weights[each] = 0.0
        self.weights = self._in_use = _normalised(self.weights)
        self._answers = {}

    def _add(self, found: Hypothesis) -> None:
        """New templates get the learners' weight, or half of all. The calibration and the best others stay."""
        for templates in self._todays():
            templates.newest = False
        taught = [each for each in self._todays() if not isinstance(each, CalibratedTemplates)]
        for weaker in sorted(taught, key=self.weights.__getitem__)[:-1]:
            del self.weights[weaker]
        self.weights[found] = max(0.5, *(w for each, w in self.weights.items() if isinstance(each, Learner)))

    def _todays(self) -> list[TodaysTemplates]:
        return [each for each in self.weights if isinstance(each, TodaysTemplates)]


def _normalised(odds: Weights) -> Weights:
    total = sum(odds.values())
    return {each: max(weight / total, _FLOOR) for each, weight in odds.items()}
