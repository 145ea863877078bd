"""Putting a recording's samples in their true places: its rate, its lost samples and its gaps."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssvep_speller.acquisition.sources.counter import SampleCounter
from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.loss import LONGEST_LOSS_SECONDS
from ssvep_speller.core.roles import counter_step
from ssvep_speller.formats.importers.columns import whole_column
from ssvep_speller.formats.importers.file_recording import EventList, FileRecording
from ssvep_speller.formats.importers.request import Say
from ssvep_speller.formats.importers.sample_times import FileClock, exact_losses, sample_period

_USUAL_RATES = (100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 600, 1000, 1024, 1200, 2000, 2048)
# Shares of the stated rate: an error over the first is mentioned, and one over the second is corrected.
_NOTABLE_ERROR, _HARMFUL_ERROR = 0.001, 0.003
_SURE_RATE_SECONDS = 20.0
_HARMLESS_GAP_SECONDS = 0.02  # A quarter of a cycle at 12 Hz.
_AT_A_GAP = "A trial ends at a gap."


def in_time(recording: FileRecording, given_rate: float | None, say: Say) -> FileRecording:
    """The recording with a NaN for each lost sample, a break at each longer gap, and every event on a sample."""
    rate = given_rate or recording.sampling_rate
    if recording.trial_samples:
        return replace(recording, sampling_rate=rate)
    period = None if recording.stamps is None else sample_period(recording.stamps)
    stamps = recording.stamps if period else None
    counted = [_counter_losses(whole_column(recording, column)) for column in recording.columns("counter")]
    stamped = exact_losses(stamps, period) if stamps is not None and period else None
    losses = [lost for lost in (*counted, stamped) if lost is not None]
    if (lost := next((lost for lost in losses if lost.any()), None)) is not None:
        longest = round(LONGEST_LOSS_SECONDS * (rate or (1 / period if period else _USUAL_RATES[0])))
        recording = _with_losses(replace(recording, stamps=stamps), lost, longest, say)
        stamps = recording.stamps
    timed = [account for account in recording.events if account.timed and account.events]
    if stamps is None or (period := sample_period(stamps)) is None:
        if timed:
            raise InputError("the EEG's time stamps do not rise, so its markers cannot be placed. Record it again.")
        return replace(recording, sampling_rate=rate)
    clock = FileClock(stamps, period, recording.breaks)
    # Where events come with their samples, only the flicker's phase is at stake, and arrival times wander.
    least = _HARMLESS_GAP_SECONDS if timed and all(lost is None for lost in counted) else LONGEST_LOSS_SECONDS
    gaps = [(a.stop, b.first) for a, b in zip(clock.stretches, clock.stretches[1:], strict=False) if b.gap > least]
    if unknown := [stop for stop, _ in gaps if stop not in recording.breaks]:
        say(f"Gaps in the time stamps: {len(unknown)}, the first at sample {unknown[0]}. {_AT_A_GAP}")
    return replace(
        recording,
        sampling_rate=given_rate or _true_rate(rate, clock.rate, len(stamps) * period, say),
        breaks=sorted({*recording.breaks, *(edge for gap in gaps for edge in gap)}),
        events=[_placed(account, clock) if account.timed else account for account in recording.events],
        stamps=None,
    )


def _placed(account: EventList, clock: FileClock) -> EventList:
    samples = clock.samples_at(np.array([event.at for event in account.events])).tolist()
    # Each marker at a time without EEG gets its own place outside the recording, and so is counted as left out.
    places = [sample if sample >= 0 else -(2**40) - index for index, sample in enumerate(samples)]
    events = [event._replace(at=at) for event, at in zip(account.events, places, strict=True)]
    return replace(account, events=events, timed=False)


def _true_rate(stated: float | None, measured: float, seconds: float, say: Say) -> float:
    # A few seconds of arrival times give the rate only roughly.
    slack = max(1.0, _SURE_RATE_SECONDS / seconds)
    rate = stated or min(_USUAL_RATES, key=lambda usual: abs(measured / usual - 1))
    error = abs(measured / rate - 1) / slack
    if error > _HARMFUL_ERROR:
        rate = round(measured, 2)
    if stated is None:
        say(f"The time stamps give a rate of {rate:g} Hz. If that is wrong, give --rate.")
    elif error > _NOTABLE_ERROR:
        say(
            f"The file states {stated:g} Hz, and its time stamps give {measured:.2f} Hz. "
            f"{rate:g} Hz is used, unless you give --rate."
        )
    return float(rate)


def _counter_losses(values: Floats) -> Ints | None:
    """(samples,) how many are missing before each. None if the column does not count."""
    if (pace := counter_step(values)) is None:
        return None
    # A file shows the whole range of a counter, which a live stream must learn.
    span = int(np.ptp(values[np.isfinite(values)])) + pace[0]
    found = SampleCounter(pace, span if span.bit_count() == 1 else None).losses(values)
    lost = np.zeros(len(values), np.int64)
    lost[list(found)] = list(found.values())
    # A jump that is made on nearly every round is the way of counting, as Ganglion's from 0 to 101.
    for (before, after), count in Counter((values[at - 1], values[at]) for at in found if at).most_common(3):
        leaves = (values[:-1] == before) & (values[1:] != before)
        if count >= max(0.8 * np.count_nonzero(leaves), 3):
            lost[1:][leaves & (values[1:] == after)] = 0
    return lost


def _with_losses(recording: FileRecording, lost: Ints, longest: int, say: Say) -> FileRecording:
    filled = np.where(lost <= longest, lost, 0)
    places = np.arange(recording.length) + np.cumsum(filled)
    length, breaks = int(places[-1]) + 1, places[lost > longest].tolist()
    if filled.any():
        say(f"{filled.sum()} samples were lost, a few at a time. They are stored as NaN, so the rest keep their times.")
    if breaks:
        say(f"Gaps of over {LONGEST_LOSS_SECONDS:g} s: {len(breaks)}, the first at sample {breaks[0]}. {_AT_A_GAP}")

    def read(columns: Sequence[int], start: int, stop: int) -> Floats:
        low, high = np.searchsorted(places, [start, stop]).tolist()
        values = np.full((len(columns), stop - start), np.nan)
        if low < high:
            values[:, places[low:high] - start] = recording.read(columns, low, high)
        return values

    def moved(sample: float) -> int:
        nearest = min(max(int(sample), 0), len(places) - 1)
        return int(places[nearest] + sample - nearest)

    return replace(
        recording,
        length=length,
        read=read,
        breaks=sorted([*map(moved, recording.breaks), *breaks]),
        stamps=None if recording.stamps is None else np.interp(np.arange(length), places, recording.stamps),
        events=[
            account if account.timed else replace(account, events=[e._replace(at=moved(e.at)) for e in account.events])
            for account in recording.events
        ],
    )
