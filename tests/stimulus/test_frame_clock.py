import math

import numpy as np
import pytest

from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.shipped import shipped
from ssvep_speller.stimulus.frame_clock import ClockPacer, RefreshCounter, measure_refresh
from ssvep_speller.stimulus.geometry import arrange


class Screen:
    """A model of a display on a virtual clock: `next_flip(now)` is when a frame handed over now appears."""

    def __init__(self, next_flip):
        self.now, self.next_flip = 0.0, next_flip
        self.random = np.random.default_rng(0)

    def wait(self, seconds):
        self.now += seconds

    def flip(self):
        self.now = self.next_flip(self.now + 0.0005) + self.random.uniform(0, 0.0003)
        return self.now


@pytest.mark.parametrize("rate", [59.94, 60, 100, 120, 144, 240])
def test_a_locked_screen_is_measured_exactly(rate):
    screen = Screen(lambda now: math.ceil(now * rate) / rate)
    refresh = measure_refresh(screen.flip, screen.wait)
    assert refresh.problem is None
    assert refresh.rate == pytest.approx(rate, rel=3e-4)


@pytest.mark.parametrize(
    ("next_flip", "problem"),
    [
        (lambda now: now, "which no screen does"),
        (lambda now: now + 0.016, "do not wait for the refresh"),
        (lambda now: now + 0.004, "do not wait for the refresh"),
        (lambda now: now + 0.016 + 0.01 * math.sin(1000 * now), "uneven"),
    ],
)
def test_flips_that_are_not_locked_are_found_out(next_flip, problem):
    screen = Screen(next_flip)
    assert problem in measure_refresh(screen.flip, screen.wait).problem


def test_a_dropped_frame_does_not_shift_the_phase():
    counter = RefreshCounter(60)
    drawn, dropped, last = [], 0, 99
    for refresh in (100, 101, 102, 105, 106, 107):
        drawn.append(counter.upcoming((last + 0.1) / 60))
        dropped += counter.flipped(refresh / 60, True)
        last = refresh
    assert drawn == [0, 1, 2, 3, 6, 7]
    assert dropped + counter.flipped(109 / 60, False) == 3
    assert counter.upcoming(2.0) == 0


def test_a_lock_that_is_lost_counts_as_dropped_frames():
    counter = RefreshCounter(60)
    assert sum(counter.flipped(flip / 300, True) for flip in range(51)) == 40


def test_the_pacer_keeps_to_its_grid_after_a_late_frame():
    screen = Screen(None)
    pacer = ClockPacer(60, lambda: screen.now, screen.wait)
    times = []
    for work in (0.001, 0.001, 0.04, 0.001):
        screen.wait(work)
        times.append(pacer.wait())
    assert np.array(times) * 60 == pytest.approx([1, 2, 5, 6])


@pytest.mark.parametrize("name", shipped("layouts"))
@pytest.mark.parametrize("size", [(320, 240), (1024, 768), (1920, 1080), (3440, 1440), (1080, 1920)])
def test_nothing_overlaps_or_leaves_the_screen(name, size):
    geometry = arrange(load_layout(name), *size, key_size=0.8)
    covered = np.zeros(size, np.uint8)
    for box in (geometry.header, geometry.footer, geometry.patch, *geometry.keys, *geometry.pointers):
        assert 0 <= box.left <= size[0] - box.width
        assert 0 <= box.top <= size[1] - box.height
        covered[box.left : box.left + box.width, box.top : box.top + box.height] += 1
    assert covered.max() == 1
