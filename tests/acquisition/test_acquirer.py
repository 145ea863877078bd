import threading
from dataclasses import replace

import numpy as np
import pytest

from ssvep_speller.acquisition import acquirer as acquirer_module
from ssvep_speller.acquisition.acquirer import Acquirer
from ssvep_speller.acquisition.recording.reader import read_recording
from ssvep_speller.acquisition.recording.recorder import Recorder
from ssvep_speller.acquisition.sources.interface import SourceUnavailable
from ssvep_speller.acquisition.sources.opening import open_source
from ssvep_speller.config.address import parse_source
from ssvep_speller.config.schema.headset import HeadsetSettings
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.events import Note
from tests.acquisition.fakes import INFO, ScriptedSource, exact_chunk, ramp, wait_for


@pytest.fixture
def acquire(monkeypatch):
    monkeypatch.setattr(acquirer_module, "_RETRY_SECONDS", 0.01)
    made = []

    def make(source, on_samples=lambda: None, **settings):
        made.append(Acquirer(source, HeadsetSettings(**settings), on_samples))
        return made[-1]

    yield make
    for acquirer in made:
        acquirer.stop()


def test_samples_are_announced_while_the_disk_is_stuck(acquire, tmp_path):
    source, announced, recorder = ScriptedSource(), threading.Semaphore(0), Recorder(tmp_path / "r.xdf", INFO)
    acquirer = acquire(source, announced.release)
    acquirer.start(lambda info: recorder)
    with recorder._writing:
        for start in (0, 10):
            source.script.put(exact_chunk(start, start + 10))
            assert announced.acquire(timeout=60)
            np.testing.assert_array_equal(acquirer.read(0, acquirer.count), ramp(0, start + 10))
    acquirer.stop()
    recorder.close()
    assert not source.claimed
    np.testing.assert_array_equal(read_recording(recorder.path).samples, ramp(0, 20))


def test_the_amplifier_may_start_after_the_speller(acquire):
    source = ScriptedSource(present=False)
    acquirer = acquire(source, simulated=True, photodiode="oz")
    threading.Timer(0.1, setattr, (source, "present", True)).start()
    assert acquirer.start() == replace(INFO, origin="simulated")
    assert acquirer.eeg_channels == ("O1", "O2")


def test_waiting_for_a_source_times_out(acquire):
    with pytest.raises(SpellerError, match=r"The amplifier is off\. Gave up after 0\.05 s \(headset\.connect_timeout"):
        acquire(ScriptedSource(present=False), connect_timeout=0.05).start()


@pytest.mark.parametrize(
    ("info", "settings", "message"),
    [
        (replace(INFO, sampling_rate=10.0), {}, "sampled at 10 Hz"),
        (replace(INFO, channels=()), {}, "has 0 channels"),
        (INFO, {"photodiode": "AUX1"}, "no channel 'AUX1'"),
    ],
)
def test_a_refused_source_is_released(acquire, info, settings, message):
    source = ScriptedSource(info)
    with pytest.raises(InputError, match=message):
        acquire(source, **settings).start()
    assert not source.claimed


@pytest.mark.parametrize("fault", ["stall", "closed"])
def test_a_lost_source_is_reported_released_and_reconnected_with_a_marked_gap(acquire, tmp_path, monkeypatch, fault):
    source, recorder = ScriptedSource(), Recorder(tmp_path / "r.xdf", INFO)
    acquirer = acquire(source)
    source.script.put(exact_chunk(0, 100))
    acquirer.start(lambda info: recorder)
    source.present = False
    with monkeypatch.context() as patch:
        if fault == "stall":
            patch.setattr(acquirer_module, "STALL_SECONDS", 0.1)
        else:
            source.script.put(SourceUnavailable("It hung up."))
        wait_for(lambda: not acquirer.health().connected)
    assert ("sent no EEG" if fault == "stall" else "hung up") in acquirer.health().message
    assert not source.claimed
    source.present = True
    wait_for(lambda: source.opened == 2)
    assert not acquirer.health().connected, "only samples show that it is back"
    source.script.put(exact_chunk(600, 700))
    wait_for(lambda: acquirer.health().connected)
    acquirer.stop()
    recorder.close()
    recording, note = read_recording(recorder.path), "The EEG has a gap of 2.0 s at sample 100."
    np.testing.assert_array_equal(recording.samples, np.hstack([ramp(0, 100), [[np.nan]] * 3, ramp(600, 700)]))
    np.testing.assert_array_equal(acquirer.read(0, acquirer.count), recording.samples)
    assert (recording.events, acquirer.take_notes(), acquirer.take_notes()) == ([Note(text=note)], [note], [])
    assert (acquirer.health().lost_samples, acquirer.health().gaps) == (500, 1)


@pytest.mark.parametrize(
    ("error", "changes", "message"),
    [
        (SourceUnavailable("It hung up."), {"present": False}, "headset.reconnect_timeout"),
        (SourceUnavailable("It hung up."), {"info": replace(INFO, sampling_rate=500.0)}, "came back with other"),
        (SourceUnavailable("It hung up."), {"info": replace(INFO, channels=("O1", "Oz", "Pz"))}, "without O2; with Pz"),
        (SpellerError("This is not EEG."), {}, "This is not EEG."),
        (KeyError("bug"), {}, "failed with KeyError"),
    ],
)
def test_a_fault_without_remedy_ends_acquisition_with_one_message(acquire, error, changes, message):
    source, seen = ScriptedSource(), []
    acquirer = acquire(source, lambda: seen.append(acquirer.health().fatal), reconnect_timeout=0.05)
    acquirer.start()
    vars(source).update(changes)
    source.script.put(error)
    assert message in str(wait_for(lambda: seen and seen[-1]))
    assert not source.claimed


def test_a_source_that_connects_but_never_sends_is_given_up(acquire, monkeypatch):
    monkeypatch.setattr(acquirer_module, "STALL_SECONDS", 0.05)
    acquirer = acquire(ScriptedSource(), reconnect_timeout=0.05)
    acquirer.start()
    assert "sent no EEG" in str(wait_for(lambda: acquirer.health().fatal))


def test_an_unknown_source_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'brainflow'"):
        open_source(parse_source("brainflw:cyton"), HeadsetSettings())


def test_channels_that_come_back_in_another_order_are_matched_by_name(acquire):
    source = ScriptedSource()
    acquirer = acquire(source)
    source.script.put(exact_chunk(0, 100))
    acquirer.start()
    source.info, later = replace(INFO, channels=("O2", "o1", "Oz")), exact_chunk(600, 700)
    source.script.put(SourceUnavailable("It hung up."))
    source.script.put(replace(later, samples=later.samples[[2, 0, 1]], impedances=np.array([3.0, 1, 2])))
    wait_for(lambda: acquirer.count == 201)
    np.testing.assert_array_equal(acquirer.read(101, 201), ramp(600, 700))
    assert acquirer.health().impedances.tolist() == [1, 2, 3]


def test_repeats_are_counted_and_named_once(acquire):
    source = ScriptedSource()
    acquirer = acquire(source)
    for chunk in (exact_chunk(0, 10), *[exact_chunk(6, 10).as_repeats()] * 2, exact_chunk(10, 20)):
        source.script.put(chunk)
    acquirer.start()
    wait_for(lambda: acquirer.count == 20)
    acquirer.stop()
    (note,) = acquirer.take_notes()
    assert (acquirer.health().repeated_samples, acquirer.health().lost_samples, "twice" in note) == (8, 0, True)
