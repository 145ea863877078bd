"""Putting a recording's samples in their true places: its rate, its lost samples and its gaps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssvep_speller.acquisition.sources.counter import Findings, fingerprints, judge_file
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.loss import LONGEST_LOSS_SECONDS
from ssvep_speller.formats.importers.columns import blocks, whole_column
from ssvep_speller.formats.importers.file_recording import EventList, FileRecording
from ssvep_speller.formats.importers.request import ImportRequest, Say
from ssvep_speller.formats.importers.sample_times import FileClock, exact_losses, sample_period

_USUAL_RATES = (100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 600, 1000, 1024, 1200, 2000, 2048)
# Shares of the stated rate: an error over the first is mentioned, and one over the second is corrected.
_NOTABLE_ERROR, _HARMFUL_ERROR = 0.001, 0.003
_SURE_RATE_SECONDS = 20.0
_HARMLESS_GAP_SECONDS = 0.02  # A quarter of a cycle at 12 Hz.
_AT_A_GAP = "A trial ends at a gap."


def in_time(recording: FileRecording, request: ImportRequest, say: Say) -> FileRecording:
    """The recording without repeats, with a NaN for each lost sample, a break at each gap, and events on samples."""
    rate = request.rate or recording.sampling_rate
    if recording.trial_samples:
        return replace(recording, sampling_rate=rate)
    period = None if recording.stamps is None else sample_period(recording.stamps)
    stamps = recording.stamps if period else None
    counted = [_counted(recording, column, rate, period) for column in recording.columns("counter")]
    if refuted := sum(found.refuted for found in counted if found):
        say(f"The counter jumps {refuted} times where the time stamps show no gap, and is not believed there.")
    stamped = Findings(exact_losses(stamps, period)) if stamps is not None and period else None
    if found := next((found for found in (*counted, stamped) if found and (found.lost or found.repeats)), None):
        longest = round(LONGEST_LOSS_SECONDS * (rate or (1 / period if period else _USUAL_RATES[0])))
        recording = _with_losses(replace(recording, stamps=stamps), found, longest, say)
        stamps = recording.stamps
    timed = [account for account in recording.events if account.timed and account.events]
    if not timed and not request.events:
        request.refuse("is only for markers that have a clock of their own", "marker_offset")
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
    shift, times = request.marker_offset or 0.0, [event.at for account in timed for event in account.events]
    apart = times and not any(stamps[0] <= time + shift <= stamps[-1] for time in times)
    return replace(
        recording,
        offset=float(stamps[0] - min(recording.began or np.inf, *times)) if apart else None,
        sampling_rate=request.rate or _true_rate(rate, clock.rate, len(stamps) * period, say),
        breaks=sorted({*recording.breaks, *(edge for gap in gaps for edge in gap)}),
        events=[_placed(account, clock, shift) if account.timed else account for account in recording.events],
        stamps=None,
    )


def _placed(account: EventList, clock: FileClock, shift: float) -> EventList:
    samples = clock.samples_at(np.array([event.at for event in account.events]) + shift).tolist()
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


def _counted(recording: FileRecording, column: int, rate: float | None, period: float | None) -> Findings | None:
    prints = np.concatenate([fingerprints(block) for _, block in blocks(recording, recording.columns("electrode"))])
    # Rows that come at one of the usual rates have nothing missing between them, whatever a counter claims.
    rate = rate or next((usual for usual in _USUAL_RATES if period and abs(usual * period - 1) < 0.01), None)
    return judge_file(whole_column(recording, column), prints, recording.stamps if period else None, rate)


def _with_losses(recording: FileRecording, found: Findings, longest: int, say: Say) -> FileRecording:
    kept, lost = np.delete(np.arange(recording.length), list(found.repeats)), np.zeros(recording.length, int)
    lost[list(found.lost)] = list(found.lost.values())
    lost = lost[kept]
    filled = np.where(lost <= longest, lost, 0)
    places = np.arange(len(kept)) + np.cumsum(filled)
    length, breaks = int(places[-1]) + 1, places[lost > longest].tolist()
    if found.repeats:
        say(f"{len(found.repeats)} samples were written twice, or out of turn. These repeats are dropped.")
    if filled.any():
        say(f"{filled.sum()} samples were lost, a few at a time. They are stored as NaN, so the rest keep their times.")
    if breaks:
        say(f"Gaps of over {LONGEST_LOSS_SECONDS:g} s: {len(breaks)}, the first at sample {breaks[0]}. {_AT_A_GAP}")

    def read(columns: Sequence[int], start: int, stop: int) -> Floats:
        low, high = np.searchsorted(places, [start, stop]).tolist()
        values = np.full((len(columns), stop - start), np.nan)
        if low < high:
            rows = recording.read(columns, int(kept[low]), int(kept[high - 1]) + 1)
            values[:, places[low:high] - start] = rows[:, kept[low:high] - kept[low]]
        return values

    def moved(sample: float) -> int:
        nearest = min(int(np.searchsorted(kept, sample)), len(kept) - 1)
        return int(places[nearest] + (0 if 0 <= sample < recording.length else sample - kept[nearest]))

    return replace(
        recording,
        length=length,
        read=read,
        breaks=sorted([*map(moved, recording.breaks), *breaks]),
        stamps=None if recording.stamps is None else np.interp(np.arange(length), places, recording.stamps[kept]),
        events=[
            account if account.timed else replace(account, events=[e._replace(at=moved(e.at)) for e in account.events])
            for account in recording.events
        ],
    )
