"""Telling the operator, from the weights, when the templates stopped fitting and when they had been learned again."""

from dataclasses import replace

from ssvep_speller.decoding.auto.hypotheses.interface import Hypothesis
from ssvep_speller.decoding.auto.hypotheses.learners import LEADING
from ssvep_speller.decoding.auto.hypotheses.templates import Templates
from ssvep_speller.decoding.auto.hypotheses.today import TodaysTemplates
from ssvep_speller.decoding.auto.model.delay import JITTERS
from ssvep_speller.decoding.interface import FitReport

_AS_IT_WAS = "Nothing adapts in this run, so expect errors. Check the headset, and calibrate again."


class Status:
    """`report` gains a note at each change, and then no longer promises an accuracy."""

    def __init__(self, report: FitReport, weights: dict[Hypothesis, float]) -> None:
        self.report = report
        self._trusted = _newest(weights)
        self._lost, self._shift = False, (0, 1)

    def take_over(self, other: "Status", weights: dict[Hypothesis, float]) -> None:
        self._trusted, self._lost, self._shift = _newest(weights), other._lost, other._shift
        accuracy = other.report.accuracy and self.report.accuracy
        self.report = replace(self.report, accuracy=accuracy, locked_on=other.report.locked_on)

    def update(self, weights: dict[Hypothesis, float], adapts: bool) -> None:
        what = "The calibration" if self.report.locked_on is None else "What the decoder had learned"
        todays = [each for each in weights if isinstance(each, TodaysTemplates)]
        known = sum(weight for each, weight in weights.items() if isinstance(each, Templates))
        newest, searching = _newest(weights), self._lost or self._trusted not in weights
        if newest and newest is not self._trusted and (searching or weights[newest] > LEADING):
            # Templates that it taught itself are replaced by better ones now and then, which is no news.
            if self._lost or self.report.accuracy is not None:
                cause = "" if self._lost else f"{what} no longer fits the EEG well. "
                self._tell(f"{cause}The decoder has learned again from the latest trials.")
            self.report = replace(self.report, locked_on=True)
            self._trusted, self._lost, self._shift = newest, False, (0, 1)
        elif self._trusted is None:
            return
        elif not self._lost and known < 1 - LEADING:
            remedy = "The decoder is learning again, and is slower until then." if adapts else _AS_IT_WAS
            self._tell(f"{what} no longer fits the EEG. The cap may have moved. {remedy}")
            self._lost, self.report = True, replace(self.report, locked_on=False if adapts else None)
        elif self._lost and sum(weights[each] for each in todays) > LEADING:
            self._tell("The EEG fits what the decoder knows again.")
            self._lost, self.report = False, replace(self.report, locked_on=True if adapts else None)
        elif weights[self._trusted] > LEADING and (belief := self._trusted.delay).certainty > LEADING:
            seconds, inverted = (belief.state[0] - self._shift[0]) / belief.rate, belief.state[1] != self._shift[1]
            if inverted or abs(seconds) > 1.5 * JITTERS[1]:
                change = f"comes {1000 * abs(seconds):.0f} ms {'later' if seconds > 0 else 'earlier'} than it did"
                remedy = "The decoder has followed." if adapts else f"The calibration no longer fits. {_AS_IT_WAS}"
                self._tell(f"The EEG now {'has the opposite polarity' if inverted else change}. {remedy}")
                self._shift = belief.state

    def _tell(self, sentence: str) -> None:
        self.report = replace(self.report, accuracy=None, changes=(*self.report.changes, sentence))


def _newest(weights: dict[Hypothesis, float]) -> TodaysTemplates | None:
    return next((each for each in weights if isinstance(each, TodaysTemplates) and each.newest), None)
