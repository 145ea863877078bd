"""A fitted published method behind the interface that all decoders share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding import linalg
from ssvep_speller.decoding.interface import Decoder, FitReport, TrialFacts
from ssvep_speller.decoding.published.context import Context
from ssvep_speller.decoding.published.evidence import log_likelihood_ratios, scrambled
from ssvep_speller.decoding.published.oacca import OnlineCca
from ssvep_speller.decoding.published.signals import Scorer, Window


@dataclass(frozen=True, eq=False)
class Model:
    """A scorer with the fusion of its bands.

    Attributes:
        single: Whether the scorer gives one correlation per band.
        channels: Those of the setup that it was fitted on. The others are ignored.
        weights: (M,) of the bands.
    """

    context: Context
    scorer: Scorer
    single: bool
    channels: tuple[str, ...]
    weights: Floats

    @cached_property
    def used(self) -> Floats:
        """(C, 1), 1 for a channel that counts."""
        return np.isin(self.context.setup.channels, self.channels)[:, None].astype(float)

    def scores(self, window: Window) -> Floats:
        """(K,) the papers' fused scores."""
        bands = self.scorer(window)
        squared = self.single and self.context.settings.fusion == "squared"
        return self.weights @ (linalg.signed_square(bands) if squared else bands)


class PublishedDecoder:
    """A `Decoder`. The report is made when first asked for, since that refits the method."""

    def __init__(self, model: Model, report: Callable[[], FitReport]) -> None:
        self._model = model
        self._context = model.context
        self._report = report
        if self._context.fixed:
            # The first decision would otherwise wait for the filter matrix and the templates' covariances.
            setup = self._context.setup
            self.evidence(np.zeros((len(setup.channels), setup.stop(setup.windows[-1]))))

    @cached_property
    def report(self) -> FitReport:
        return self._report()

    def evidence(self, trial: Floats, arrivals: Sequence[float] = (0.0,)) -> Floats:
        window, targets, rate = self._window(trial), self._context.targets, self._context.setup.sampling_rate
        scores = np.concatenate([self._model.scores(one) for one in (window, *scrambled(window, targets, rate))])
        seconds = None if self._context.fixed else window.samples / rate
        return log_likelihood_ratios(scores, targets, self._model.single, seconds)[None]

    def scores(self, trial: Floats) -> Floats:
        """(targets,) as the papers give them."""
        return self._model.scores(self._window(trial))

    def learn(self, trial_id: int, trial: Floats, facts: TrialFacts) -> None:
        if isinstance(self._model.scorer, OnlineCca) and facts.adapt and facts.target is not None and not facts.arrival:
            self._model.scorer.learn(trial_id, self._window(trial), facts.target)

    def unlearn(self, trial_id: int, wrong: bool) -> None:
        if isinstance(self._model.scorer, OnlineCca):
            self._model.scorer.unlearn(trial_id)

    def take_over(self, other: Decoder) -> None:
        """The papers' methods begin again on other channels."""

    def _window(self, trial: Floats) -> Window:
        context = self._context
        return Window(context.bank.apply(trial * self._model.used, context.setup.start, context.fixed))
