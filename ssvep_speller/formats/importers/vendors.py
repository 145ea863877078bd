"""The formats that MNE reads. Each reader adds what MNE leaves out or gets wrong."""

import re
import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.roles import stated_role
from ssvep_speller.formats.importers import companions
from ssvep_speller.formats.importers.arrays import read_variables
from ssvep_speller.formats.importers.file_recording import EventList, FileEvent, FileRecording, check_size
from ssvep_speller.formats.importers.mne_objects import annotated, from_epochs, from_raw
from ssvep_speller.formats.importers.request import ImportRequest, Say

_CNT_HEADER_BYTES, _CNT_CHANNEL_BYTES, _CNT_CHANNELS_AT = 900, 75, 370
_CURRY_EVENTS = re.compile(r"^NUMBER_LIST START_LIST.*?\n(.*?)^NUMBER_LIST END_LIST", re.DOTALL | re.MULTILINE)
_CURRY_OFFSET = re.compile(r"TriggerOffsetUsec\s*=\s*(-?[0-9.]+)")


def read_vendor(request: ImportRequest, file_format: str, say: Say) -> FileRecording:
    path = request.path
    with mne.use_log_level("warning"):
        if file_format == "Neuracle":
            return _neuracle(path, say)
        if file_format == "Neuroscan":
            return from_raw(_neuroscan(path, request.cnt_bits, say), path, file_format)
        if file_format in ("EDF", "BDF", "GDF"):
            return _at_one_rate(path, file_format, say)
        return {"BrainVision": _brainvision, "EEGLAB": _eeglab, "Curry": _curry, "FIF": _fif}[file_format](path)


def _at_one_rate(path: Path, file_format: str, say: Say) -> FileRecording:
    """At the rate of most electrodes. MNE would raise all channels to the highest, and misreads parts of the slower."""
    raw = _edf(path, file_format, say)
    whole = from_raw(raw, path, file_format)
    sizes = raw._raw_extras[0]["n_samps"][raw._raw_extras[0]["sel"]].tolist()  # Samples in a record.
    if len(set(sizes)) == 1:
        return whole
    roles = [stated_role(name, kind) for name, kind in zip(whole.names, whole.kinds, strict=True)]
    votes = {own: [role for role, size in zip(roles, sizes, strict=True) if size == own] for own in set(sizes)}
    usual = max(votes, key=lambda own: (votes[own].count("electrode"), votes[own].count(None), own))
    names = {own: [name for name, size in zip(whole.names, sizes, strict=True) if size == own] for own in votes}
    raws = {own: _edf(path, file_format, lambda _: None, include=names[own]) for own in names}

    def read(columns: Sequence[int], start: int, stop: int) -> Floats:
        rows = []
        for column in columns:
            edges = np.arange(start, stop + 1) * sizes[column] // usual
            place, end = sizes[:column].count(sizes[column]), max(edges[-1], edges[-2] + 1)
            (values,) = raws[sizes[column]].get_data([place], edges[0], end, verbose="warning")
            # A slower trigger keeps its code, and a faster one loses no pulse.
            rows.append(np.maximum.reduceat(values, edges[:-1] - edges[0]))
        return np.array(rows)

    if odd := [name for k, name in enumerate(whole.names) if sizes[k] != usual and roles[k] != "trigger"]:
        say(f"These channels have another rate than the EEG, and are left out: {', '.join(odd)}.")
    kinds = ["misc" if name in odd else kind for name, kind in zip(whole.names, whole.kinds, strict=True)]
    part = from_raw(raws[usual], path, file_format)
    return replace(part, names=whole.names, kinds=kinds, scales=np.resize(part.scales, len(kinds)), read=read)


def _edf(path: Path, file_format: str, say: Say, **options: Any) -> Any:
    # Codes are digits in any encoding, and Latin-1 accepts whatever stands beside them.
    options |= {} if file_format == "GDF" else {"encoding": "latin1", "exclude_after_unique": True}
    reader = getattr(mne.io, f"read_raw_{file_format.lower()}")
    with path.open("rb") as file:
        header = file.read(256)
        # Some programs call every file discontinuous.
        if header[192:197] in (b"EDF+D", b"BDF+D") and not _is_continuous(path, file_format):
            raise InputError(
                "it is a discontinuous EDF+ file, whose events would be misplaced. Export it in one piece."
            )
        if path.suffix.upper() == f".{file_format}":
            raw = reader(path, **options)
        else:
            # MNE goes by a file's name, unless it is handed the open file and reads it whole.
            check_size("the file", 4 * path.stat().st_size)
            file.seek(0)
            raw = reader(file, preload=True, **options)
    raw.annotations.rename({text: _as_utf8(text) for text in set(raw.annotations.description)})
    if file_format != "GDF":
        stated, found = float(header[236:244].strip(b" \0")) * float(header[244:252].strip(b" \0")), raw.duration
        if stated > found + 1 / raw.info["sfreq"]:
            say(f"The file is cut short: it has {found:,.0f} of the {stated:,.0f} s that its header states.")
    return raw


def _is_continuous(path: Path, file_format: str) -> bool:
    import edfio

    if file_format == "EDF":
        return edfio.read_edf(path, lazy_load_data=True).is_continuous
    check_size("the file", 2 * path.stat().st_size)
    return edfio.read_bdf(path).is_continuous


def _as_utf8(text: str) -> str:
    """EDF+ prescribes UTF-8 for annotations, though not every program obeys."""
    try:
        return text.encode("latin1").decode()
    except UnicodeError:
        return text


def _neuracle(path: Path, say: Say) -> FileRecording:
    """Each pause starts a new data file, while the events' times run on through it."""
    files, (event_file, *_) = companions.neuracle_files(path.parent)
    check_size("the event file", event_file.stat().st_size)
    raws = [_edf(file, "BDF", say) for file in files]
    starts = [0.0]
    if len(raws) > 1:
        say("The recording was paused. Its files give their start to the second only, so later onsets may be off.")
        raws.sort(key=lambda raw: raw.info["meas_date"])
        starts = [(raw.info["meas_date"] - raws[0].info["meas_date"]).total_seconds() for raw in raws]
    rate, lengths = raws[0].info["sfreq"], [int(raw.n_times) for raw in raws]
    found = annotated(mne.read_annotations(event_file, encoding="latin1"), 0.0, rate)
    events = [
        FileEvent(sum(lengths[:part]) + at, _as_utf8(event.text))
        for part, start in enumerate(starts)
        for event in found
        if 0 <= (at := event.at - round(start * rate)) < lengths[part]
    ]
    if len(events) < len(found):
        say(f"Ignored {len(found) - len(events)} events that lie outside the EEG.")
    return from_raw(mne.concatenate_raws(raws), path, "Neuracle").with_events(EventList(event_file.name, events))


def _neuroscan(path: Path, given_bits: int | None, say: Say) -> Any:
    bits = _cnt_bits(path)
    if given_bits not in (None, bits):
        say(f"The values look like {bits}-bit ones, and are probably misread. Try it without --cnt-bits.")
    # The header's count of samples is often wrong, and so is the place of the events in a file of 2 GB.
    recount = path.stat().st_size < 2e9
    return mne.io.read_raw_cnt(path, data_format=f"int{given_bits or bits}", recompute_n_samples=recount)


def _cnt_bits(path: Path) -> int:
    """The header does not say. Two 16-bit values read as one jump by multiples of 65,536, which EEG never does."""
    with path.open("rb") as file:
        (channels,) = struct.unpack_from("<H", file.read(_CNT_HEADER_BYTES), _CNT_CHANNELS_AT)
        file.seek(_CNT_HEADER_BYTES + _CNT_CHANNEL_BYTES * channels)
        # Some recordings begin with zeros.
        while len(data := file.read(2**16)) == 2**16 and data.count(0) > 0.9 * len(data):
            pass
    values = np.frombuffer(data[: len(data) // 4 * 4], "<i4").astype(float)
    # A channel's next sample follows at once in files that are written in blocks, and else after all the others.
    steps = [np.abs(values[lag:] - values[:-lag]) for lag in (1, max(channels, 1))]
    return 32 if any(np.count_nonzero(step > 2**15) < 0.25 * np.count_nonzero(step) for step in steps) else 16


def _brainvision(path: Path) -> FileRecording:
    try:
        raw = mne.io.read_raw_brainvision(path)
    except FileNotFoundError as error:
        raise InputError(
            f"it names the file {Path(error.filename or '').name}, which is not beside it. If the files were renamed, "
            "correct its lines DataFile and MarkerFile in a text editor."
        ) from error
    return from_raw(raw, Path(raw.filenames[0]), "BrainVision")


def _eeglab(path: Path) -> FileRecording:
    samples = companions.beside(path, path.stem + ".fdt") or path
    try:
        if samples == path:
            check_size("the file", 2 * path.stat().st_size)
        return from_raw(mne.io.read_raw_eeglab(path), samples, "EEGLAB")
    except TypeError as error:
        if "trials" not in str(error):
            raise
    check_size("the file", 2 * samples.stat().st_size)
    recording = from_epochs(mne.read_epochs_eeglab(path), samples, "EEGLAB", numbered=False)
    return recording.with_events(_locking_events(path, recording))


def _locking_events(path: Path, recording: FileRecording) -> EventList:
    """Those at time 0. An EEGLAB trial often holds its neighbours' events too, and MNE does not tell them apart."""
    variables = read_variables(path)
    trials = variables.get("EEG", variables).get("epoch")
    columns = [trials.get(name, ()) if isinstance(trials, dict) else () for name in ("eventtype", "eventlatency")]
    events = [
        FileEvent(trial * recording.trial_samples, str(kind).removesuffix(".0"))
        for trial, (kinds, times) in enumerate(zip(*columns, strict=False))
        for kind, milliseconds in zip(np.ravel(kinds), np.ravel(times), strict=False)
        if abs(milliseconds) * (recording.sampling_rate or 0) < 1000
    ]
    return EventList("the events at time 0", events)


def _curry(path: Path) -> FileRecording:
    check_size("the file", path.stat().st_size)
    try:
        found = mne.io.read_raw_curry(path)
    except NotImplementedError as error:
        raise InputError(
            "it holds averages, not single trials. Give the recording that they were made from."
        ) from error
    if isinstance(found, mne.BaseEpochs):
        # MNE takes each trial to start at its marker.
        offset = _CURRY_OFFSET.search(companions.curry_header(path).read_text("latin1"))
        recording = from_epochs(found.drop_bad(), path, "Curry")
        return replace(recording, trial_onset=-float(offset[1]) / 1e6 if offset else None)
    recording = from_raw(found, path, "Curry")
    # MNE finds the event file under some of its names only, and hides the code of an event that has a remark.
    event_file = companions.curry_events(path)
    if event_file and (table := _CURRY_EVENTS.search(event_file.read_text("latin1"))):
        rows = [line.split() for line in table[1].splitlines() if line.strip()]
        events = EventList("the event file", [FileEvent(int(row[0]), row[2]) for row in rows])
        remarks = [account for account in recording.events if list(account.events) != list(events.events)]
        return replace(recording, events=[events, *remarks])
    return recording


def _fif(path: Path) -> FileRecording:
    content = mne.what(path)
    if content == "epochs":
        epochs = mne.read_epochs(path, proj=False, preload=False)
        return replace(from_epochs(epochs, path, "FIF"), description=epochs.info["description"] or "")
    if content not in ("raw", "unknown"):
        raise InputError(f"it is MNE's file of the kind '{content}'. Give a raw recording, or epochs.")
    raw = mne.io.read_raw_fif(path)
    recording = replace(from_raw(raw, path, "FIF"), description=raw.info["description"] or "")
    if event_file := companions.fif_events(path):
        events = [FileEvent(int(at - raw.first_samp), str(code)) for at, _, code in mne.read_events(event_file)]
        return recording.with_events(EventList("the event file", events))
    return recording
