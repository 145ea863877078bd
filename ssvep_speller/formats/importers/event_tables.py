"""Events that are kept apart from the samples: in a table, in BIDS's `events.tsv`, or in variables."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError, suggest
from ssvep_speller.formats.importers.arrays import arrays_of, described
from ssvep_speller.formats.importers.file_recording import JOIN, EventList, FileEvent, FileRecording
from ssvep_speller.formats.importers.request import ImportRequest, Say
from ssvep_speller.formats.importers.table_text import Columns, numbers_in, small_table

_ARRAY_SUFFIXES = (".mat", ".npy", ".npz")
_ONSET = re.compile(r"onset|start|latenc|time|sample|pos|date|^(t|ms|s|sec\w*)$", re.IGNORECASE)
_DURATION = re.compile(r"dur|length", re.IGNORECASE)
_CODE = re.compile(r"type|value|ident|code|mark|label|event|descr|class|stim|trig|target|cond|freq", re.IGNORECASE)
_UNITS = {"ms": r"(\b|_)m(illi)?s(ec\w*)?\b", "seconds": r"(\b|_)s(ec\w*)?\b", "samples": "sample|pos"}
_MOST_CODES = 48  # A spare column with more values is not worth listing.


def with_given_events(recording: FileRecording, request: ImportRequest, say: Say) -> FileRecording:
    """With those of `--events` in place of its own."""
    if recording.trial_samples:
        request.refuse("is for a continuous recording, and these trials are cut already", "events")
    (columns, first_sample), rate = _columns(request), request.rate or recording.sampling_rate
    numbers = {name: numbers_in(cells) for name, cells in columns.items()}
    lengths = [name for name in columns if _DURATION.search(name)]
    times, serial = _times({name: values for name, values in numbers.items() if name not in lengths})
    unit = request.event_unit or _unit(times[0], numbers[times[0]], recording, rate)
    say(f"The events' onsets are taken from column {times[0]!r}, in {unit}. If that is wrong, give --event-unit.")
    texts = {name: cells for name, cells in columns.items() if name not in times + lengths}
    if request.trigger and request.trigger not in texts and "=" not in request.trigger:
        raise InputError(f"--events has no column of codes '{request.trigger}'. {suggest(request.trigger, texts)}")
    codes = [name for name in texts if _CODE.search(name) and name not in serial] or set(texts) - set(serial)
    per_second, stamps = {"samples": rate or np.inf, "ms": 1000, "seconds": 1}[unit], recording.stamps
    onsets, timed = numbers[times[0]], unit != "samples" and stamps is not None
    if unit == "samples":
        # EEGLAB's latencies count from 1, as MATLAB does.
        at = onsets - (first_sample or "latency" in times[0].lower()) + (request.marker_offset or 0) * (rate or 0)
    elif stamps is not None:
        # They may be on the stamps' own clock, or count from the first sample.
        at = onsets / per_second + stamps[0] * (np.median(onsets) / per_second < stamps[0])
    else:
        at = (onsets / per_second + (request.marker_offset or 0)) * (rate or 0)
    seconds = numbers[lengths[0]] / per_second if lengths else 0 * at
    texts, codes = (texts, codes) if codes else ({"onset": ["on"] * len(at)}, ["onset"])
    recording = replace(recording, events=(), began=None)
    return with_listed_events(recording, texts, at, seconds, {*codes, request.trigger}, timed)


def with_listed_events(
    recording: FileRecording, texts: Columns, at: Floats, seconds: Floats, codes: Collection[object], timed: bool
) -> FileRecording:
    """With an account for each column of `texts`. Those that are not among `codes` are spare."""
    # A row that marks a join is no trial, whatever number another column gives it.
    joins = [next(filter(JOIN.fullmatch, row), "") for row in zip(*texts.values(), strict=True)]
    # EEGLAB puts a join halfway between two samples.
    places, accounts = (at if timed else np.floor(at + 0.501)).tolist(), []
    for name, cells in texts.items():
        rows = zip(places, joins, cells, np.nan_to_num(seconds).tolist(), strict=True)
        events = [FileEvent(place, join or cell, length) for place, join, cell, length in rows if join or cell]
        events = [event for event in events if np.isfinite(event.at)]
        if events and (name in codes or len(set(cells)) <= _MOST_CODES):
            accounts.append(EventList(f"the events' column {name!r}", events, timed, spare=name not in codes))
    return recording.with_events(*accounts)


def _columns(request: ImportRequest) -> tuple[Columns, int]:
    """Those of a table or of variables, and the number that they give to the first sample."""
    given = request.events or ""
    for first, *rest in ([given], re.split(r"[, ]+", given)):
        for path in filter(Path.is_file, [Path(first).expanduser(), request.path.parent / first]):
            return _variables(path, rest) if path.suffix.lower() in _ARRAY_SUFFIXES else (small_table(path), 0)
    if request.path.suffix.lower() not in _ARRAY_SUFFIXES:
        raise InputError(f"there is no file {given}, here or beside it. Check --events.")
    return _variables(request.path, re.split(r"[, ]+", given))


def _variables(path: Path, wanted: list[str]) -> tuple[Columns, int]:
    """A name may stand for a field, or for a struct with all its fields. A matrix has a row for each event."""
    arrays = arrays_of(path)
    found: dict[str, Floats] = {}
    for word in wanted or arrays:
        if not (named := {name: array for name, array in arrays.items() if f".{word}." in f".{name}."}):
            raise InputError(f"--events names '{word}', which is no file, and it holds {described(arrays)}.")
        for name, array in named.items():
            rows = np.squeeze(array).T if array.ndim == 2 and len(array) > min(array.shape[1], 3) else array
            if rows.ndim < 3 and (wanted or len(arrays) == 1 or array.ndim == 1):
                short = name.rpartition(".")[2]
                found |= {short: rows} if rows.ndim == 1 else {str(k): row for k, row in enumerate(rows, 1)}
    if len(sizes := set(map(len, found.values()))) != 1:
        raise InputError(f"--events gives lists of {len(sizes)} lengths. Name ONSETS,CODES from {described(arrays)}.")
    texts = {name: [str(value).strip().removesuffix(".0") for value in values] for name, values in found.items()}
    return texts, int(path.suffix.lower() == ".mat")


def _times(numbers: dict[str, Floats]) -> tuple[list[str], list[str]]:
    """The columns of times, of which the first holds the onsets, and those that only number the rows."""
    steps = {name: np.diff(values) for name, values in numbers.items() if np.isfinite(values).any()}
    serial = [name for name in steps if len(steps[name]) > 1 and (steps[name] == 1).all()]
    rising = [name for name, own in steps.items() if not (own < 0).any() and 3 * np.count_nonzero(own) >= len(own)]
    named = [name for name in steps if _ONSET.search(name)]
    unnamed = sorted(set(rising) - set(serial), key=lambda name: (-np.count_nonzero(steps[name]), name))
    if not (times := [name for name in named if name in rising] or named[:1] or unnamed[:1]):
        raise InputError("--events has no column of onsets. Give each event a time or a sample, under `onset`.")
    if (unread := np.isnan(numbers[times[0]])).any():
        raise InputError(f"event {unread.argmax() + 1} of --events has no number in column {times[0]!r}. Mend it.")
    return times, serial


def _unit(name: str, onsets: Floats, recording: FileRecording, rate: float | None) -> str:
    """By the column's name. Failing that, whole numbers that lie beyond the recording's seconds are samples."""
    if named := [unit for unit, words in _UNITS.items() if re.search(words, name, re.IGNORECASE)]:
        if named[0] == "samples" and (onsets % 1).any():
            raise InputError(f"{name!r} holds fractions of samples. Remove marks of thousands, or give --event-unit.")
        return named[0]
    stamps = recording.stamps
    seconds = stamps[-1] - stamps[0] if stamps is not None else recording.length / rate if rate else 0
    whole = "latency" in name.lower() or not (onsets % 1).any()
    if not whole or (np.ptp(onsets) <= seconds and not seconds < onsets.min() <= recording.length):
        return "seconds"
    if onsets.max() > recording.length + 1:
        raise InputError(f"the onsets in {name!r} run to {onsets.max():,.0f}, beyond its end. Give --event-unit.")
    return "samples"
