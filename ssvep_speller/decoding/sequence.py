"""Decoding trials one after another, and learning from each. Live runs, `decode` and `evaluate` all use this."""

from dataclasses import dataclass

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.channels import find
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.decoding.gaze import Gaze, GazeHistory
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.decoding.selector import Selector, Verdict


@dataclass(frozen=True, eq=False)
class FinishedTrial:
    """
    Attributes:
        eeg: (channels, samples) on all channels of the sequence, from the start of the lead-in.
        gaze, prior: As at its decision.
        undoes: The earlier trial whose selection this one deleted.
    """

    trial_id: int
    eeg: Floats
    decision: Decision
    gaze: Gaze | None = None
    prior: Floats | None = None
    cue: int | None = None
    undoes: int | None = None


class TrialSequence:
    """What carries over from one trial to the next. Only trials that are `in_order` say where the eyes come from.

    Attributes:
        gaze_history: Where the eyes were last, and how late they tend to be. It outlasts every fit.
    """

    def __init__(self, channels: tuple[str, ...], targets: int, in_order: bool = True) -> None:
        self.gaze_history = GazeHistory(targets)
        self._channels = channels
        self._in_order = in_order
        self._selector: Selector | None = None

    @property
    def fitted(self) -> bool:
        return self._selector is not None

    @property
    def selector(self) -> Selector:
        if self._selector is None:
            raise SpellerError("A trial came before the decoder was fitted. Please report this.")
        return self._selector

    def use(self, selector: Selector, continues: bool = False) -> None:
        """Go on with a new fit. It `continues` the last one if only the channels have changed."""
        if continues and self._selector:
            selector.take_over(self._selector)
        self._selector = selector

    def begin(self, prior: Floats | None) -> Gaze | None:
        """What is known of the eyes before a trial's first window."""
        return self.gaze_history.begin(prior) if self._in_order else None

    def decide(self, eeg: Floats, prior: Floats | None = None) -> Verdict:
        """Judge a whole trial, as `Selector.decide` does."""
        return self.selector.decide(self._decoded_rows(eeg), prior, self.begin(prior))

    def finish(self, trial: FinishedTrial) -> None:
        """Learn what there is to learn from a trial that counts."""
        self.gaze_history.finish(trial.decision.target if trial.cue is None else trial.cue, trial.gaze)
        if trial.undoes is not None:
            self.selector.forget(trial.undoes, wrong=True)
        # One key flickering alone, as in a pause, evokes a response that the full keyboard does not.
        if trial.prior is None or np.count_nonzero(trial.prior[:-1]) > 1:
            eeg = self._decoded_rows(trial.eeg)
            self.selector.observe(trial.trial_id, eeg, trial.decision, trial.cue, trial.gaze, trial.prior)

    def forget(self, trial_id: int) -> None:
        if self._selector:
            self._selector.forget(trial_id)

    def _decoded_rows(self, eeg: Floats) -> Floats:
        return eeg[find(self._channels, self.selector.setup.channels)]


def decide_all(selector: Selector, epochs: Epochs) -> list[Decision]:
    """A decision per trial. Labels are never looked at.

    Only a selector that adapts takes the trials to be in the order of their recording, and so follows the eyes.
    """
    sequence, decisions = TrialSequence(epochs.channels, len(epochs.frequencies), selector.adapts), []
    sequence.use(selector)
    for trial_id, (eeg, end) in enumerate(zip(epochs.eeg, epochs.ends, strict=True)):
        outcome = sequence.decide(eeg[:, :end])
        sequence.finish(FinishedTrial(trial_id, eeg[:, :end], outcome.decision, outcome.gaze))
        decisions.append(outcome.decision)
    return decisions
