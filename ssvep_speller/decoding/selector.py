"""From a trial's samples to a selection. Live runs, `decode` and `evaluate` all go through here."""

from dataclasses import dataclass

import numpy as np

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.interface import Decision, Decoder, Setup
from ssvep_speller.decoding.resampling import to_working_rate
from ssvep_speller.decoding.stopping import stop


@dataclass(frozen=True, eq=False)
class Update:
    """(targets + 1,) probabilities, the last for no key, and the decision if the trial is over."""

    probabilities: Floats
    decision: Decision | None


class Selector:
    """A fitted decoder with its stopping rule.

    A trial is (channels, samples) at the rate of `setup`, from the start of the lead-in; samples after the
    window are never read. A prior is (targets + 1,), the last for no key, and 0 for a target that is dark.
    """

    def __init__(self, decoder: Decoder, setup: Setup, settings: DecodingSettings) -> None:
        self._decoder = decoder
        self._settings = settings
        self.setup = setup
        self.report = decoder.report

    def update(self, trial: Floats, window: float, prior: Floats | None = None) -> Update:
        """Judge one of `setup.windows`. The result depends on no earlier call."""
        if not np.isfinite(trial[:, : self.setup.stop(window)]).all():
            return Update(np.eye(len(self.setup.frequencies) + 1)[-1], Decision(None, 1.0, window))
        evidence = np.append(self._decoder.evidence(to_working_rate(trial, self.setup, window)), 0.0)
        odds = np.exp(evidence - evidence.max()) * (1.0 if prior is None else prior) + 1e-300
        probabilities = odds / odds.sum()
        last = window == self.setup.windows[-1]
        return Update(probabilities, stop(probabilities, window, last, self._settings))

    def decide(self, trial: Floats, prior: Floats | None = None) -> Decision:
        """What `update` arrives at, window by window. A trial that ends before then selects nothing."""
        reached = 0.0
        for window in self.setup.windows:
            if self.setup.stop(window) > trial.shape[1]:
                break
            if decision := self.update(trial, window, prior).decision:
                return decision
            reached = window
        return Decision(None, 0.0, reached)

    def observe(self, key: int, trial: Floats, decision: Decision, cue: int | None = None) -> None:
        """Adapt to a finished trial, if that is on and its target is known well enough."""
        target = decision.target if cue is None else cue
        if self._settings.adapt and target is not None:
            samples = to_working_rate(trial, self.setup, decision.window)
            if np.isfinite(samples).all():
                self._decoder.learn(key, samples, target)

    def forget(self, key: int) -> None:
        """Undo `observe`, because the participant deleted that selection."""
        self._decoder.unlearn(key)
