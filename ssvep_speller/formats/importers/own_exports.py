"""This program's own recordings, as FIF, BIDS or XDF without their session.

Each is given back its `session.json` and its trials' records, and is then cut as a stored session is. Exports of
release 1.0 say less about themselves, and the rest is worked out from their events.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, cast

import numpy as np

from ssvep_speller.acquisition.recording.reader import Recording, read_recording
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.layout_file import layout_for_codes
from ssvep_speller.config.schema.stimulus import TimingSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs, Origin
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Cue, SessionDescription, TrialRecord, trial_records
from ssvep_speller.decoding.published.trials import repeats_of
from ssvep_speller.formats.importers.file_recording import JOIN, EventList, FileEvent, FileRecording
from ssvep_speller.formats.importers.request import ImportRequest, Say
from ssvep_speller.formats.importers.table_text import Columns
from ssvep_speller.library.description import BIDS_KEY, DESCRIBED_KEYS, FIF_TITLE
from ssvep_speller.library.session import Session
from ssvep_speller.library.session_info import ImportInfo, SessionInfo

_FIF_FIRST_LINE = re.compile(rf"{FIF_TITLE} \S+, (live|replay|simulated) EEG")
_TRIAL_NAME = re.compile(r"target/([0-9]+)|uncued")
_FIRST_RELEASE_TASK = re.compile(r"Looking at one of \d+ flickering keys to select it\.")
_SINGLE_PRECISION_SECONDS = 0.01


@dataclass(frozen=True)
class OwnExport:
    """Attributes:
    described: Keys of `session.json`. Only `origin` is sure to be there.
    codes: The frequency and phase of those targets for which the file gives them apart from a layout.
    """

    path: Path
    recording: Recording
    described: Mapping[str, Any]
    codes: Mapping[int, tuple[float, float]]


class _SamplesOnDisk:
    """Stands in for (channels, samples), of which only the trials are ever read."""

    def __init__(self, file: FileRecording, columns: list[int]) -> None:
        self._file, self._columns = file, columns
        self.shape = len(columns), file.length

    def __getitem__(self, index: tuple[slice, slice]) -> Floats:
        return (self._file.read(self._columns, index[1].start, index[1].stop) * 1e6).astype(np.float32)


def own_xdf(path: Path) -> OwnExport:
    recording = read_recording(path, repair=False)
    stated = [event.session for event in recording.events if isinstance(event, SessionDescription)]
    cue = next((event for event in recording.events if isinstance(event, Cue)), None)
    codes = dict(enumerate(zip(cue.frequencies, cue.phases, strict=True))) if cue else {}
    return OwnExport(path, recording, stated[-1] if stated else {"origin": recording.info.origin}, codes)


def own_fif(file: FileRecording) -> OwnExport | FileRecording | None:
    """None for another program's file. One that was cropped or resampled since has its trials from its annotations."""
    title, _, rest = file.description.partition("\n")
    if not (match := _FIF_FIRST_LINE.match(title)):
        return None
    if file.trial_samples:
        # Epochs that were made from an export keep its names, which count the targets from 0.
        names = [(event.at, _TRIAL_NAME.fullmatch(event.text)) for event in file.events[0].events]
        places = [FileEvent(at, str(int(name[1]) + 1)) for at, name in names if name and name[1]]
        events = [EventList("the trials' names", places, by_place=True)] if places else file.events
        return replace(file, events=events, origin=cast(Origin, match[1]))
    described: Any = json.JSONDecoder().raw_decode(rest)[0] if rest.startswith("{") else {"origin": match[1]}
    rate = _rate(file, described)
    unchanged = (described.get("samples"), described.get("sampling_rate")) == (file.length, rate)
    stated = {trial[0]: trial[1:] for trial in described["trials"]} if unchanged else {}
    stimulus = [column for column, kind in enumerate(file.kinds) if kind == "stim"]
    records: list[TrialRecord] = []
    for at, text, seconds in file.events[-1].events:
        # Annotations lose their exact sample after some hours. The stimulus channel keeps it.
        reach = round(_SINGLE_PRECISION_SECONDS * rate)
        start, stop = max(int(at) - reach, 0), min(int(at) + reach + 1, file.length)
        pulses = start + np.flatnonzero(file.read(stimulus[:1], start, stop) if stimulus and start < stop else 0)
        sample = int(min(pulses.tolist(), key=lambda pulse: abs(pulse - at), default=at))
        step, block, samples = stated.get(sample, (0, 0, 0))
        records.append(_record(len(records), sample, text, seconds, step=step, block=block, samples=samples))
    columns = [column for column in range(len(file.names)) if column not in stimulus]
    return OwnExport(file.path, _recording(file, columns, rate, records), described, {})


def own_bids(file: FileRecording, sidecar: Mapping[str, Any], table: Columns) -> OwnExport | None:
    """None for another program's recording. `table` is its events file."""
    task = str(sidecar.get("TaskDescription"))
    if BIDS_KEY not in sidecar and not _FIRST_RELEASE_TASK.match(task):
        return None
    origin = "simulated" if "is simulated" in task else "replay" if "was replayed" in task else "live"
    described = sidecar.get(BIDS_KEY) or {"origin": origin, "participant": file.participant}
    rate = _rate(file, described)
    records: list[TrialRecord] = []
    codes = {}
    for cells in zip(*table.values(), strict=True):
        row = {name: cell for name, cell in zip(table, cells, strict=True) if cell}
        if "onset" not in row or JOIN.fullmatch(row.get("trial_type", "")):
            continue
        record = _record(
            len(records),
            round(float(row["onset"]) * rate),
            row.get("trial_type", ""),
            float(row.get("duration", 0)),
            window=row.get("window"),
            **{key: row[key] for key in ("step", "block") if key in row},
            samples=row.get("samples", 0) if rate == described.get("sampling_rate") else 0,
        )
        records.append(record)
        if record.cue is not None and "frequency" in row:
            codes[record.cue] = float(row["frequency"]), float(row["phase"])
    return OwnExport(file.path, _recording(file, list(range(len(file.names))), rate, records), described, codes)


def exported_trials(
    export: OwnExport, request: ImportRequest, timing: TimingSettings, say: Say
) -> tuple[Epochs, Layout]:
    """The trials that the session had, and its layout."""
    recording, described = export.recording, export.described
    records, rate = trial_records(recording.events), recording.info.sampling_rate
    records = [record for record in records if record.onset_sample is not None]
    if not any(record.cue is not None or described.get("imported") for record in records):
        raise InputError("it has no cued trials. Use a calibration or copy-spelling session.")
    values = {key: described[key] for key in (*DESCRIBED_KEYS, "origin", "settings", "protocol") if key in described}
    if "layout" not in described:
        say("This export is from release 1.0, and does not give its latency, lead-in or refresh rate.")
        layout, records = _earlier_layout(export, request.layout, records)
        imported = _earlier_import(records, layout, timing, rate, recording.samples.shape[1])
        values |= {"layout": layout, "imported": imported, "settings": {"timing": timing.model_dump()}}
    info = SessionInfo.model_validate({"participant": "", "task": "import", "created": datetime.now(UTC)} | values)
    if info.imported and (ratio := rate / described.get("sampling_rate", rate)) != 1:
        imported = info.imported.model_copy(update={"onset": int(info.imported.onset * ratio)})
        info = info.model_copy(update={"imported": imported})
    session = Session(request.path, info)
    records = _with_lengths(records, session, request.flicker, rate, recording.samples.shape[1])
    if (epochs := session.cut(replace(recording, events=list(records)))) is None:
        raise InputError("none of its cued trials is whole. Export the session again.")
    if epochs.labels is not None and "layout" not in described and not any(r.step or r.block for r in records):
        epochs = replace(epochs, blocks=repeats_of(epochs.labels))
    return epochs, session.all_targets


def _rate(file: FileRecording, described: Mapping[str, Any]) -> float:
    """FIF and BrainVision round the rate."""
    rate, stated = float(file.sampling_rate or 0), float(described.get("sampling_rate", 0))
    return stated if abs(stated - rate) < 1e-5 * rate else rate


def _record(trial: int, sample: int, name: str, seconds: float, **known: Any) -> TrialRecord:
    match = _TRIAL_NAME.fullmatch(name)
    unknown = dict.fromkeys(("step", "block", "started", "ended", "frames", "dropped_frames"), 0)
    return TrialRecord.model_validate(
        unknown
        | known
        | {"trial": trial, "task": "calibration", "onset_sample": sample, "flicker_seconds": seconds}
        | {"cue": match and match[1], "excluded": None if match else name}
    )


def _recording(file: FileRecording, columns: list[int], rate: float, records: list[TrialRecord]) -> Recording:
    columns = [column for column in columns if file.names[column] not in file.bad] or columns
    info = SourceInfo("", tuple(file.names[column] for column in columns), rate)
    return Recording(info, cast(Floats, _SamplesOnDisk(file, columns)), np.empty(0), list(records), np.empty(0), ())


def _earlier_layout(
    export: OwnExport, given: Layout | None, records: list[TrialRecord]
) -> tuple[Layout, list[TrialRecord]]:
    """These files number the targets by their place in the layout, whatever its codes."""
    if len(export.codes) >= 2:
        places = sorted(export.codes)
        frequencies, phases = np.array([export.codes[place] for place in places]).T
        cues: dict[int | None, int] = {place: label for label, place in enumerate(places)}
        records = [record.model_copy(update={"cue": cues.get(record.cue), "selected": None}) for record in records]
        return layout_for_codes(frequencies, phases), records
    if given is None:
        raise InputError("this export of release 1.0 does not name its keyboard. Give the session's own as --layout.")
    if (highest := max(record.cue or 0 for record in records)) >= len(given):
        raise InputError(f"it has over {highest} targets, but {given.name} has {len(given)}. Give its own --layout.")
    return given, records


def _earlier_import(
    records: list[TrialRecord], layout: Layout, timing: TimingSettings, rate: float, length: int
) -> ImportInfo | None:
    """A session that was itself imported is known by its trials, which lie end to end."""
    onsets = np.array([record.onset_sample for record in records])
    ends = onsets + np.rint([record.flicker_seconds * rate for record in records])
    if np.abs(np.append(onsets[1:] - onsets[0], length) - ends).max() > 1:
        return None
    return ImportInfo(
        onset=int(onsets[0]),
        latency=timing.latency,
        frequencies=tuple(layout.frequencies),
        phases=tuple(layout.phases),
        has_labels=True,
        has_blocks=True,
        has_lengths=False,
    )


def _with_lengths(
    records: list[TrialRecord], session: Session, flicker: float | None, rate: float, length: int
) -> list[TrialRecord]:
    """Where a record lacks its samples, they follow from its window or its flicker."""
    latency, whole = round(session.latency * rate), []
    for record in records:
        left = length - (record.onset_sample or 0)
        if session.info.imported:
            # Its flicker was given as the whole trial, and FIF cuts the last one short by a sample.
            samples = record.samples or round(record.flicker_seconds * rate)
            samples = left if samples >= left - 1 else samples
            samples = min(samples, latency + round(flicker * rate)) if flicker else samples
        else:
            seconds = flicker or record.window or record.flicker_seconds
            samples = min((not flicker and record.samples) or latency + round(seconds * rate), left)
        whole.append(record.model_copy(update={"samples": samples}))
    return whole
