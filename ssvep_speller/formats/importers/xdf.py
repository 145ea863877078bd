"""XDF files, as LabRecorder writes them: one EEG stream, and codes on its trigger channel or in marker streams."""

import gzip
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast, get_args
from xml.etree import ElementTree

import numpy as np
import pyxdf

from ssvep_speller.acquisition.sources.lsl.metadata import described_columns
from ssvep_speller.config.layout_file import layout_for_codes
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Origin
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Cue, Flicker, Stop, parse_event
from ssvep_speller.core.roles import stated_role, trigger_codes
from ssvep_speller.formats.importers.file_recording import EventList, FileEvent, FileRecording, SpilledRows, check_size

Stream = dict[str, Any]


def read_xdf(path: Path, name: str | None) -> FileRecording:
    """The file's only EEG stream, or the one called `name`."""
    spilled: dict[int, SpilledRows] = {}

    def spill(values: Any, stamps: Floats, stream: Stream, number: int) -> tuple[Any, Floats, Stream]:
        if not _is_signal(stream):
            return values, stamps, stream
        if number not in spilled:
            spilled[number] = SpilledRows(values.shape[1], values.dtype)
        spilled[number].append(values)
        return np.empty((len(values), 0)), stamps, stream

    with path.open("rb") as start:
        packed = start.read(2) == b"\x1f\x8b"
    with gzip.open(path) if packed else path.open("rb") as file:
        if file.read(4) != b"XDF:":
            raise InputError("it does not begin as an XDF file does. Check that it is what its name says.")
        file.seek(0)
        # pyxdf's own smoothing takes each burst for a gap, and smears short gaps over the recording.
        streams, _ = pyxdf.load_xdf(file, on_chunk=spill, dejitter_timestamps=False)
    streams = [stream for stream in streams if len(stream["time_stamps"])]
    eeg = _eeg_stream(streams, name)
    check_size("the time stamps", eeg["time_stamps"].nbytes)
    description = _element("info", eeg["info"])
    names, kinds, scales, _ = described_columns(description)
    accounts, cues = [], []
    for stream in streams:
        if not _is_signal(stream):
            accounts += _markers(stream)
            cues += [event for _, event in _own_events(stream) if isinstance(event, Cue)][:1]
        elif stream is not eeg and _is_marker_stream(stream):
            accounts.append(_sampled_markers(stream, spilled[stream["info"]["stream_id"]]))
    origin = description.findtext("desc/origin", "").strip()
    return FileRecording(
        path=path,
        format="XDF",
        names=names,
        kinds=kinds,
        scales=np.array(scales),
        sampling_rate=float(_field(eeg, "nominal_srate")) or None,
        length=len(eeg["time_stamps"]),
        read=spilled[eeg["info"]["stream_id"]].read,
        stamps=eeg["time_stamps"],
        began=min((time for stream in streams for time in stream["clock_times"][:1]), default=None),
        events=accounts,
        layout=layout_for_codes(np.array(cues[0].frequencies), np.array(cues[0].phases)) if cues else None,
        origin=cast(Origin, origin) if origin in get_args(Origin) else "live",
    )


def _element(tag: str, value: Any) -> ElementTree.Element:
    """The XML that pyxdf turned into dictionaries of lists."""
    element = ElementTree.Element(tag)
    if isinstance(value, dict):
        for key, children in value.items():
            element.extend(_element(key, child) for child in (children if isinstance(children, list) else ()))
    elif isinstance(value, str):
        element.text = value
    return element


def _field(stream: Stream, key: str) -> str:
    return str((stream["info"].get(key) or [""])[0] or "").strip()


def _is_signal(stream: Stream) -> bool:
    # Some home-made outlets of EEG state no rate.
    regular = float(_field(stream, "nominal_srate")) > 0 or _field(stream, "type").upper() == "EEG"
    return regular and _field(stream, "channel_format") != "string"


def _is_marker_stream(stream: Stream) -> bool:
    return stated_role("", _field(stream, "type")) == "trigger"


def _eeg_stream(streams: list[Stream], name: str | None) -> Stream:
    signals = [stream for stream in streams if _is_signal(stream)]
    if not signals:
        raise InputError("it has no stream of regular samples. Record the EEG stream too.")
    if name is None:
        matches = [stream for stream in signals if _field(stream, "type").upper() == "EEG"]
        matches = matches or [stream for stream in signals if not _is_marker_stream(stream)]
    else:
        matches = [stream for stream in signals if _field(stream, "name") == name]
    if len(matches) != 1:
        names = ", ".join(repr(_field(stream, "name")) for stream in signals)
        raise InputError(f"{len(matches)} of its streams could be the EEG. Choose with --stream from: {names}.")
    return matches[0]


def _own_events(stream: Stream) -> Iterator[tuple[float, Any]]:
    for time, values in zip(stream["time_stamps"].tolist(), stream["time_series"], strict=True):
        if isinstance(values[0], str) and (event := parse_event(values[0])) is not None:
            yield time, event


def _markers(stream: Stream) -> list[EventList]:
    """An account for each channel of the stream. The speller's own markers also tell when each flicker ended."""
    name, own = f"stream {_field(stream, 'name')!r}", list(_own_events(stream))
    flickers: list[FileEvent] = []
    for time, event in own:
        if isinstance(event, Flicker):
            flickers.append(FileEvent(time, str(event.code)))
        elif isinstance(event, Stop) and flickers and not flickers[-1].seconds:
            flickers[-1] = flickers[-1]._replace(seconds=time - flickers[-1].at)
    if flickers:
        return [EventList(name, flickers, timed=True, by_place=True)]
    times = stream["time_stamps"].tolist()
    return [
        EventList(name, [FileEvent(time, _marker_text(value)) for time, value in zip(times, values, strict=True)], True)
        for values in zip(*stream["time_series"], strict=True)
    ]


def _sampled_markers(stream: Stream, rows: SpilledRows) -> EventList:
    """Some programs send their triggers as a signal of its own."""
    codes = trigger_codes(rows.read([0], 0, rows.count)[0])
    begins = np.flatnonzero((codes != 0) & (np.diff(codes, prepend=0) != 0))
    events = [FileEvent(float(stream["time_stamps"][at]), str(codes[at])) for at in begins]
    return EventList(f"stream {_field(stream, 'name')!r}", events, timed=True)


def _marker_text(value: Any) -> str:
    return str(value).removesuffix(".0") if not isinstance(value, str) else value
