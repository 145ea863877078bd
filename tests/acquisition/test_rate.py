from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from ssvep_speller.acquisition.acquirer import Acquirer
from ssvep_speller.acquisition.batching import BatchReader
from ssvep_speller.acquisition.rate import RateMeter
from ssvep_speller.acquisition.recording.recorder import Recorder
from ssvep_speller.acquisition.sources.interface import Chunk
from ssvep_speller.acquisition.sources.lsl.stamps import StampChecker, StampLosses
from ssvep_speller.app.live.worker.watch import ConnectionWatch
from ssvep_speller.config.schema.headset import HeadsetSettings
from ssvep_speller.core.errors import SpellerError
from tests.acquisition.fakes import INFO, ScriptedSource, exact_chunk, ramp, wait_for

# Samples in a packet, and the delay of each from its time.
LINKS = {
    "steady": (10, lambda times, random: random.exponential(0.001, len(times))),
    "jittery": (10, lambda times, random: random.uniform(0, 0.03, len(times))),
    "polled": (2, lambda times, random: -(times + random.random()) % 0.031),
    "bursts": (120, lambda times, random: random.exponential(0.005, len(times))),
    "backlog": (10, lambda times, random: np.maximum(1 - times, 0) + random.exponential(0.001, len(times))),
    "one uncounted loss": (10, lambda times, random: 0.04 * (times > 1) + random.exponential(0.001, len(times))),
}


WANDERING = (10, lambda times, random: np.abs(np.cumsum(random.normal(0, 0.008, len(times)))))


def chunks(rate, link, seed=0, counted_stamps=False, seconds=20):
    size, delays = WANDERING if link == "wandering" else LINKS[link]
    stops = np.arange(size, seconds * rate, size)
    arrivals = np.maximum.accumulate(stops / rate + delays(stops / rate, np.random.default_rng(seed)))
    for stop, arrival in zip(stops, arrivals, strict=True):
        samples = ramp(0, size)
        yield Chunk(samples, stop / 250, arrival=arrival) if counted_stamps else Chunk(samples, arrival)


def settled(packets):
    """The rate, and the seconds that it took."""
    meter, judged = RateMeter(250), 1.0
    for chunk in packets:
        meter.add(chunk)
        if (now := chunk.arrival or chunk.time) - judged >= 0.5:
            judged = now
            if meter.verdict(250).final:
                break
    return meter.verdict(250).rate, now


@pytest.mark.parametrize("counted_stamps", [False, True])
@pytest.mark.parametrize("link", LINKS)
def test_a_true_stated_rate_is_kept_exactly_and_a_wrong_one_is_measured(link, counted_stamps):
    for seed in range(3):
        rate, seconds = settled(chunks(250, link, seed, counted_stamps))
        assert rate == 250
        assert seconds < (2 if link == "steady" else 9)
        for true in (200, 248, 254):
            assert settled(chunks(true, link, seed, counted_stamps))[0] == pytest.approx(true, rel=0.0015)


@pytest.mark.parametrize("counted_stamps", [False, True])
def test_a_wrong_rate_is_never_kept_because_the_link_is_too_bad_to_tell(counted_stamps):
    assert 250 not in [settled(chunks(254, "wandering", seed, counted_stamps))[0] for seed in range(16)]


def test_a_small_error_shows_on_a_steady_link():
    assert settled(chunks(250.5, "steady"))[0] == pytest.approx(250.5, abs=0.05)


def unsteady():
    times = np.cumsum(np.repeat(np.random.default_rng(0).uniform(0.02, 0.1, 20), 20))
    return [Chunk(ramp(0, 10), time) for time in times]


def started(packets, tmp_path, info=INFO, notes=None, **options):
    source, recorders = ScriptedSource(info), []
    for chunk in packets:
        source.script.put(chunk)
    acquirer = Acquirer(source, HeadsetSettings())
    try:
        return acquirer.start(
            lambda info: recorders.append(Recorder(tmp_path / "r.xdf", info)) or recorders[0], **options
        )
    finally:
        acquirer.stop()
        if notes is not None:
            notes += acquirer.take_notes()
        for recorder in recorders:
            recorder.close()


@pytest.mark.parametrize(("basis", "warned"), [("stated", True), ("given", False)])
def test_a_link_too_unsteady_to_measure_is_recorded_at_its_stated_rate(tmp_path, basis, warned):
    notes = []
    assert started(unsteady(), tmp_path, replace(INFO, rate_basis=basis), notes, look_seconds=0.5).sampling_rate == 250
    assert any("cannot be established" in note and "?rate=" in note for note in notes) == warned


def test_nothing_is_recorded_at_a_rate_that_is_known_to_be_too_low(tmp_path):
    with pytest.raises(SpellerError, match="about 50 Hz arrive"):
        started(chunks(50, "steady"), tmp_path, look_seconds=0.5)
    assert not list(tmp_path.iterdir())


def test_a_resumed_recording_keeps_its_rate_unless_the_headset_has_another(tmp_path):
    first = started(chunks(254, "steady", seconds=9), tmp_path, look_seconds=0.5).sampling_rate
    again = {"look_seconds": 0.5, "earlier_rate": first}
    assert started(chunks(254.1, "steady", seconds=9), tmp_path, **again).sampling_rate == first
    with pytest.raises(SpellerError, match="was recorded at 254"):
        started(chunks(250, "steady", seconds=9), tmp_path, **again)


def test_what_shows_only_during_a_run_is_told_once():
    source = ScriptedSource()
    acquirer = Acquirer(source, HeadsetSettings())
    watch = ConnectionWatch(acquirer, acquirer.start(), 0, watch_rate=True)
    for number, chunk in enumerate(chunks(250.5, "steady")):
        source.script.put(replace(chunk, samples=chunk.samples[:, 1:], lost=1) if number == 200 else chunk)
    wait_for(lambda: acquirer.count == 5000)
    acquirer.stop()
    loss, rate = watch.news(10)
    assert ("radio link" in loss, "add ?rate=250.5" in rate, watch.news(20)) == (True, True, [])


@pytest.mark.parametrize(("rate", "seconds", "worst"), [(254, 80, 0.002), (250.01, 400, 0.007), (250, 60, 1e-9)])
def test_stamps_counted_from_the_stated_rate_do_not_drift_from_the_markers(rate, seconds, worst):
    checker, errors = StampChecker(), []
    for chunk in chunks(rate, "steady", counted_stamps=True, seconds=seconds):
        checker.check(chunk.time, chunk.arrival + 0.02)
        errors.append(checker.time(chunk.time, chunk.arrival + 0.02) - chunk.time * 250 / rate)
    assert abs(np.median(errors[-100:])) < min(worst, 0.002)
    assert np.abs(np.median(np.reshape(errors[-1000:], (-1, 25)), axis=1)).max() < worst


def test_chunks_from_a_slower_sender_are_not_losses():
    losses = StampLosses(1000)
    found = [losses.losses(stop / 500 - np.arange(10)[::-1] / 1000) for stop in range(10, 1000, 10)]
    assert not any(found[4:])


def test_single_samples_are_read_in_batches_except_when_one_is_awaited(monkeypatch):
    source, spare, naps, ticks = ScriptedSource(), [1.0], [], iter(np.arange(0, 10, 0.001))
    for start in range(402):
        source.script.put(exact_chunk(start, start + 1))
    monkeypatch.setattr(
        "ssvep_speller.acquisition.batching.time", SimpleNamespace(perf_counter=ticks.__next__, sleep=naps.append)
    )
    reader = BatchReader(source, lambda: spare[0])
    for _ in range(400):
        reader.read(0)
    assert len(naps) > 100
    naps.clear()
    for spare[0] in (0.01, 0.001):
        reader.read(0)
    assert naps == [pytest.approx(0.008)]
