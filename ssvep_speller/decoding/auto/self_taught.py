"""The decoder for a participant without a calibration. It teaches itself from the trials that it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import NO_KEY
from ssvep_speller.decoding.auto.blind import BlindMatcher
from ssvep_speller.decoding.auto.decoder import LEARNED_SECONDS, MOST_LEARNED
from ssvep_speller.decoding.auto.fitting import TemplateFitter
from ssvep_speller.decoding.auto.labelling import PROMISING, Labelling, LabelSearch, UnlabelledTrial
from ssvep_speller.decoding.auto.matching import JITTERS, Matcher, delay_prior, delays_at, template_weight, usual_delay
from ssvep_speller.decoding.auto.response import ResponseModel
from ssvep_speller.decoding.auto.trials import CleanTrial, from_trial, to_learn
from ssvep_speller.decoding.interface import FitReport, Setup, TrialFacts

_SEARCHED_SECONDS = 2.1
_FEWEST_SEARCHED, _MOST_SEARCHED = 3, 48
# Log odds of a labelling from which its templates are trusted.
_CONVINCING = 10.0
# Locking on also takes this many different keys: one key, however often repeated, says little about the rest.
_KEYS_TO_LOCK = 6
_SURE_LABEL = 0.7
# Prior probability that templates are no guide to today: trusted ones, and those that are not trusted yet.
_MISLEADING, _UNPROVEN = 0.003, 0.3
# Until it has locked on, a trial may have any phase with this probability, so that frequency must decide.
_MAYBE_UNLOCKED = 0.8
# What is left of a key's prior once its selection is deleted. People also delete what they did select.
_DELETED = 0.02
# Own templates need no other evidence beside them from this many trials on.
_SETTLED = 40
_BLIND_STEP_SECONDS = 0.22
# Templates are fitted again once this share of their trials is new. Fewer would hardly change them.
_REFIT_SHARE = 0.04


@dataclass(frozen=True)
class _TemplateTrust:
    """How far templates are relied on, as no held-out trials can say.

    Attributes:
        sharpness: Of their evidence.
        blind: Weight of the blind evidence beside it. Both come from the same samples, so it is below 1.
        spread, elsewhere: Of the `delay_prior`.
        trials: How many of today's trials they are worth.
    """

    sharpness: float
    blind: float
    spread: float
    elsewhere: float
    trials: float


_OWN_SESSIONS = _TemplateTrust(sharpness=1.1, blind=0.2, spread=0.003, elsewhere=0.08, trials=20)
_OTHER_PEOPLE = _TemplateTrust(sharpness=0.9, blind=0.45, spread=0.009, elsewhere=0.15, trials=3)


@dataclass(frozen=True, eq=False)
class _SeenTrial:
    """
    Attributes:
        blind: (targets,) evidence that does not rest on the pooled templates.
        by_delay: (delays,) evidence for each delay of today's trials against those.
    """

    unlabelled: UnlabelledTrial
    blind: Floats
    selected: int | None
    by_delay: Floats | None


class SelfTaughtDecoder:
    """Blind evidence, joined to that of templates pooled from source data and of templates from today's trials.

    Until it has locked on, it searches for the labels of all trials after each one. From then on it learns confident
    selections, and searches again only when their number has doubled or one is deleted.
    """

    def __init__(self, setup: Setup, fitter: TemplateFitter, blind: BlindMatcher, report: FitReport) -> None:
        self.report = report
        self._setup = setup
        self._rate = setup.sampling_rate
        self._fitter = fitter
        self._pooled = fitter.pooled_templates
        self._blind = blind
        self._trust = _OWN_SESSIONS if fitter.summary.personal else _OTHER_PEOPLE
        self._pooled_prior = delay_prior(self._rate, self._trust.spread, self._trust.elsewhere)
        self._structure = fitter.expected
        self._seen: dict[int, _SeenTrial] = {}
        self._labelled: dict[int, CleanTrial] = {}
        self._own: Matcher | None = None
        self._own_prior = usual_delay(self._rate)
        self._doubt = 1.0
        self._next_search = 0
        self._unfitted = 0
        self._last_blind: tuple[Floats, Floats] = np.zeros(0), np.zeros(0)

    def evidence(self, trial: Floats, arrivals: Sequence[float] = (0.0,)) -> Floats:
        eeg, count = from_trial(trial, self._setup), len(self._labelled)
        if self._own is None:
            return self._with_pooled(eeg, self._blind_evidence(eeg))[None]
        own = self._own.match(eeg, arrivals).evidence(self._own_prior, template_weight(count))
        if self.report.locked_on and count >= _SETTLED:
            return own
        blind, whole = self._blind_evidence(eeg), own[0]
        share = count / (count + self._trust.trials) if self._pooled else 1.0
        borrowed = self._with_pooled(eeg, blind)
        joined = share * (whole + _OTHER_PEOPLE.blind * (1 - min(count / _SETTLED, 1)) * blind) + (1 - share) * borrowed
        mixed: Floats = np.logaddexp(np.log1p(-self._doubt) + joined, np.log(self._doubt) + borrowed)
        # Only the own templates can be matched from the middle of a window.
        return np.vstack([mixed, own[1:]]) if self.report.locked_on else mixed[None]

    def learn(self, trial_id: int, trial: Floats, facts: TrialFacts) -> None:
        cleaned = to_learn(trial, self._setup, NO_KEY, facts.arrival, _SEARCHED_SECONDS)
        if cleaned is None:
            return
        if facts.target is not None and self.report.locked_on:
            self._label(trial_id, cleaned, facts.target)
            self._unfitted += 1
        if self._next_search <= 2 * _MOST_SEARCHED:
            self._seen[trial_id] = self._examined(cleaned, facts)
            self._seen = dict(list(self._seen.items())[-_MOST_SEARCHED:])
        if not self.report.locked_on or self._next_search <= min(len(self._labelled), 2 * _MOST_SEARCHED):
            self._search_labels()
        elif facts.target is None or self._unfitted < _REFIT_SHARE * min(len(self._labelled), MOST_LEARNED):
            return
        self._refit()

    def unlearn(self, trial_id: int, wrong: bool) -> None:
        labelled, seen = self._labelled.pop(trial_id, None), self._seen.get(trial_id)
        if seen and wrong and seen.selected is not None:
            chances = seen.unlabelled.chances.copy()
            chances[seen.selected] *= _DELETED
            self._seen[trial_id] = replace(seen, unlabelled=replace(seen.unlabelled, chances=chances / chances.sum()))
            self._search_labels()
        elif seen:
            del self._seen[trial_id]
        if seen or labelled:
            self._refit()

    @cached_property
    def _search(self) -> LabelSearch:
        return self._search_with(self._fitter.model)

    @cached_property
    def _search_without_sources(self) -> LabelSearch:
        return self._search_with(self._fitter.without_sources)

    def _search_with(self, model: ResponseModel) -> LabelSearch:
        setup, samples = self._setup, round(_SEARCHED_SECONDS * self._rate)
        return LabelSearch(model, setup.frequencies, setup.phases, self._rate, samples)

    def _blind_evidence(self, eeg: Floats) -> Floats:
        """It costs more than templates do and adds less, so beside them it is renewed only every few windows."""
        if self._pooled is None or len(self._setup.windows) == 1:
            return self._blind.evidence(eeg)
        step = round(_BLIND_STEP_SECONDS * self._rate)
        eeg = eeg[:, : eeg.shape[1] // step * step]
        if not np.array_equal(eeg, self._last_blind[0]):
            self._last_blind = eeg, self._blind.evidence(eeg)
        return self._last_blind[1]

    def _with_pooled(self, eeg: Floats, blind: Floats) -> Floats:
        if (pooled := self._pooled) is None:
            return blind
        match, trust = pooled.match(eeg), self._trust
        upright, inverted = (
            each.evidence(self._pooled_prior, trust.sharpness)[0] for each in (match, match.inverted())
        )
        joined = trust.blind * blind + np.logaddexp(upright, np.log(_MISLEADING) + inverted)
        # Where the templates fit no target, they are probably misleading, and blind evidence takes over.
        mixed: Floats = np.logaddexp(joined, np.log(_MISLEADING) + blind)
        return mixed

    def _examined(self, trial: CleanTrial, facts: TrialFacts) -> _SeenTrial:
        targets = len(self._setup.frequencies)
        chances = np.ones(targets) if facts.prior is None else facts.prior[:-1]
        chances = chances / chances.sum() if facts.cue is None else np.eye(targets)[facts.cue]
        late = trial.arrived > 0
        blind = self._blind.evidence(trial.eeg[:, max(trial.arrived - round(0.1 * self._rate), 0) :])
        by_delay = None
        if (pooled := self._pooled) and not late:
            ratios = pooled.match(trial.eeg).by_delay(self._trust.sharpness)[0]
            # Whichever key was looked at, or none.
            by_delay = special.logsumexp(ratios, axis=0, b=np.append(chances, 0.1)[:, None])
        hint = blind if late else self._with_pooled(trial.eeg, blind)
        return _SeenTrial(UnlabelledTrial(trial, chances, hint), blind, facts.selected, by_delay)

    def _label(self, trial_id: int, trial: CleanTrial, target: int) -> None:
        eeg = trial.eeg[:, : round(LEARNED_SECONDS * self._rate) + trial.arrived]
        self._labelled[trial_id] = replace(trial, eeg=eeg, target=target)
        # More are kept than are used, to move up when one is unlearned.
        self._labelled = dict(sorted(self._labelled.items())[-2 * MOST_LEARNED :])

    def _search_labels(self) -> None:
        delay = self._follow_delay()
        if len(self._seen) < _FEWEST_SEARCHED:
            return
        found, targets = self._best_labelling(delay), len(self._setup.frequencies)
        convincing = found.log_odds >= (0 if self.report.locked_on else _CONVINCING)
        kept = self._labelled if self.report.locked_on and convincing else {}
        self._labelled = {key: trial for key, trial in kept.items() if key not in self._seen}
        for (key, seen), chances in zip(self._seen.items(), found.probabilities[:, :-1], strict=True):
            if found.log_odds >= PROMISING and chances.max() >= _SURE_LABEL:
                self._label(key, seen.unlabelled.trial, int(chances.argmax()))
        labelled = list(self._labelled.values())
        keys = len({trial.target for trial in labelled})
        locked_on = convincing and keys >= min(_KEYS_TO_LOCK, targets - 1)
        self.report = replace(self.report, locked_on=locked_on)
        self._doubt = _MISLEADING if locked_on else float(np.clip(special.expit(-found.log_odds / 2), _UNPROVEN, 0.99))
        self._own_prior = usual_delay(self._rate) if locked_on else delay_prior(self._rate, JITTERS[0], _MAYBE_UNLOCKED)
        self._next_search = 2 * len(labelled) * locked_on
        if labelled:
            self._structure = self._fitter.examine(labelled[-MOST_LEARNED:])

    def _best_labelling(self, delay: int) -> Labelling:
        """Source data that do not fit today can hide a response, so where they find none it is sought without them."""
        labels = [self._labelled[key].target if key in self._labelled else NO_KEY for key in self._seen]
        earlier, timing = np.eye(len(self._setup.frequencies) + 1)[labels], self._fitter.expected.timing
        trials, afresh = [seen.unlabelled for seen in self._seen.values()], not self.report.locked_on
        found = self._search.run(trials, replace(timing, delay=delay), earlier, afresh)
        if found.log_odds > 0 or not self._fitter.summary.groups:
            return found
        trials = [replace(seen.unlabelled, hint=seen.blind) for seen in self._seen.values()]
        without = self._search_without_sources.run(trials, timing, earlier, afresh)
        return max(found, without, key=lambda each: each.log_odds)

    def _follow_delay(self) -> int:
        """The most probable number of samples by which today's trials are later than the pooled templates."""
        trust = self._trust
        evidence = [seen.by_delay for seen in self._seen.values() if seen.by_delay is not None]
        chances = special.log_softmax(sum(evidence, delay_prior(self._rate, trust.spread, trust.elsewhere)))
        delay = int(delays_at(self._rate)[chances.argmax()])
        near = np.abs(delays_at(self._rate) - delay) <= 2 * trust.spread * self._rate
        elsewhere = min(float(np.exp(chances[~near]).sum()) + 0.01, trust.elsewhere)
        self._pooled_prior = delay_prior(self._rate, trust.spread, elsewhere, delay)
        return delay

    def _refit(self) -> None:
        trials = list(self._labelled.values())[-MOST_LEARNED:]
        self._own = self._fitter.fit(trials, self._structure) if trials else None
        self._unfitted = 0
