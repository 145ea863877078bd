"""BIDS-EEG: finding a data set's recordings, and what the files beside each say about it."""

import hashlib
import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ssvep_speller.core.errors import InputError
from ssvep_speller.formats.importers.event_tables import with_listed_events
from ssvep_speller.formats.importers.file_recording import FileRecording
from ssvep_speller.formats.importers.table_text import Columns, numbers_in, opened, small_table

_DESCRIPTION = "dataset_description.json"
_RECORDING = re.compile(r"sub-([A-Za-z0-9+]+)_(.*_)?eeg\.(vhdr|edf|bdf|set|gdf|fif)")
_EVENT_NAMES = ("trial_type", "value")
_TIMES = ("onset", "duration", "sample", "response_time")
_FOLDERS_BELOW_ROOT = 3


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


def table_of(path: Path, ending: str) -> Columns:
    """The nearest table that applies."""
    return next(map(small_table, reversed(_inherited(path, ending))), {})


def with_channels(recording: FileRecording, path: Path) -> FileRecording:
    """With the type and the status that its table gives to each channel."""
    table, known = table_of(path, "channels.tsv"), {"EEG": "eeg", "TRIG": "stim"}
    types, status = (dict(zip(table.get("name", ()), table.get(key, ()), strict=False)) for key in ("type", "status"))
    kinds = [
        known.get(types[name].upper(), "misc") if types.get(name) else kind
        for name, kind in zip(recording.names, recording.kinds, strict=True)
    ]
    bad = [name for name in status if status[name].lower() == "bad"]
    return replace(recording, kinds=kinds, bad=bad if status else recording.bad)


def with_sidecars(recording: FileRecording, path: Path, trigger: str | None) -> FileRecording:
    """The recording with the events of its table, and an ID for its subject."""
    table = table_of(path, "events.tsv")
    if "onset" in table and not recording.trial_samples:
        onsets, lengths = (numbers_in(table.get(key, [""] * len(table["onset"]))) for key in ("onset", "duration"))
        if np.isnan(onsets).sum() > table["onset"].count(""):
            raise InputError("its events file has an onset that is no number. Mend it.")
        texts = {name: table[name] for name in (*_EVENT_NAMES, *table) if name in table and name not in _TIMES}
        if any(any(texts.get(name, ())) for name in (*_EVENT_NAMES, trigger or "")):
            recording = replace(recording, events=())
        at = onsets * (recording.sampling_rate or 0)
        recording = with_listed_events(recording, texts, at, lengths, (*_EVENT_NAMES, trigger), timed=False)
    # Every data set numbers its subjects from 1, so the ID says which set it is from.
    description = next((_json(f / _DESCRIPTION) for f in _folders(path) if (f / _DESCRIPTION).is_file()), None)
    name = json.dumps([description.get(key) for key in ("Name", "Authors")]) if description else str(path.parent)
    participant = f"sub-{subject_of(path)}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"
    return replace(recording, format="BIDS", participant=participant)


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


def _json(path: Path) -> dict[str, Any]:
    with opened(path) as file:
        try:
            return dict(json.loads(file.read().lstrip("\ufeff")))
        except (ValueError, TypeError) as error:
            raise InputError(f"{path.name} beside it is no JSON object ({error}). Mend it.") from error
