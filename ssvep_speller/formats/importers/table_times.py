"""A text table's column of times, and what it tells: the stamps, joins between trials, and BrainFlow's board."""

import re
from dataclasses import replace

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.limits import MAX_RATE_HZ, MIN_RATE_HZ
from ssvep_speller.formats.importers.columns import whole_column
from ssvep_speller.formats.importers.file_recording import FileRecording
from ssvep_speller.formats.importers.request import Say
from ssvep_speller.formats.importers.sample_times import sample_period

TIME_NAME = re.compile(r".*time.*|d?t|ts|m?s|m?secs?|(milli)?seconds", re.IGNORECASE)
TIME_OF_DAY = "time of day"  # The kind of a column that was written as hours, minutes and seconds.
_MINUTES = re.compile(r"(\b|_)min(utes?)?\b", re.IGNORECASE)
_SHORTEST_MILLISECONDS = 2000
_DAY_SECONDS = 86_400
_UNIX_TIMES = (1e9, 1e10)
_FEWEST_SAMPLES = 16


def with_times(recording: FileRecording, rate: float | None) -> tuple[FileRecording, int]:
    """With stamps from the first column of times, in the one unit that gives a rate at which EEG is recorded.

    Where the times start again there is a break. The number is that of the samples before time 0, if they start below.
    """
    slow = None
    for column, name in enumerate(recording.names):
        if not TIME_NAME.fullmatch(name) or recording.length < 2:
            continue
        times = whole_column(recording, column)
        if (known := np.isfinite(times)).mean() < 0.9:
            continue
        times = np.interp(np.arange(len(times)), np.flatnonzero(known), times[known])
        # A time of day starts again at midnight.
        times[1:] += _DAY_SECONDS * np.cumsum(np.abs(np.diff(times) + _DAY_SECONDS) < 60)
        joins = _restarts(times)
        sure = recording.kinds[column] == TIME_OF_DAY or _UNIX_TIMES[0] < times[0] < _UNIX_TIMES[1]
        if not (period := sample_period(times)):
            continue
        for unit in (1,) if sure else _possible_units(name, times, period):
            if 0.9 * MIN_RATE_HZ <= 1 / (period * unit) <= MAX_RATE_HZ:
                lead_in = max(round(-times[0] / period), 0) if joins else 0
                return replace(recording, stamps=times * unit, breaks=joins), lead_in
        # Times that count 0, 1, 2 may as well be the samples' numbers.
        if period > 1 / MIN_RATE_HZ and (sure or not (rate or recording.sampling_rate or (np.diff(times) == 1).all())):
            slow = slow or 1 / period
    if slow:
        raise InputError(
            f"its rows come at {slow:.3g} Hz, so it is no raw EEG, but band powers or the like. "
            f"Record the raw signal, at {MIN_RATE_HZ:g} Hz or more. If its times are no seconds, name their unit."
        )
    return recording, 0


def _possible_units(name: str, times: Floats, period: float) -> tuple[float, ...]:
    """In seconds. A few rows a second would pass for thousands if seconds were taken for milliseconds."""
    if _MINUTES.search(name):
        return (60,)
    steps = np.diff(times) / period
    # A clock that is read for each of a thousand samples a second shows bursts, and one that is computed no jitter.
    jitters = steps.min() > 0.5 and np.ptp(steps) > 1e-4 and (times % 1).any()
    few = period < 1.1 and (jitters or period == 1 or len(times) * period < _SHORTEST_MILLISECONDS)
    return (1,) if few and not re.search(r"ms|milli", name) else (1, 1e-3, 1e-6, 1e-9)


def _restarts(times: Floats) -> list[int]:
    """Where the times fall back to about their first value. They are changed to run on there."""
    steps = np.diff(times)
    joins = 1 + np.flatnonzero((steps < 0) & (times[1:] - times[0] < -steps / 10))
    if not len(joins) or np.diff(joins, prepend=0).min() < _FEWEST_SAMPLES:
        return []
    steps[joins - 1] = (times[joins[0] - 1] - times[0]) / (joins[0] - 1)
    times[1:] = times[0] + np.cumsum(steps)
    return [int(join) for join in joins]


def as_brainflow(recording: FileRecording, skipped: int, say: Say) -> FileRecording:
    """BrainFlow writes no header. A board is known by the columns after `skipped`: their number, time and rate."""
    width = len(recording.names)
    first = recording.read(range(width), 0, min(recording.length, 1))
    clocks = np.flatnonzero(((_UNIX_TIMES[0] < first) & (first < _UNIX_TIMES[1])).any(axis=1)).tolist()
    if not clocks:
        return recording
    from ssvep_speller.acquisition.sources.brainflow.boards import boards_with

    boards = [board for board in boards_with(width - skipped) if board["timestamp_channel"] + skipped in clocks]
    clock = boards[0]["timestamp_channel"] + skipped if boards else clocks[0]
    stamps = whole_column(recording, clock)
    period = sample_period(stamps)
    boards = [board for board in boards if period and abs(board["sampling_rate"] * period - 1) < 0.1] or boards
    names, kinds = [""] * width, ["misc"] * width if boards else list(recording.kinds)
    electrodes = sorted({tuple(board["eeg_channels"]) for board in boards}, key=len)
    if len(electrodes) > 1:
        counts = " or ".join(dict.fromkeys(str(len(columns)) for columns in electrodes))
        say(f"Its columns fit BrainFlow boards with {counts} electrodes. Leave out any that are none with --channels.")
    for number, column in enumerate(sorted(set().union(*electrodes)), 1):
        names[column + skipped], kinds[column + skipped] = f"Ch{number}", "EEG"
    for key, name in (("package_num_channel", "Counter"), ("marker_channel", "Marker")):
        for column in {board[key] for board in boards if key in board}:
            names[column + skipped] = names[column + skipped] or name
    names[clock], kinds[clock] = "Timestamp", "misc"
    return replace(recording, names=names, kinds=kinds, stamps=stamps)
