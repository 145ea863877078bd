"""Sessions for tests, written through the recorder as a live run writes them, with known EEG in them."""

from contextlib import closing

import numpy as np

from ssvep_speller.acquisition.recording.recorder import Recorder
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.acquisition.timeline import TimedSamples
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.library.imported import store_epochs

KEYPAD = load_layout("keypad12")
RATE = 250.0
CHANNELS = ("O1", "Oz", "O2", "HEOG")
TRIAL_SAMPLES = 500


def trial(number, cue=None, selected=None, task="copy", **changes):
    """Trial `number` lasts 2 s, with its onset 0.5 s in."""
    values = {
        "trial": number,
        "step": 0,
        "block": 0,
        "task": task,
        "cue": cue,
        "selected": selected,
        "key": None if selected is None else KEYPAD.labels[selected],
        "started": 100 + 2.0 * number,
        "ended": 102 + 2.0 * number,
        "flicker_seconds": 1.2,
        "frames": 72,
        "dropped_frames": 0,
        "onset_sample": number * TRIAL_SAMPLES + 125,
        "onset_origin": "marker",
        "samples": 285,
        "window": None if task == "calibration" else 1.0,
    }
    return TrialRecord(**values | changes)


def block(first=0, **changes):
    """A calibration trial for each key."""
    return [trial(first + cue, cue, task="calibration", **changes) for cue in range(len(KEYPAD))]


def eeg_for(events):
    """Noise, and during each cued trial its frequency and the second harmonic."""
    records = [event for event in events if isinstance(event, TrialRecord)]
    size = TRIAL_SAMPLES * (1 + max((record.trial for record in records), default=1))
    eeg = np.random.default_rng(0).normal(40, 5, (len(CHANNELS), size)).astype(np.float32)
    for record in records:
        if record.cue is not None and record.onset_sample is not None:
            angle = 2 * np.pi * KEYPAD.frequencies[record.cue] * np.arange(record.samples) / RATE
            eeg[:, record.onset_sample :][:, : record.samples] += 4 * np.sin(angle) + 3 * np.sin(2 * angle)
    return eeg


def record_session(library, events, participant="ann", eeg=None, changes=None, **info):
    """A session of these events, finished unless `info` gives another status."""
    settings = Settings(participant=participant).changed(changes or {})
    status = info.pop("status", "finished")
    session = library.create("copy", settings, KEYPAD, **info)
    eeg = eeg_for(events) if eeg is None else eeg
    with session.claim(), closing(Recorder(session.recording_path, SourceInfo("test", CHANNELS, RATE))) as recorder:

        def write_up_to(stop):
            start = recorder.count
            recorder.write(TimedSamples(eeg[:, start:stop], 100 + np.arange(start, stop) / RATE))

        for event in events:
            if isinstance(event, TrialRecord):
                write_up_to((event.trial + 1) * TRIAL_SAMPLES)
            recorder.write_event(100 + recorder.count / RATE, event)
        write_up_to(eeg.shape[1])
    if status != "running":
        session.update(status=status, results=session.results().to_json())
    return session


def noise_epochs(repeats=1, channels=CHANNELS, samples=200, **changes):
    count = repeats * len(KEYPAD)
    values = {
        "eeg": np.random.default_rng(1).normal(0, 9, (count, len(channels), samples)).astype(np.float32),
        "sampling_rate": RATE,
        "onset": 20,
        "latency": 0.13,
        "channels": channels,
        "frequencies": KEYPAD.frequencies,
        "phases": KEYPAD.phases,
        "labels": np.arange(count) % len(KEYPAD),
        "blocks": np.arange(count) // len(KEYPAD),
    }
    return Epochs(**values | changes)


def import_session(library, participant, epochs=None, digest=None):
    epochs = noise_epochs() if epochs is None else epochs
    return store_epochs(library, epochs, KEYPAD, Settings(participant=participant), digest)
