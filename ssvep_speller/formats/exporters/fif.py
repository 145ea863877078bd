"""A session as continuous data for MNE, with an event at each flicker onset."""

import json
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np

from ssvep_speller.acquisition.recording.reader import Recording
from ssvep_speller.core.events import UNCUED_CODE, TrialRecord
from ssvep_speller.core.files import retry_if_held
from ssvep_speller.core.roles import electrodes
from ssvep_speller.library.description import FIF_TITLE, describe_renumbered
from ssvep_speller.library.session import Session

EXCLUDED_CODE = 254
_STIMULUS_CHANNEL = "STI 014"
_BUFFER_SECONDS = 5.0  # MNE would store a loss that fills a whole buffer as zeros.


@dataclass(frozen=True)
class TrialEvent:
    """A trial as an event. `name` and `code` say the same, in words and as a number."""

    sample: int
    name: str
    code: int
    record: TrialRecord


class Interruption(NamedTuple):
    """Where the samples do not go on as one signal: from which, for how many, and under which name."""

    sample: int
    samples: int
    name: str


def onsets_of(session: Session, recording: Recording) -> list[TrialEvent]:
    """In time order. An excluded trial is not named for its target, so that no analysis takes it by mistake."""
    onsets = []
    for record in session.renumbered(session.results(recording.events).records):
        if record.onset_sample is None or not 0 <= record.onset_sample < recording.samples.shape[1]:
            continue
        if record.excluded is not None:
            name, code = "excluded", EXCLUDED_CODE
        elif record.cue is None:
            name, code = "uncued", UNCUED_CODE
        else:
            name, code = f"target/{record.cue}", record.cue + 1
        onsets.append(TrialEvent(record.onset_sample, name, code, record))
    return sorted(onsets, key=lambda onset: onset.sample)


def interruptions_of(session: Session, recording: Recording) -> list[Interruption]:
    """Each run of lost samples, and each join between imported trials. MNE's filters start anew at these names."""
    lost = ~np.isfinite(recording.samples)
    # A channel that is mostly missing would mark all the others.
    edges = np.flatnonzero(np.diff(lost[lost.mean(axis=1) < 0.5].any(axis=0), prepend=False, append=False)).tolist()
    found = [
        Interruption(start, stop - start, "BAD_ACQ_SKIP") for start, stop in zip(edges[::2], edges[1::2], strict=True)
    ]
    if imported := session.info.imported:
        starts = [onset.sample - imported.onset for onset in onsets_of(session, recording)]
        found += [Interruption(start, 0, "EDGE boundary") for start in starts if start > 0]
    return sorted(found)


def annotations_of(
    onsets: list[TrialEvent], interruptions: list[Interruption], recording: Recording
) -> mne.Annotations:
    rate, samples = recording.info.sampling_rate, recording.samples.shape[1]
    spans = [(o.sample / rate, min(o.record.flicker_seconds, (samples - 1 - o.sample) / rate), o.name) for o in onsets]
    for start, length, name in interruptions:
        # FIF keeps times in single precision, which after some hours could leave a lost sample outside its mark.
        margin = int(4 * np.spacing(np.float32(start / rate)) * rate) if length else 0
        spans.append(((start - margin) / rate, (length + 2 * margin) / rate, name))
    return mne.Annotations(*([span[part] for span in spans] for part in range(3)))


def channel_types(session: Session, names: tuple[str, ...]) -> list[str]:
    eeg = {*electrodes([name for name in names if name not in session.info.other_channels]), *session.info.channels}
    return ["eeg" if name in eeg else "misc" for name in names]


def describe_export(session: Session, recording: Recording) -> dict[str, Any]:
    """With the rate and length by which an import can tell whether the recording has been changed since."""
    shape = {"sampling_rate": recording.info.sampling_rate, "samples": recording.samples.shape[1]}
    return describe_renumbered(session, recording.events) | shape


def write_fif(session: Session, recording: Recording, path: Path) -> Path:
    """Volts in double precision, so that no recorded value is rounded."""
    names, onsets = recording.info.channels, onsets_of(session, recording)
    data = np.zeros((len(names) + 1, recording.samples.shape[1]))
    np.multiply(recording.samples, 1e-6, out=data[:-1], dtype=float)
    # FIF keeps annotations' times in single precision, which misses the sample after some hours. A channel cannot.
    for onset in onsets:
        data[-1, onset.sample] = onset.code
    info = mne.create_info(
        [*names, _STIMULUS_CHANNEL], recording.info.sampling_rate, [*channel_types(session, names), "stim"]
    )
    info["line_freq"] = session.info.mains
    described = describe_export(session, recording) | {
        "trials": [[onset.sample, onset.record.step, onset.record.block, onset.record.samples] for onset in onsets]
    }
    info["description"] = f"{FIF_TITLE} {session.id}, {session.origin} EEG\n{json.dumps(described)}"
    raw = mne.io.RawArray(data, info, verbose="error")
    raw.set_annotations(annotations_of(onsets, interruptions_of(session, recording), recording), verbose="error")
    # MNE cannot be told the file's mode, and splits a file of over 2 GB.
    with tempfile.TemporaryDirectory(prefix=".", dir=path.parent) as scratch:
        raw.save(Path(scratch, path.name), buffer_size_sec=_BUFFER_SECONDS, fmt="double", verbose="error")
        for part in Path(scratch).iterdir():
            part.chmod(0o600)
            retry_if_held(partial(part.replace, path.with_name(part.name)))
    return path
