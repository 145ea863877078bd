"""From a trial's samples to a selection. Live runs, `decode` and `evaluate` all go through here."""

from dataclasses import dataclass

import numpy as np

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.gaze import Gaze
from ssvep_speller.decoding.interface import Decision, Decoder, FitReport, Setup, TrialFacts
from ssvep_speller.decoding.lost_samples import fill_trial
from ssvep_speller.decoding.resampling import to_working_rate
from ssvep_speller.decoding.stopping import stop, weigh

_CONFIDENCE_TO_LEARN = 0.9
# A trial is learned from the time by which the eyes had arrived with this probability.
_SURELY_ARRIVED = 0.75
# Where a fixed window is examined for the eyes' arrival.
_ARRIVAL_WINDOWS = (0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0, 1.5)


@dataclass(frozen=True, eq=False)
class WindowResult:
    """(targets + 1,) probabilities, the last for no key; the decision if the trial is over; and the gaze so far."""

    probabilities: Floats
    decision: Decision | None
    gaze: Gaze | None = None


@dataclass(frozen=True, eq=False)
class Verdict:
    """A whole trial's decision and gaze. If it ended too soon for one, `likeliest` is the key that was leading."""

    decision: Decision
    gaze: Gaze | None = None
    likeliest: Decision | None = None


class Selector:
    """A fitted decoder with its stopping rule.

    A trial is (channels, samples) at the rate of `setup`, from the start of the lead-in; samples after the
    window are never read. A prior is (targets + 1,), the last for no key, and 0 for a target that is dark.
    Given a `gaze`, from `GazeHistory.begin` or from the window before, the eyes may arrive late.
    """

    def __init__(self, decoder: Decoder, setup: Setup, settings: DecodingSettings, follows_gaze: bool = True) -> None:
        self._decoder = decoder
        self._follows_gaze = follows_gaze
        self._settings = settings
        self.setup = setup

    @property
    def adapts(self) -> bool:
        return self._settings.adapt

    @property
    def report(self) -> FitReport:
        """What the operator is told. Some methods cross-validate when first asked, so ask between trials."""
        return self._decoder.report

    def update(
        self, trial: Floats, window: float, prior: Floats | None = None, gaze: Gaze | None = None
    ) -> WindowResult:
        """Judge one of `setup.windows`. The result depends on the arguments alone."""
        trial = fill_trial(trial[:, : self.setup.stop(window)], self.setup.sampling_rate)
        if not _usable(trial):
            return WindowResult(np.eye(len(self.setup.frequencies) + 1)[-1], Decision(None, 1.0, window))
        gaze = gaze if self._follows_gaze else None
        if gaze and self._settings.window == "dynamic":
            gaze = self._followed(gaze, trial, window)
            evidence = gaze.intention()
        else:
            evidence = self._decoder.evidence(to_working_rate(trial, self.setup, window))[0]
            gaze = gaze and self._followed_within(gaze, trial, window)
        posterior = weigh(evidence, prior)
        last = window == self.setup.windows[-1]
        return WindowResult(posterior.probabilities, stop(posterior, window, last, self._settings), gaze)

    def decide(self, trial: Floats, prior: Floats | None = None, gaze: Gaze | None = None) -> Verdict:
        """What `update` arrives at, window by window. A trial that ends before then selects nothing."""
        reached, likeliest = 0.0, None
        for window in self.setup.windows:
            if self.setup.stop(window) > trial.shape[1]:
                break
            result = self.update(trial, window, prior, gaze)
            if result.decision:
                return Verdict(result.decision, result.gaze)
            reached, gaze, keys = window, result.gaze, result.probabilities[:-1]
            likeliest = Decision(int(keys.argmax()), float(keys.max()), window)
        return Verdict(Decision(None, 0.0, reached), None, likeliest)

    def observe(
        self,
        trial_id: int,
        trial: Floats,
        decision: Decision,
        cue: int | None = None,
        gaze: Gaze | None = None,
        prior: Floats | None = None,
    ) -> None:
        """Show the decoder a finished trial, from the eyes' arrival on."""
        looked_at = decision.target if cue is None else cue
        known = cue is not None or decision.confidence >= _CONFIDENCE_TO_LEARN
        arrival = gaze.arrival(looked_at, _SURELY_ARRIVED) if gaze and looked_at is not None and known else 0.0
        stop_at = self.setup.stop(decision.window)
        whole = decision.window > arrival and trial.shape[1] >= stop_at
        trial = fill_trial(trial[:, :stop_at], self.setup.sampling_rate)
        if whole and _usable(trial):
            facts = TrialFacts(looked_at if known else None, cue, decision.target, prior, arrival, self._settings.adapt)
            self._decoder.learn(trial_id, to_working_rate(trial, self.setup, decision.window), facts)

    def forget(self, trial_id: int, wrong: bool = False) -> None:
        """Undo `observe`. `wrong` says that the participant deleted that selection."""
        self._decoder.unlearn(trial_id, wrong)

    def take_over(self, other: "Selector") -> None:
        """Go on from what a fit of the same data has learned on other channels."""
        self._decoder.take_over(other._decoder)

    def _followed(self, gaze: Gaze, trial: Floats, window: float) -> Gaze:
        return gaze.after(window, self._decoder.evidence(to_working_rate(trial, self.setup, window), gaze.windows))

    def _followed_within(self, gaze: Gaze, trial: Floats, window: float) -> Gaze | None:
        """For a fixed window, whose decision it does not change. A published method is fitted for that one length."""
        if self._settings.method != "auto":
            return None
        for part in (*(shorter for shorter in _ARRIVAL_WINDOWS if shorter < window), window):
            gaze = self._followed(gaze, trial, part)
        return gaze


def _usable(samples: Floats) -> bool:
    """False if there is a gap, or if every channel is flat."""
    return bool(np.isfinite(samples).all() and (samples != samples[:, :1]).any())
