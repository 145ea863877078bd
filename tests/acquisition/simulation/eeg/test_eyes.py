import numpy as np
import pytest

from ssvep_speller.acquisition.simulation.eeg.eyes import Eyes
from ssvep_speller.acquisition.simulation.eeg.person import Person
from ssvep_speller.config.schema.simulation import SimulationSettings
from tests.acquisition.simulation.screen import PAD, cue, strongest

FREE = cue(None)


def paths(skill, shown=FREE, start=0.0):
    """For 600 keys in a row, the moves from the cue on, as (seconds after it, place)."""
    eyes, found = Eyes(skill, np.random.default_rng(0)), []
    for trial in range(600):
        at = start + 5 * (trial % 10)
        eyes.turn_to(trial % 12, shown, at)
        found.append([(time - at, place) for time, place in eyes.between(at)])
    return found


def arrivals(*arguments, **options):
    return np.array([path[-1][0] for path in paths(*arguments, **options)])


def test_perfect_eyes_are_there_at_once():
    assert list(paths("perfect")[:12]) == [[(0, key)] for key in range(12)]


@pytest.mark.parametrize(("skill", "mean"), [("practised", 0.32), ("beginner", 0.86)])
def test_finding_a_key_takes_about_the_published_time_with_a_long_tail(skill, mean):
    times = arrivals(skill)
    assert np.median(times) == pytest.approx(mean, rel=0.15)
    assert np.quantile(times, 0.99) > 2.2 * np.median(times)
    assert arrivals(skill, cue(3)).mean() < times.mean()


def test_only_a_beginner_glances_at_other_keys_often_overlooks_suggestions_and_tires():
    offering = FREE.model_copy(update={"labels": ("WATER ", *FREE.labels[1:])})
    for skill in ("practised", "beginner"):
        glances = sum(isinstance(place, int) for path in paths(skill) for _, place in path[1:-1])
        eyes = Eyes(skill, np.random.default_rng(0))
        overlooked = sum("WATER " not in eyes.noticed(offering).labels for _ in range(100))
        slower = arrivals(skill, start=3600).mean() > 1.2 * arrivals(skill).mean()
        assert (glances > 0, 10 < overlooked < 50, slower, eyes.alertness(3600) < 1) == (skill == "beginner",) * 4
    assert 50 < sum(any(place == "text" for _, place in path) for path in paths("beginner")) < 130


def test_every_word_on_offer_takes_time_and_a_phrase_is_overlooked_more_often():
    def offering(label):
        return FREE.model_copy(update={"labels": (*FREE.labels[:-1], label)})

    def arrival(label):
        eyes = Eyes("practised", np.random.default_rng(0))
        eyes.turn_to(1, FREE, 0)
        eyes.turn_to(2, offering(label), 10)
        return eyes.between(10)[-1][0]

    def overlooked(label):
        eyes = Eyes("practised", np.random.default_rng(0))
        return np.mean([label not in eyes.noticed(offering(label)).labels for _ in range(1000)])

    assert arrival("DO YOU KNOW THE ") - arrival("DO ") == pytest.approx(0.75)
    assert [overlooked(label) for label in ("A", "DO ", "DO YOU KNOW ")] == pytest.approx([0, 0.05, 0.15], abs=0.02)


def response(skill, prepare):
    eeg = []
    for scale in (1, 0):
        person = Person(SimulationSettings(skill=skill, response=scale))
        prepare(person)
        eeg.append(person.next_samples(1500))
    return eeg[0] - eeg[1]


def test_late_eyes_answer_the_last_key_first():
    def late(person):
        person.eyes.between = lambda onset: [(onset, 2), (onset + 2, 9)]
        person.watch(PAD, FREE, 0.0)

    eeg = response("beginner", late)
    assert (strongest(eeg[:, 35:500], 250), strongest(eeg[:, 600:], 250)) == (2, 9)


def test_the_typed_line_takes_in_a_little_of_the_top_row():
    def turning_to(target):
        def prepare(person):
            person.eyes.turn_to(target, FREE, -10.0)
            person.watch(PAD, FREE.model_copy(update={"typed": "ABC"}), 0.0)

        return prepare

    text, key = (response("practised", turning_to(target)) for target in (None, 0))
    assert strongest(text, 250) == 0
    assert 0.02 < text.std() / key.std() < 0.4
    assert not response("perfect", turning_to(None)).any()
