import json
import math

import pytest
from scipy.stats import binomtest

from ssvep_speller.core.events import Discard
from ssvep_speller.library.folder import Library
from ssvep_speller.library.results import wilson_interval
from tests.library.stored import block, record_session, trial


def results_of(events, **options):
    return record_session(Library(), events, **options).results()


def test_no_selection_is_wrong_and_the_two_rates_use_their_own_times():
    copied = [trial(12 + k, k, k, step=1, window=0.5, typed="123"[: k + 1]) for k in range(3)]
    values = results_of([*block(), *copied, trial(15, 3, None, step=1, window=2.5, typed="123")]).to_json()
    bits = math.log2(12) + 0.75 * math.log2(0.75) + 0.25 * math.log2(0.25 / 11)
    assert (values["targets"], values["selections"], values["accuracy"], values["typed"]) == (12, 4, 0.75, "123")
    assert values["itr"] == pytest.approx(bits * 60 / (1.0 + 0.5))
    assert values["itr_wall_clock"] == pytest.approx(bits * 60 / 2)
    assert values["correct_characters_per_minute"] == pytest.approx(3 * 60 / 8)
    assert (values["calibration_seconds"], values["flicker_seconds"]) == pytest.approx((24, 4.8))
    assert values["recording"].startswith(values["session"])
    json.dumps(values, allow_nan=False)


def test_each_step_has_its_own_gaze_shift():
    steps = [{"task": "copy"}, {"task": "rest"}, {"task": "copy", "settings": {"timing": {"gaze_shift": 2}}}]
    events = [trial(0, 0, 0, typed="1"), trial(1, 1, 1, step=2, typed="2")]
    values = results_of(events, protocol={"name": "two", "steps": steps}).to_json()
    assert [step["itr"] for step in values["steps"]] == pytest.approx([60 * math.log2(12) / s for s in (1.5, 3)])
    assert values["itr"] == pytest.approx(60 * math.log2(12) / 2.25)
    assert values["typed"] == "1\n2"


def test_the_blocks_of_a_step_are_one_text():
    events = [trial(0, 0, 0, typed="1"), trial(1, 1, 1, typed="12"), trial(2, 2, 2, block=1, typed="3")]
    assert results_of(events).typed == "123"


def test_an_excluded_trial_costs_time_but_a_restarted_block_does_not():
    results = results_of(
        [
            trial(0, 0, 5),
            Discard(trials=(0,), reason="resumed"),
            trial(1, 0, 5, excluded="gap", dropped_frames=3),
            trial(2, 0, 0),
        ]
    )
    assert (results.accuracy, len(results.scored), len(results.excluded), results.dropped_frames) == (1, 1, 2, 3)
    assert results.itr_wall_clock == pytest.approx(60 * math.log2(12) / 4)


def test_a_character_that_was_deleted_and_retyped_counts_once():
    results = results_of([trial(0, 0, 0), trial(1, 1, 11, undoes=0), trial(2, 0, 0)])
    assert results.correct_characters_per_minute == pytest.approx(60 / 6)


def test_looking_away_in_free_spelling_is_no_selection():
    results = results_of([trial(0, None, 0, "spell", typed="1"), trial(1, None, None, "spell", typed="1")])
    values = results.to_json()
    assert (values["selections"], values["typed"], values["accuracy"], values["itr"]) == (1, "1", None, None)
    assert (values["flicker_seconds"], results.characters_per_minute) == pytest.approx((2.4, 15))


@pytest.mark.parametrize("origin", ["live", "simulated"])
def test_simulated_results_say_so(origin):
    results = results_of([trial(0, 0, 0)], origin=origin)
    assert ("simulated" in results.summary()) == results.to_json()["simulated"] == (origin == "simulated")
    assert "100.0% (1 of 1" in results.summary()


@pytest.mark.parametrize(("correct", "trials"), [(0, 5), (5, 5), (1, 1), (37, 40), (500, 1000)])
def test_the_interval_is_wilsons(correct, trials):
    expected = tuple(binomtest(correct, trials).proportion_ci(method="wilson"))
    assert wilson_interval(correct, trials) == pytest.approx(expected, abs=1e-6)


def test_free_spelling_reports_the_gaze_shift_that_was_given():
    results = results_of([trial(n, None, 0, "spell", gaze_shift=seconds) for n, seconds in enumerate((0.5, 1.3))])
    assert "gaze shift 0.90 s" in results.summary()
