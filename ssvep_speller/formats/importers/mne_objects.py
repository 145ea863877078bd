"""MNE's recordings and epochs in the importers' form. Their headers' text is never used."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.formats.importers.file_recording import EventList, FileEvent, FileRecording, end_to_end
from ssvep_speller.formats.importers.marker_text import number_in

# EEG never steps this many volts per sample, so values that do were microvolts without a unit.
_NOT_VOLTS = 0.02


def from_raw(raw: Any, path: Path, file_format: str) -> FileRecording:
    def read(columns: Sequence[int], start: int, stop: int) -> Floats:
        return np.asarray(raw.get_data(list(columns), start, stop, verbose="warning"))

    recording = FileRecording(path=path, format=file_format, **_channels(raw.info), length=int(raw.n_times), read=read)
    events = annotated(raw.annotations, raw.first_time, raw.info["sfreq"])
    return _in_microvolts(recording.with_events(EventList("the annotations", events)))


def from_epochs(epochs: Any, path: Path, file_format: str, numbered: bool = True) -> FileRecording:
    """`numbered` says that the events' numbers are the file's own, and were not made up by its reader."""
    samples, numbers = len(epochs.times), epochs.events[:, 2].tolist()
    names = {number: name for name, number in epochs.event_id.items()}
    # MNE joins an event's tags, and EEGLAB's events within one trial, with a slash.
    tags = [dict.fromkeys([names[number], *names[number].split("/")]) for number in numbers]
    events = [EventList("the trials' names", [FileEvent(k * samples, t) for k, own in enumerate(tags) for t in own])]
    if numbered and all(number_in(name) is None for name in names.values()):
        events.append(EventList("the trials' numbers", [FileEvent(k * samples, str(n)) for k, n in enumerate(numbers)]))
    recording = FileRecording(
        path=path,
        format=file_format,
        **_channels(epochs.info),
        length=len(numbers) * samples,
        read=end_to_end(lambda trial: epochs.get_data(epochs.ch_names, trial, verbose="warning")[0], samples),
        events=events,
        trial_samples=samples,
        trial_onset=-float(epochs.tmin),
    )
    return _in_microvolts(recording)


def annotated(annotations: Any, first_time: float, rate: float) -> list[FileEvent]:
    notes = zip(annotations.onset, annotations.description, annotations.duration, strict=True)
    # EEGLAB puts a join halfway between two samples.
    return [FileEvent(round((at - first_time) * rate + 0.01), str(text), float(seconds)) for at, text, seconds in notes]


def _channels(info: Any) -> dict[str, Any]:
    # Roles know `stim`, and take `misc` for any sensor that is no scalp electrode.
    kinds = [kind if kind in ("eeg", "stim") else "misc" for kind in info.get_channel_types()]
    names, rate, scales = list(info["ch_names"]), float(info["sfreq"]), np.full(len(kinds), 1e6)
    return {"names": names, "kinds": kinds, "scales": scales, "sampling_rate": rate, "bad": info["bads"]}


def _in_microvolts(recording: FileRecording) -> FileRecording:
    columns = [column for column, kind in enumerate(recording.kinds) if kind == "eeg"] or range(len(recording.kinds))
    if recording.length < 2:
        return recording
    middle = recording.length // 2
    steps = np.abs(np.diff(recording.read(columns, middle - 1, min(recording.length, middle + 1000))))
    without_unit = (steps > _NOT_VOLTS).sum() > (steps > 0).sum() / 2
    return replace(recording, scales=np.ones(len(recording.names))) if without_unit else recording
