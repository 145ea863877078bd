"""The response is as today's labelled trials have shown it."""

from collections.abc import Sequence
from dataclasses import replace

from ssvep_speller.decoding.auto.hypotheses.blind import Blind
from ssvep_speller.decoding.auto.hypotheses.interface import Hypothesis, SeenTrial
from ssvep_speller.decoding.auto.hypotheses.templates import Templates
from ssvep_speller.decoding.auto.model.delay import DelayBelief
from ssvep_speller.decoding.auto.model.fitting import Structure, TemplateFitter
from ssvep_speller.decoding.auto.model.trials import CleanTrial, to_learn

# The weight of blind evidence beside templates that know nothing of today. It is below 1, as the samples are the same.
UNKNOWN = 0.45
# From this many trials on, templates need no blind evidence beside them.
_SETTLED = 40
_MOST_LEARNED = 160
# Templates are fitted again once this share of their trials is new. Fewer would hardly change them.
_REFIT_SHARE = 0.04
# With less weight, and after a trial that other templates explained, a trial is not theirs to learn from.
_LEAST_WEIGHT = 0.05


def worth(trials: int) -> float:
    """What the evidence of templates from so few trials is worth beside other evidence."""
    return trials / (trials + 2)


class TodaysTemplates(Templates):
    """Fitted to `cued` trials and to the `learned` ones, by their IDs. A `sharpness` is given where it was measured.

    Attributes:
        newest: No templates have been found since. These then learn even while stored ones lead.
    """

    def __init__(
        self,
        fitter: TemplateFitter,
        blind: Blind,
        structure: Structure,
        delay: DelayBelief,
        learned: dict[int, CleanTrial],
        cued: Sequence[CleanTrial] = (),
        sharpness: float | None = None,
    ) -> None:
        self.structure, self.learned, self.newest = structure, learned, True
        self._fitter, self._cued, self._measured = fitter, list(cued), sharpness
        self._refit()
        super().__init__(self._matcher, blind, delay, self.sharpness, self.unknown)

    def learn(self, seen: SeenTrial, weight: float) -> Hypothesis | None:
        super().learn(seen, weight)
        if (weight >= _LEAST_WEIGHT or (self.newest and seen.explained)) and (trial := self.aligned(seen)):
            # More are kept than are used, to move up when one is unlearned.
            self.learned = dict([*self.learned.items(), (seen.trial_id, trial)][-2 * _MOST_LEARNED :])
            self._unfitted += 1
            if self._unfitted >= _REFIT_SHARE * self._fitted:
                self._refit()
        return None

    def aligned(self, seen: SeenTrial) -> CleanTrial | None:
        """The trial at the delay and polarity of these templates, if those and its label are known."""
        known = seen.trial.target >= 0 and self.delay.certainty > 0.5
        return to_learn(seen.trial, self.delay.rate, *self.delay.state) if known else None

    def unlearn(self, trial_id: int, wrong: bool) -> None:
        if trial_id in self.learned and len(self._cued) + len(self.learned) > 1:
            del self.learned[trial_id]
            self._refit()

    def take_over(self, other: Hypothesis) -> None:
        super().take_over(other)
        if isinstance(other, TodaysTemplates):
            self.learned, self.newest = other.learned, other.newest
            self._refit()

    def refitted(self, fitter: TemplateFitter, blind: Blind) -> "TodaysTemplates":
        """The same on that fitter's channels."""
        found = TodaysTemplates(fitter, blind, replace(self.structure, earlier=None), self.delay, self.learned)
        found.newest = self.newest
        return found

    def _refit(self) -> None:
        trials = self._cued + list(self.learned.values())[-_MOST_LEARNED:]
        self._matcher, self._fitted, self._unfitted = self._fitter.fit(trials, self.structure), len(trials), 0
        self.sharpness = self._measured or worth(len(trials))
        self.unknown = 0.0 if self._measured else UNKNOWN * max(1 - len(trials) / _SETTLED, 0)
