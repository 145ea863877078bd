"""The stopping rule and the selector, around a decoder whose evidence is known."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.decoding.interface import Decision, FitReport, Setup
from ssvep_speller.decoding.selector import Selector
from ssvep_speller.decoding.stopping import windows_for

RATE = 250
TRIAL = np.random.default_rng(0).normal(size=(2, RATE))


@dataclass
class Steady:
    """Evidence that grows by `per_second`."""

    per_second: np.ndarray
    report: FitReport = field(default_factory=FitReport)
    learned: dict = field(default_factory=dict)

    def evidence(self, trial, arrivals=()):
        return self.per_second[None] * trial.shape[1] / RATE

    def learn(self, key, trial, facts):
        if facts.adapt and facts.target is not None:
            self.learned[key] = facts.target, trial.shape[1]

    def unlearn(self, key, wrong):
        self.learned.pop(key, None)


def selector_for(per_second, **options):
    settings, decoder = DecodingSettings(max_window=1.0, **options), Steady(np.array(per_second, float))
    setup = Setup(
        frequencies=np.array([8.0, 9.0, 10.0]),
        phases=np.zeros(3),
        sampling_rate=RATE,
        channels=("O1", "O2"),
        onset=0,
        latency=0.0,
        windows=windows_for(settings),
    )
    return Selector(decoder, setup, settings), decoder


def test_dynamic_windows_come_every_50_ms_and_end_with_the_data():
    windows = windows_for(DecodingSettings(), longest=1.23)
    assert (windows[0], windows[-1]) == (0.1, 1.23)
    assert np.diff(windows).max() == pytest.approx(0.05)
    assert windows_for(DecodingSettings(window=0.7)) == (0.7,)


def test_probabilities_follow_bayes_rule():
    selector, _ = selector_for(np.log([6, 2, 1]))
    assert selector.update(TRIAL, 1.0).probabilities == pytest.approx([0.6, 0.2, 0.1, 0.1])
    prior = np.array([0.0, 0.5, 0.25, 0.25])
    assert selector.update(TRIAL, 1.0, prior).probabilities == pytest.approx([0, 4 / 6, 1 / 6, 1 / 6])


@pytest.mark.parametrize(("accuracy", "window"), [(0.9, 0.4), (0.99, 0.8)])
def test_it_stops_at_the_accuracy_wanted(accuracy, window):
    decision = selector_for([20, 14, -20], accuracy=accuracy)[0].decide(TRIAL).decision
    assert (decision.target, decision.window) == (0, window)
    assert decision.confidence >= accuracy


def test_a_prior_shortens_a_trial_but_never_types_alone():
    prior = np.array([0.97, 0.01, 0.01, 0.01])
    helped, _ = selector_for([12, 9, -20])
    assert helped.decide(TRIAL, prior).decision.window < helped.decide(TRIAL).decision.window
    for window in ("dynamic", 0.5):
        assert selector_for([0, 0, 0], accuracy=0.5, window=window)[0].decide(TRIAL, prior).decision.target is None


def test_at_the_last_window_only_a_likely_target_is_taken():
    assert selector_for([9, 8, 0])[0].decide(TRIAL).decision.target == 0
    assert selector_for([9, 9, 9])[0].decide(TRIAL).decision.target is None


def test_a_fixed_window_is_a_forced_choice_even_against_overwhelming_evidence():
    decision = selector_for([-2000, -2000 + np.log(3), -9000], window=1.0)[0].decide(TRIAL).decision
    assert (decision.target, decision.confidence) == (1, pytest.approx(0.75))


@pytest.mark.parametrize("window", ["dynamic", 0.5])
def test_gaps_flat_and_unfinished_trials_select_nothing(window):
    selector, _ = selector_for([50, 0, 0], window=window)
    gap = np.where(np.arange(RATE) < 30, np.nan, TRIAL)
    assert [selector.decide(trial).decision.target for trial in (gap, np.ones_like(TRIAL), TRIAL[:, :20])] == [None] * 3
    assert selector.decide(np.where(np.arange(RATE) >= 125, np.nan, TRIAL)).decision.target == 0


def test_only_cued_trials_and_confident_selections_are_learned():
    selector, decoder = selector_for([0, 0, 0])
    selector.observe(0, TRIAL, Decision(1, 0.95, 0.4))
    selector.observe(1, TRIAL, Decision(1, 0.6, 1.0))
    selector.observe(2, TRIAL, Decision(None, 0.99, 1.0))
    selector.observe(3, TRIAL, Decision(1, 0.6, 1.0), cue=2)
    selector.observe(4, TRIAL * np.nan, Decision(None, 1.0, 0.2), cue=2)
    assert decoder.learned == {0: (1, 100), 3: (2, 250)}
    selector.forget(0)
    assert list(decoder.learned) == [3]

    selector, decoder = selector_for([0, 0, 0], adapt=False)
    selector.observe(0, TRIAL, Decision(1, 0.95, 0.4), cue=1)
    assert not decoder.learned
