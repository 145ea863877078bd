"""BIDS-EEG: finding a data set's recordings, and what the files beside each say about it."""

import csv
import hashlib
import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from ssvep_speller.core.errors import InputError
from ssvep_speller.formats.importers.file_recording import EventList, FileEvent, FileRecording
from ssvep_speller.formats.importers.table_text import opened

_DESCRIPTION = "dataset_description.json"
_RECORDING = re.compile(r"sub-([A-Za-z0-9+]+)_(.*_)?eeg\.(vhdr|edf|bdf|set|gdf|fif)")
_EVENT_NAMES = ("trial_type", "value")
_TIMES = ("onset", "duration", "sample", "response_time")
_MOST_CODES = 48  # Another column with more values is not worth listing.
_FOLDERS_BELOW_ROOT = 3

EventRows = list[dict[str, str]]


def bids_recordings(folder: Path) -> list[Path]:
    """Those of a data set, or of one of its subjects or sessions. Derivatives and source data are not among them."""
    places = ("", "eeg/", "ses-*/eeg/", "sub-*/eeg/", "sub-*/ses-*/eeg/")
    # A data set that was fetched without its large files has links to nothing, which are reported one by one.
    return sorted(path for place in places for path in folder.glob(f"{place}sub-*") if subject_of(path))


def subject_of(path: Path) -> str | None:
    """None for a file that is not named as a BIDS recording."""
    return match[1] if (match := _RECORDING.fullmatch(path.name)) else None


def sidecar_of(path: Path) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for file in _inherited(path, "eeg.json"):
        merged |= _json(file)
    return merged


def event_rows(path: Path) -> EventRows:
    return [row for row in _rows(path, "events.tsv") if "onset" in row]


def with_sidecars(recording: FileRecording, path: Path, rows: EventRows, trigger: str | None) -> FileRecording:
    """The recording with the events and channel types of its tables, and an ID for its subject."""
    types = {row.get("name"): row.get("type", "") for row in _rows(path, "channels.tsv")}
    known = {"EEG": "eeg", "TRIG": "stim"}
    kinds = [
        known.get(types[name].upper(), "misc") if types.get(name) else kind
        for name, kind in zip(recording.names, recording.kinds, strict=True)
    ]
    accounts = []
    for column in dict.fromkeys([*_EVENT_NAMES, *(column for row in rows for column in row if column not in _TIMES)]):
        events = [_event(row, column, recording) for row in rows if column in row]
        spare = column not in (*_EVENT_NAMES, trigger)
        if events and not recording.trial_samples and not (spare and len({e.text for e in events}) > _MOST_CODES):
            accounts.append(EventList(f"the events' column {column!r}", events, spare=spare))
    if all(account.spare for account in accounts):
        accounts += recording.events
    # Every data set numbers its subjects from 1, so the ID says which set it is from.
    description = next((_json(f / _DESCRIPTION) for f in _folders(path) if (f / _DESCRIPTION).is_file()), None)
    name = json.dumps([description.get(key) for key in ("Name", "Authors")]) if description else str(path.parent)
    participant = f"sub-{subject_of(path)}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"
    return replace(recording, format="BIDS", kinds=kinds, events=accounts, participant=participant)


def _event(row: dict[str, str], column: str, recording: FileRecording) -> FileEvent:
    try:
        onset, seconds = float(row["onset"]), float(row.get("duration", 0))
        at = round(onset * (recording.sampling_rate or 0))
    except ValueError as error:
        raise InputError(f"its events file has a time that is no number ({error}). Mend it.") from error
    return FileEvent(at, row[column], seconds)


def _folders(path: Path) -> list[Path]:
    """From the recording's own up to the data set's."""
    folders = list(path.absolute().parents)[: _FOLDERS_BELOW_ROOT + 1]
    roots = [depth for depth, folder in enumerate(folders) if (folder / _DESCRIPTION).is_file()]
    return folders[: roots[0] + 1 if roots else 1]


def _inherited(path: Path, ending: str) -> list[Path]:
    """The files that apply to a recording, the most general first: those whose name has only parts of its own."""
    parts = set(path.name.split("_")[:-1])
    return [
        file
        for folder in reversed(_folders(path))
        for file in sorted(folder.glob(f"*{ending}"), key=lambda file: len(file.name))
        if set(file.name.split("_")) - parts == {ending}
    ]


def _rows(path: Path, ending: str) -> EventRows:
    """Of the nearest table that applies, without its empty cells."""
    for table in _inherited(path, ending)[-1:]:
        with opened(table) as file:
            rows = csv.DictReader((line.lstrip("\ufeff") for line in file), delimiter="\t")
            return [{k: v.strip() for k, v in row.items() if k and v and v.strip() not in ("", "n/a")} for row in rows]
    return []


def _json(path: Path) -> dict[str, Any]:
    with opened(path) as file:
        try:
            return dict(json.loads(file.read().lstrip("\ufeff")))
        except (ValueError, TypeError) as error:
            raise InputError(f"{path.name} beside it is no JSON object ({error}). Mend it.") from error
