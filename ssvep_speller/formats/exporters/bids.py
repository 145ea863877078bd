"""A session as a recording in a BIDS-EEG data set, which further sessions can join."""

import csv
import hashlib
import json
import re
import tempfile
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import mne
import mne_bids
import numpy as np
import pybv

from ssvep_speller.acquisition.recording.reader import Recording
from ssvep_speller.core.events import UNCUED_CODE
from ssvep_speller.core.version import VERSION
from ssvep_speller.formats.exporters.fif import (
    EXCLUDED_CODE,
    TrialEvent,
    annotations_of,
    channel_types,
    describe_export,
    interruptions_of,
    onsets_of,
)
from ssvep_speller.library.description import BIDS_KEY
from ssvep_speller.library.session import Session

_TASK = "ssvep"
_EVENT_COLUMNS = {
    "onset": {"Description": "Start of the flicker.", "Units": "s"},
    "duration": {"Description": "Length of the flicker.", "Units": "s"},
    "trial_type": {
        "Description": "target/N for the cued target N (from 0), uncued, or excluded. "
        "BAD_ACQ_SKIP marks lost samples, and EDGE boundary a join between trials."
    },
    "value": {"Description": f"The cued target plus 1; {UNCUED_CODE} for uncued, {EXCLUDED_CODE} for excluded."},
    "sample": {"Description": "Sample of the onset, from 0."},
    "trial": {"Description": "The trial's number in the session."},
    "step": {"Description": "Step of the protocol, from 0."},
    "block": {"Description": "Block of the step, from 0."},
    "activity": {"Description": "calibration, copy (cued spelling) or spell (free spelling)."},
    "frequency": {"Description": "Flicker frequency of the cued target.", "Units": "Hz"},
    "phase": {"Description": "Phase of the cued target's sinusoid at the onset.", "Units": "rad"},
    "selected": {"Description": "The target that was selected, from 0."},
    "window": {"Description": "Length of the EEG that the decision used.", "Units": "s"},
    "dropped_frames": {"Description": "Frames of the flicker that the screen missed."},
    "samples": {"Description": "How many samples from the onset on belong to the trial."},
    "condition": {"Description": "The protocol's condition that the trial is in."},
}


def write_bids(session: Session, recording: Recording, root: Path) -> Path:
    """Add the session to the data set at `root`, which is started if there is none. Returns its data file."""
    onsets, names = onsets_of(session, recording), recording.info.channels
    interruptions, rate = interruptions_of(session, recording), recording.info.sampling_rate
    subject = _subject(session.info.participant, root)
    path = mne_bids.BIDSPath(subject, _label(session.id), _TASK, datatype="eeg", root=root)
    _start_data_set(root)
    # mne-bids would convert to steps of 0.1 µV and so round every sample. A finished file it only copies.
    with tempfile.TemporaryDirectory(prefix=".", dir=root.parent) as scratch, mne.use_log_level("error"):
        pybv.write_brainvision(
            data=np.multiply(recording.samples, 1e-6, dtype=float),
            sfreq=rate,
            ch_names=list(names),
            fname_base="recording",
            folder_out=scratch,
            events=[{"onset": onset.sample, "description": onset.code} for onset in onsets] or None,
            resolution=1.0,
        )
        raw = mne.io.read_raw_brainvision(Path(scratch, "recording.vhdr"))
        raw.set_channel_types(
            dict(zip(raw.ch_names, channel_types(session, names), strict=True)), on_unit_change="ignore"
        )
        raw.set_annotations(annotations_of(onsets, [], recording))
        raw.info["line_freq"] = session.info.mains
        codes = {onset.name: onset.code for onset in onsets}
        path = mne_bids.write_raw_bids(raw, path, event_id=codes or None, overwrite=True)
        sidecar = _sidecar(session, recording, whole=not (session.info.imported or interruptions))
        mne_bids.update_sidecar_json(path.copy().update(extension=".json"), sidecar)
    rows = [_event_row(session, onset, rate) for onset in onsets]
    rows += [[start / rate, length / rate, name, None, start] for start, length, name in interruptions]
    if rows:
        events = path.copy().update(suffix="events", extension=".tsv").fpath
        _write_tsv(events, sorted(rows, key=lambda row: row[0]))
        _write_json(events.with_suffix(".json"), _EVENT_COLUMNS)
    return Path(path.fpath)


def _subject(participant: str, root: Path) -> str:
    """The ID itself where BIDS allows it, and no other subject differs from it in case alone."""
    others = {folder.name.removeprefix("sub-") for folder in root.glob("sub-*")} - {participant}
    if participant and _label(participant) == participant and participant.lower() not in map(str.lower, others):
        return participant
    return _label(participant)[:12] + hashlib.sha256(participant.encode()).hexdigest()[:8]


def _label(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", "", text)[:24]


def _start_data_set(root: Path) -> None:
    """Its owner will edit the description, so an existing one is kept."""
    root.mkdir(mode=0o700, exist_ok=True)
    if not (root / "dataset_description.json").exists():
        generator = {"Name": "ssvep-speller", "Version": VERSION}
        mne_bids.make_dataset_description(path=root, name="SSVEP speller", generated_by=[generator], verbose="error")


def _sidecar(session: Session, recording: Recording, whole: bool) -> dict[str, Any]:
    description = f"Looking at one of {len(session.layout)} flickering keys to select it."
    notes = {"simulated": " The EEG is simulated.", "replay": " The EEG was replayed from an earlier recording."}
    return {
        "TaskDescription": description + notes.get(session.origin, ""),
        "RecordingType": "continuous" if whole else "discontinuous",
        "Manufacturer": "n/a",
        "ManufacturersModelName": session.info.headset or "n/a",
        BIDS_KEY: describe_export(session, recording),
    }


def _event_row(session: Session, onset: TrialEvent, rate: float) -> list[Any]:
    record = onset.record
    cued = None if record.cue is None else session.all_targets.targets[record.cue]
    event = [onset.sample / rate, record.flicker_seconds, onset.name, onset.code, onset.sample]
    place = [record.trial, record.step, record.block, record.task]
    code = [cued.frequency, cued.phase] if cued else [None, None]
    return [
        *event,
        *place,
        *code,
        record.selected,
        record.window,
        record.dropped_frames,
        record.samples,
        record.condition,
    ]


def _write_tsv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(_EVENT_COLUMNS)
        for row in rows:
            writer.writerow("n/a" if cell is None else cell for cell, _ in zip_longest(row, _EVENT_COLUMNS))


def _write_json(path: Path, values: dict[str, Any]) -> None:
    path.write_text(json.dumps(values, indent=4) + "\n", encoding="utf-8")
