"""The response is no longer, or not yet, what any templates say. Learners look for it in the latest trials."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.hypotheses.blind import Blind
from ssvep_speller.decoding.auto.hypotheses.interface import Hypothesis, Observation, SeenTrial
from ssvep_speller.decoding.auto.hypotheses.today import TodaysTemplates
from ssvep_speller.decoding.auto.model.delay import DelayBelief
from ssvep_speller.decoding.auto.model.fitting import TemplateFitter
from ssvep_speller.decoding.auto.model.noise import MOST_TRIALS
from ssvep_speller.decoding.auto.model.trials import CleanTrial, to_learn

# The weight from which a hypothesis is said to lead.
LEADING = 0.9
FEWEST_TRIALS = 3
# Log odds of a labelling from which its templates are consulted, and from which they are trusted.
_PROMISING, _CONVINCING = -8.0, 10.0
# Trust also takes this many different keys: one key, however often repeated, says little about the rest.
_KEYS_TO_LOCK = 6
_RECENT_TRIALS = 20
_HANDICAP = 0.5


class Learner(Hypothesis):
    """Blind, until it has templates of its own that new trials have shown to be phase-locked."""

    def __init__(self, fitter: TemplateFitter, blind: Blind) -> None:
        self._fitter, self._blind = fitter, blind
        self._seen: dict[int, SeenTrial] = {}
        self._templates: TodaysTemplates | None = None

    def evidence(self, seen: Observation, arrivals: Sequence[float]) -> Floats:
        return self._in_use.evidence(seen, arrivals[:1])

    def predict(self, seen: SeenTrial) -> Floats:
        in_use = self._in_use
        if self._templates and in_use is self._blind:
            self._templates.predict(seen)
        return in_use.predict(seen)

    @property
    def _in_use(self) -> Hypothesis:
        return self._templates if self._templates and self._templates.delay.certainty > 0.5 else self._blind

    def take_over(self, other: Hypothesis) -> None:
        if isinstance(other, Learner):
            self._seen = other._seen
            self._templates = other._templates and other._templates.refitted(self._fitter, self._blind)

    def _hand_over(self) -> TodaysTemplates | None:
        found, self._templates, self._seen = self._templates, None, {}
        return found


class FreshLearner(Learner):
    """Searches for the labels of the trials since templates last explained three in a row, if they ever did."""

    def learn(self, seen: SeenTrial, weight: float) -> Hypothesis | None:
        self._seen = dict([*self._seen.items(), (seen.trial_id, seen)][-MOST_TRIALS:])
        # Templates that only half fit explain a trial now and then, which must not undo the search.
        if all(each.explained for each in list(self._seen.values())[-FEWEST_TRIALS:]):
            self._hand_over()
        elif (self._templates or not seen.explained) and self._search():
            return self._hand_over()
        return None

    def unlearn(self, trial_id: int, wrong: bool) -> None:
        if (seen := self._seen.get(trial_id)) is None:
            return
        if wrong and seen.selected is not None:
            # People also delete what they did select.
            chances = seen.chances * np.where(np.arange(len(seen.chances)) == seen.selected, 0.02, 1)
            self._seen[trial_id] = replace(seen, chances=chances / chances.sum())
        else:
            del self._seen[trial_id]
        self._search()

    def _search(self) -> bool:
        """Label the trials and fit templates to them. True if those can be trusted."""
        fitter, seen, earlier = self._fitter, list(self._seen.values()), self._templates
        rate, self._templates = fitter.setup.sampling_rate, None
        if len(seen) < FEWEST_TRIALS:
            return False
        labels = [earlier.learned[key].target if earlier and key in earlier.learned else -1 for key in self._seen]
        chances, hints = np.array([each.chances for each in seen]), np.array([each.hint for each in seen])
        found = fitter.label_search.run(fitter.on_channels([each.trial for each in seen]), chances, hints, labels)
        learned: dict[int, CleanTrial] = {}
        for each, keys in zip(seen, found.probabilities[:, :-1], strict=True):
            if keys.max() >= 0.7 and (trial := to_learn(replace(each.trial, target=int(keys.argmax())), rate)):
                learned[each.trial_id] = trial
        if found.log_odds < _PROMISING or not learned:
            return False
        # Wrong labels can stand in for the phases of trials that are not locked, so only new trials can show that.
        jitters = earlier.delay.chances.sum(axis=1) if earlier else [0.2, 0, 0.8]
        delay = DelayBelief.of(rate, list(jitters))
        self._templates = TodaysTemplates(fitter, self._blind, fitter.examine(list(learned.values())), delay, learned)
        varied = len({trial.target for trial in learned.values()}) >= min(_KEYS_TO_LOCK, chances.shape[1] - 1)
        return varied and found.log_odds >= _CONVINCING and delay.certainty > LEADING


class RecentLearner(Learner):
    """Templates of only the latest selections. They win where the response has changed too little to lose it."""

    def predict(self, seen: SeenTrial) -> Floats:
        return super().predict(seen) - _HANDICAP

    def learn(self, seen: SeenTrial, weight: float) -> Hypothesis | None:
        fitter, templates = self._fitter, self._templates
        if templates and weight > LEADING:
            return self._hand_over()
        if seen.trial.target < 0 or not (seen.explained or templates):
            return None
        if trial := templates.aligned(seen) if templates else to_learn(seen.trial, fitter.setup.sampling_rate):
            self._seen[seen.trial_id] = replace(seen, trial=trial)
        if len(self._seen) >= 8 and len(self._seen) % 4 == 0 and trial:
            self._seen = dict(list(self._seen.items())[-_RECENT_TRIALS:])
            learned = {key: each.trial for key, each in self._seen.items()}
            delay = templates.delay if templates else DelayBelief.of(fitter.setup.sampling_rate, [1, 0, 0])
            structure = templates.structure if templates else fitter.examine(list(learned.values()), earlier=False)
            self._templates = TodaysTemplates(fitter, self._blind, structure, delay, learned)
        return None

    def unlearn(self, trial_id: int, wrong: bool) -> None:
        if self._seen.pop(trial_id, None) and self._templates:
            self._templates.learned.pop(trial_id, None)
