import numpy as np
import pytest

from ssvep_speller.acquisition.clock import SampleClock
from tests.acquisition.fakes import arrivals


def errors_ms(clock, packets, true_rate, every=25):
    """How far the clock misplaces a marker that is a quarter of a second old, as the packets come."""
    errors = []
    for number, (start, stop, time) in enumerate(packets, 1):
        clock.add(start, stop - 1, time)
        if number % every == 0:
            sample = stop - true_rate / 4
            errors.append((clock.position(sample / true_rate) - sample) / true_rate * 1000)
    return np.array(errors)


def test_markers_stay_within_2_ms_over_30_minutes_of_jitter_and_drift():
    clock, drift = SampleClock(1000), 200e-6
    errors = errors_ms(clock, arrivals(1800, 1000, drift, jitter=0.03), 1000 * (1 + drift))
    assert np.percentile(np.abs(errors - np.median(errors)), 95) < 0.5
    assert np.abs(errors[5:]).max() < 2
    assert clock.measured_rate == pytest.approx(1000 * (1 + drift), abs=0.03)


@pytest.mark.parametrize("drift", [0.005, -0.02])
def test_an_amplifier_far_from_its_stated_rate_is_followed(drift):
    errors = errors_ms(SampleClock(250), arrivals(90, 250, drift, jitter=0.01), 250 * (1 + drift))
    assert np.abs(errors[5:]).max() < 2


def test_samples_that_arrive_in_bursts_are_put_back_on_their_line():
    # As from a serial port that is emptied every 31 ms.
    packets = [(start, stop, np.ceil(time / 0.031) * 0.031) for start, stop, time in arrivals(40, 250, packet=0.004)]
    assert np.abs(errors_ms(SampleClock(250), packets, 250, every=250)[2:]).max() < 1


@pytest.mark.parametrize("rate", [125, 256, 2000])
def test_exact_stamps_map_exactly_from_the_first_chunk_however_they_are_cut(rate):
    clock, random, count = SampleClock(rate), np.random.default_rng(1), 0
    for size in random.integers(1, rate, 200).tolist():
        assert clock.add(count, count + size - 1, 5e5 + (count + size - 1) / rate) == 0
        count += size
        sample = random.uniform(0, count)
        assert clock.position(5e5 + sample / rate) == pytest.approx(sample, abs=1e-3)


def test_a_backlog_at_the_start_or_later_does_not_move_the_clock():
    packets = [(a, b, max(t, 4.0) if t < 20 else max(t, 25.0)) for a, b, t in arrivals(40, 250, jitter=0.005)]
    clock = SampleClock(250)
    assert not any(clock.add(start, stop - 1, time) for start, stop, time in packets[:150])
    assert np.abs(errors_ms(clock, packets[150:], 250)).max() < 1


def test_a_loss_that_no_counter_shows_is_noticed_and_the_clock_locks_again():
    clock, slips = SampleClock(250), []
    for start, stop, time in arrivals(30, 250, jitter=0.01):
        if not 5000 <= start < 5020:
            shift = 20 * (start > 5000)
            slips.append(clock.add(start - shift, stop - 1 - shift, time))
    assert [slip for slip in slips if slip] == [pytest.approx(0.08, abs=0.003)]
    assert clock.position(19.0) == pytest.approx(4750, abs=0.3)
    assert clock.position(29.0) == pytest.approx(7250 - 20, abs=0.3)


def test_stamps_that_step_back_start_a_new_line():
    clock = SampleClock(250)
    for start, stop, time in arrivals(22, 250):
        clock.add(start, stop - 1, time - 0.2 * (start >= 5000))
    assert clock.position(21.0) == pytest.approx(5300, abs=0.01)
    assert clock.position(10.0) == pytest.approx(2500, abs=0.01)
