import pytest

from tests.app.spelling.keyboard import Keyboard


def test_pause_lights_one_key_and_resuming_takes_a_second_one():
    keys = Keyboard(text="HI")
    running = keys.labels
    keys.press("pause")
    assert keys.flickering == (running.index("pause"),)
    assert keys.prior()[-1] == pytest.approx(0.99)
    keys.press("resume")
    assert keys.paused
    assert len(keys.flickering) == 1
    assert keys.flickering != (running.index("pause"),)
    keys.press("confirm")
    assert (keys.paused, keys.labels, keys.text) == (False, running, "HI")


@pytest.mark.parametrize("answer", ["nothing", "unsure", "the same key"])
def test_without_the_confirmation_the_pause_starts_over(answer):
    keys = Keyboard(model=False)
    keys.press("pause", "resume")
    target = {"nothing": None, "unsure": keys.flickering[0], "the same key": 7}[answer]
    keys.select(target, 0.5 if answer == "unsure" else 1.0)
    assert keys.labels[keys.flickering[0]] == "resume"


def test_looking_away_for_long_pauses_and_a_selection_restarts_the_count():
    keys = Keyboard("grid5x8", pause_after=10)
    keys.select(None, seconds=9)
    assert keys.prior()[-1] >= 0.5
    keys.press("A")
    assert keys.prior()[-1] < 0.05
    keys.select(None, seconds=9)
    assert not keys.paused
    keys.select(None, seconds=1)
    assert keys.paused
    keys.press("resume", "confirm")
    keys.select(None, seconds=9)
    assert not keys.paused


@pytest.mark.parametrize("layout", ["grid5x8", "qwerty", "keypad12"])
def test_without_a_pause_key_narrow_keys_far_from_alpha_resume(layout):
    keys = Keyboard(layout, model=False)
    keys.select(None, seconds=60)
    used = []
    for label in ("resume", "confirm"):
        used.append(keys.layout.targets[keys.labels.index(label)])
        keys.press(label)
    assert (keys.paused, keys.text) == (False, "")
    assert all(key.frequency > 13 and key.width == 1 for key in used)
    assert abs(used[0].frequency - used[1].frequency) > 0.7


def test_after_a_trial_in_vain_the_alarm_is_as_likely_as_in_the_pause():
    keyboard = Keyboard("bedside")
    alarm = keyboard.labels.index("alarm")
    keyboard.select(None)
    before = keyboard.prior()
    keyboard.press("pause")
    assert (before[alarm], before.sum()) == pytest.approx((keyboard.prior()[alarm], 1))
