from dataclasses import replace

import numpy as np
import pytest

from harness.virtual_run import VirtualRun
from ssvep_speller import decode, load_epochs
from ssvep_speller.acquisition.simulation.replay import Replay
from ssvep_speller.app.live.messages import DisplayDelay
from ssvep_speller.app.live.setup.replay import open_replay
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.events import Fit, Flicker, Note
from ssvep_speller.decoding.registry import METHODS

CALIBRATE = {"task": "calibration"}
COPY = {"task": "copy"}


def decisions(records):
    return [(record.selected, record.window, pytest.approx(record.confidence)) for record in records]


def decoded_again(speller, session):
    trials = speller.json("decode", session.recording_path)["trials"]
    return [(trial["target"], trial["window"], trial["confidence"]) for trial in trials]


@pytest.mark.parametrize(("preset", "least", "most"), [([], 68.5, 70), (["quick"], 51.2, 51.8), (["short"], 10, 15)])
def test_calibration_of_40_targets_takes_its_stated_time(preset, least, most):
    session = VirtualRun([CALIBRATE], {"layout": "grid5x8", "preset": preset, "decoding.method": "fbcca"}).finish()
    assert least < session.results().seconds("calibration") <= most


def test_the_demo_spells_and_is_at_chance_without_a_response():
    steps = [CALIBRATE, {"task": "copy", "text": "HELLO FROM MY BRAIN."}]
    assert VirtualRun(steps, {"layout": "grid5x8"}).finish().results().accuracy >= 0.9
    blind = {"layout": "grid5x8", "simulation.response": 0, "decoding.window": 1}
    assert VirtualRun(steps, blind).finish().results().accuracy <= 0.15


@pytest.mark.parametrize("rate", [125, 512, 2000])
def test_a_recording_decodes_again_to_the_live_decisions(speller, rate):
    steps = [CALIBRATE, COPY, {"task": "copy", "text": "123", "method": "plts+tdca", "window": "0.6"}]
    session = VirtualRun(steps, {"simulation.sampling_rate": rate}).finish()
    assert session.results().accuracy >= 0.85
    assert decoded_again(speller, session) == decisions(session.results().scored)


def test_free_spelling_deletes_its_errors_and_decodes_again(speller):
    step = {"task": "spell", "intend": "THE FOX", "language_model": False}
    session = VirtualRun([CALIBRATE, step], {"layout": "grid5x8"}, slips=[42]).finish()
    records = session.results().counted("spell")
    assert records[-1].typed == "THE FOX"
    assert 42 in [record.undoes for record in records]
    assert decoded_again(speller, session) == decisions(records)


def test_a_replay_decides_as_decode_does_on_the_file(real_eeg):
    path = real_eeg / "keypad12" / "k03.npz"
    changes = {"headset.source": f"replay:{path}", "decoding.window": 1.0, "decoding.adapt": False}
    epochs = load_epochs(path)
    generator = Replay(epochs, open_replay(Settings().changed(changes)).settings.timing)
    session = VirtualRun([CALIBRATE, COPY], changes, generator=generator).finish()
    records = session.results().scored
    second_trials = epochs.take(np.array([np.flatnonzero(epochs.labels == record.cue)[1] for record in records]))
    stored = session.epochs()
    offline = decode(second_trials, window=1.0, calibration=stored.take(stored.blocks == 0))
    assert [(d.target, d.window, d.confidence) for d in offline] == decisions(records)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_runs_live(method, stored_people):
    steps = [{"task": "calibration", "blocks": 2}, {"task": "copy", "text": "159"}, {"task": "spell", "intend": "70"}]
    changes = {"decoding.method": method, "decoding.window": 1.2, "calibration.window": 1.3, "calibration.shifts": 0}
    changes |= {"simulation.response": 3, "timing.rest": 0}
    results = VirtualRun(steps, changes, source_data=stored_people).finish().results()
    assert results.typed.split() == ["159", "70"]


def spoil(first, last, rows, value):
    """Overwrite these rows between two sample numbers."""
    count = 0

    def tamper(chunk):
        nonlocal count
        columns = np.arange(count, count + chunk.samples.shape[1])
        count += len(columns)
        samples = chunk.samples.copy()
        samples[np.ix_(rows, (columns >= first) & (columns < last))] = value
        return replace(chunk, samples=samples)

    return tamper


def test_a_long_loss_spoils_only_its_trial_and_it_is_repeated():
    results = VirtualRun([CALIBRATE, COPY], tamper=spoil(1200, 1230, range(9), np.nan)).finish().results()
    (spoiled,) = results.excluded
    assert spoiled.onset_sample < 1200 < spoiled.onset_sample + spoiled.samples
    assert results.counted("calibration")[-1].cue == spoiled.cue
    assert len(results.counted("calibration")) == 12
    assert results.accuracy >= 0.9


@pytest.mark.parametrize("value", [np.nan, np.inf, 187_500.0, 0.0])
def test_a_channel_that_dies_is_dropped_and_the_model_refitted(speller, value):
    session = VirtualRun([CALIBRATE, COPY], {"timing.rest": 0}, spoil(6400, np.inf, [7], value)).finish()
    before, after = (event.channels for event in session.events() if isinstance(event, Fit))
    assert after == before[:7] + before[8:]
    assert any(isinstance(event, Note) and before[7] in event.text for event in session.events())
    assert len(session.results().scored) == 12
    assert session.results().accuracy >= 0.75
    assert decoded_again(speller, session) == decisions(session.results().scored)


def test_trials_that_lose_samples_count_and_are_decoded_again_alike(speller):
    random = np.random.default_rng(0)

    def lose(chunk):
        cut = 5 * (random.random() < 0.05 and chunk.samples.shape[1] > 5)
        return replace(chunk, samples=chunk.samples[:, cut:], lost=cut)

    session = VirtualRun([CALIBRATE, COPY], {"timing.rest": 0}, lose).finish()
    results = session.results()
    assert np.isnan(session.epochs().eeg).any(axis=(1, 2)).mean() > 0.5
    assert (len(results.excluded), len(results.scored)) == (0, 12)
    assert results.accuracy >= 0.9
    assert decoded_again(speller, session) == decisions(results.scored)


def test_a_gap_of_unknown_length_spoils_its_trial():
    run = VirtualRun([CALIBRATE])
    while run._timeline.count < 1200:
        run.step()
    run._timeline.interrupt()
    (spoiled,) = run.finish().results().excluded
    assert spoiled.onset_sample < 1200 < spoiled.onset_sample + spoiled.samples


@pytest.mark.parametrize(("until", "method"), [(1800, "auto"), (3500, "auto"), (3500, "plts+tdca")])
def test_a_channel_that_recovers_comes_back_however_little_the_calibration_has_of_it(speller, until, method):
    changes = {"timing.rest": 0, "decoding.method": method}
    session = VirtualRun([CALIBRATE, COPY], changes, spoil(0, until, [7], 187_500.0)).finish()
    (fit,) = (event for event in session.events() if isinstance(event, Fit))
    assert any(isinstance(event, Note) and "left out" in event.text for event in session.events())
    assert len(fit.channels) == 9
    assert session.results().accuracy >= 0.9
    if until == 1800:
        assert decoded_again(speller, session) == decisions(session.results().scored)


def test_a_channel_that_the_operator_excluded_stays_out_until_they_take_it_back():
    run = VirtualRun([{"task": "spell", "seconds": 12}], {"decoding.method": "fbcca", "decoding.window": 1})
    for act in (lambda: run.logic.leave_out("oz", "excluded by the operator"), lambda: run.logic.include("OZ")):
        for _ in range(300):
            run.step()
        act()
    fits = [event.channels for event in run.finish().events() if isinstance(event, Fit)]
    assert [(len(channels), "Oz" in channels) for channels in fits] == [(9, True), (8, False), (9, True)]


def test_the_stored_display_delay_shifts_onsets():
    run = VirtualRun([{"task": "copy", "text": "1", "method": "fbcca", "window": "1"}])
    run.logic.handle(DisplayDelay(0.04))
    session = run.finish()
    recording = session.recording()
    (marked,) = (t for e, t in zip(recording.events, recording.event_times, strict=True) if isinstance(e, Flicker))
    assert recording.times[session.records()[0].onset_sample] - marked == pytest.approx(0.04, abs=0.0021)
