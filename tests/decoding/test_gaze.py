"""Late eyes, first with evidence that is known and then with the real decoder on simulated EEG."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssvep_speller.decoding.gaze import GazeHistory
from ssvep_speller.decoding.stopping import weigh
from tests.decoding.auto.cohort import accuracy, answers, fit, record, trials

KEYS = 12
WINDOWS = np.round(np.arange(0.1, 4.01, 0.05), 2).tolist()


def watch(history, *looks, until=np.inf):
    """The (target, window, gaze) of a trial in which the eyes go to each (time, key) in turn."""
    gaze, starts = history.begin(), [time for time, _ in looks]
    for window in WINDOWS:
        evidence = np.full(KEYS, -30 * window)
        for (start, key), stop in zip(looks, [*starts[1:], np.inf], strict=True):
            if key is not None:
                evidence[key] += 60 * max(min(window, stop) - start, 0)
        gaze = gaze.after(window, evidence[None])
        chances = weigh(gaze.intention(), None).probabilities[:-1]
        if chances.max() >= 0.9 or window >= until:
            return int(chances.argmax()), window, gaze
    return None, window, gaze


@pytest.mark.parametrize("late", [0.2, 0.4, 0.6])
@pytest.mark.parametrize("before", [3, None])
def test_the_key_at_which_the_eyes_arrive_is_selected_and_the_time_is_found(late, before):
    target, window, gaze = watch(GazeHistory(KEYS, previous=3), (0, before), (late, 7))
    assert (target, gaze.arrival(7)) == (7, pytest.approx(late, abs=0.11))
    assert window < late + 0.5


def test_a_glance_is_no_selection_where_whole_windows_understate_it():
    gaze = GazeHistory(KEYS).begin()
    for window in WINDOWS[:13]:
        evidence = np.zeros((len(gaze.windows), KEYS))
        # Key 4 is seen from 0.5 s on. What came before spoils the match of every longer stretch.
        evidence[np.array(gaze.windows) >= 0.5, 4] = 60 * (
            window - np.array(gaze.windows)[np.array(gaze.windows) >= 0.5]
        )
        gaze = gaze.after(window, evidence)
    assert gaze.intention().argmax() == 4
    assert weigh(gaze.intention(), None).probabilities[4] < 0.9


def test_only_a_double_letter_takes_longer():
    double, other, first = (watch(GazeHistory(KEYS, previous), (0, 3)) for previous in (3, 5, None))
    assert double[0] == other[0] == 3
    assert other[1] <= first[1] < double[1] < 1.5


def test_the_wait_follows_how_late_the_person_has_been():
    prompt, slow = GazeHistory(KEYS), GazeHistory(KEYS)
    for key in 3 * list(range(KEYS)):
        prompt.finish(*watch(prompt, (0, key))[::2])
        slow.finish(*watch(slow, (0, None), (0.7, key))[::2])
    doubles = [watch(history, (0, 11))[1] for history in (prompt, GazeHistory(KEYS, 11), slow)]
    assert doubles[0] < doubles[1] < doubles[2]
    # A glance that would be a selection from the prompt person is waited out.
    assert [watch(history, (0, 4), (0.4, 7))[0] for history in (prompt, slow)] == [4, 7]


@given(st.lists(st.integers(0, KEYS - 1), max_size=6), st.lists(st.booleans(), min_size=KEYS, max_size=KEYS))
def test_no_evidence_gives_no_intention(earlier, lit):
    history = GazeHistory(KEYS)
    for key in earlier:
        history.finish(key, watch(history, (0, None), (0.1 * key, key), until=0.6)[2])
    gaze = history.begin(np.append(lit, 1.0))
    for window in WINDOWS[:8]:
        gaze = gaze.after(window, np.zeros((1, KEYS)))
    np.testing.assert_allclose(gaze.intention(), 0, atol=1e-9)
    assert gaze.arrivals(0).sum() == pytest.approx(1)


def arriving_late(epochs, seconds, which):
    """The chosen trials begin with the EEG of the key before, from another recording."""
    other, eeg, stop = record(blocks=1, seconds=1.5, seed=9), epochs.eeg.copy(), epochs.start + round(250 * seconds)
    for trial in which:
        before = other.eeg[other.labels == epochs.labels[trial - 1]][0, :, :stop]
        eeg[trial, :, :stop] = before + (eeg[trial, :, stop] - before[:, -1])[:, None]
    return replace(epochs, eeg=eeg)


def test_trials_in_order_are_not_taken_for_the_key_before():
    test = arriving_late(trials(blocks=2, seconds=2.0), 0.4, range(1, 24, 2))
    wrong = {}
    for adapt in (False, True):
        found = answers(fit(test, record(), window="dynamic", adapt=adapt), test)
        wrong[adapt] = np.count_nonzero((found != test.labels) & (found >= 0))
    assert wrong[True] <= 1 < 5 <= wrong[False]


@pytest.mark.parametrize("window", ["dynamic", 1.0])
def test_a_cued_trial_is_learned_only_from_the_arrival_on(window, monkeypatch):
    test = arriving_late(trials(blocks=1, seconds=2.0), 0.45, [5])
    selector, learned = fit(test, record(), window=window, adapt=True), {}
    monkeypatch.setattr(selector._decoder, "learn", lambda trial, eeg, facts: learned.update({trial: facts.arrival}))
    for trial in (4, 5):
        history = GazeHistory(KEYS, int(test.labels[trial - 1]))
        verdict = selector.decide(test.eeg[trial], gaze=history.begin())
        decision, gaze = verdict.decision, verdict.gaze
        selector.observe(trial, test.eeg[trial], decision, int(test.labels[trial]), gaze)
    assert learned == {4: 0, 5: pytest.approx(0.55, abs=0.15)}


def test_late_calibration_trials_are_used_only_from_the_arrival_on():
    calibration, test = arriving_late(record(blocks=2), 0.5, range(1, 24, 3)), trials()
    arrived = [trial.arrived for trial in list(fit(test, calibration)._decoder.weights)[-1]._cued]
    assert np.count_nonzero(arrived[1::3]) >= 5
    assert np.count_nonzero(np.delete(arrived, np.s_[1::3])) <= 1
    assert accuracy(test, calibration, window=0.4) >= accuracy(test, record(blocks=2), window=0.4) - 0.06
