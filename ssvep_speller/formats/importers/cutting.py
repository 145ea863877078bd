"""Cutting a recording into trials at the markers of a layout's keys."""

from collections.abc import Sequence

import numpy as np

from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.stimulus import TimingSettings
from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.epochs_file import epochs_from
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.limits import MAX_RATE_HZ, MIN_RATE_HZ
from ssvep_speller.decoding.published.trials import repeats_of
from ssvep_speller.formats.importers.file_recording import FileRecording, check_size
from ssvep_speller.formats.importers.markers import labelled_events
from ssvep_speller.formats.importers.request import LONGEST_FLICKER_SECONDS, ImportRequest, Say

_LONGEST_GUESS_SECONDS = 5.0
_ANOTHER_RECORDING = "The first is at {0:,.3f} s. Check that they belong to it, and --event-unit and --marker-offset."
_ANOTHER_CLOCK = (
    "They are on another clock, which the EEG's leads by about {0:,.3f} s. Add that with --marker-offset {0:.3f}, "
    "or better the exact difference if you know it: this estimate can be seconds off."
)
_OPENVIBE_START = "32779"
# A marker that lasts no longer than this gives the width of a trigger pulse, and not the length of a flicker.
LONGEST_PULSE_SECONDS = 0.15


def cut_trials(
    recording: FileRecording, layout: Layout, timing: TimingSettings, request: ImportRequest, say: Say
) -> Epochs:
    """One trial per marker of the layout. It ends one latency after its flicker, since the response lags by that."""
    if (rate := recording.sampling_rate) is None:
        raise InputError("it does not state its sampling rate. Give --rate HZ.")
    if not MIN_RATE_HZ <= rate <= MAX_RATE_HZ:
        raise InputError(
            f"its rate is {rate:g} Hz, outside {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g}. Give --rate if that is wrong."
        )
    found = labelled_events(recording.events, layout, request.order, say)
    marked = np.array([int(event.at) for event, _ in found])
    if not ((marked >= 0) & (marked < recording.length)).any():
        raise InputError(
            f"all {len(marked)} markers of its trials lie outside its {recording.length / rate:,.0f} s of EEG. "
            + (_ANOTHER_CLOCK if recording.offset else _ANOTHER_RECORDING).format(recording.offset or marked[0] / rate)
        )
    labels, latency = np.array([label for _, label in found]), timing.latency
    if recording.trial_samples:
        if recording.trial_onset is None and request.onset is None:
            raise InputError("it does not say when the flicker began. Give --onset SECONDS from the start of a trial.")
        lead_in = round(((recording.trial_onset or 0) + (request.onset or 0)) * rate)
        # Trials that were cut after the onset have no earlier EEG for a window to start in.
        latency, onsets = max(latency, -lead_in / rate), marked + lead_in
        lead_in, firsts, lasts = max(lead_in, 0), marked, marked + recording.trial_samples
        stops = lasts if request.flicker is None else onsets + round(request.flicker * rate)
    else:
        lead_in, onsets = round(timing.lead_in * rate), marked + round((request.onset or 0) * rate)
        edges = np.array(sorted({0, *recording.breaks, recording.length}))
        part = np.clip(np.searchsorted(edges, marked, side="right"), 1, len(edges) - 1)
        firsts, lasts = edges[part - 1], np.where(onsets < edges[part - 1], 0, edges[part])
        if request.onset is None and (delay := later_start(recording, marked)):
            say(f"OpenViBE marks the start of stimulation {delay:g} s after each code. To cut there: --onset {delay:g}")
        if request.flicker is None:
            exact = any(account.by_place for account in recording.events)
            stops = _flicker_ends(marked, onsets, np.array([event.seconds for event, _ in found]), exact, rate, say)
        else:
            stops = onsets + round(request.flicker * rate)
    ends = np.minimum(stops + round(latency * rate), lasts)
    kept = (marked >= 0) & (ends > np.maximum(onsets + round(latency * rate), 0))
    if not kept.any():
        raise InputError("no trial outlasts the visual latency. Check the layout's codes, --onset and --flicker.")
    if not kept.all():
        say(f"Left out {np.count_nonzero(~kept)} trials that have no EEG after the visual latency.")
    starts, ends = onsets[kept] - lead_in, ends[kept]
    fields = {
        "eeg": _trials(recording, starts, np.maximum(starts, firsts[kept]), ends),
        "sampling_rate": rate,
        "onset": lead_in,
        "latency": latency,
        "channels": [recording.names[column] for column in recording.columns("electrode")],
        "frequencies": layout.frequencies,
        "phases": layout.phases,
        "labels": labels[kept],
        "blocks": repeats_of(labels[kept]),
        "participant": recording.participant,
        "simulated": recording.origin == "simulated",
        "replayed": recording.origin == "replay",
    } | ({"lengths": ends - starts} if np.ptp(ends - starts) else {})
    return epochs_from({key: np.asarray(value) for key, value in fields.items()})


def later_start(recording: FileRecording, marked: Ints) -> float | None:
    """Seconds from these samples to OpenViBE's own mark of the flicker's start, if that comes later."""
    starts = [int(e.at) for account in recording.events for e in account.events if e.text == _OPENVIBE_START]
    delay = float(np.median(_next_after(marked - 1, starts) - marked)) / (recording.sampling_rate or np.inf)
    return round(delay, 3) if 0 < delay < _LONGEST_GUESS_SECONDS else None


def _flicker_ends(marked: Ints, onsets: Ints, seconds: Floats, exact: bool, rate: float, say: Say) -> Ints:
    """By the markers' own lengths, or else by the usual time to the next onset."""
    stated = (seconds > (0 if exact else LONGEST_PULSE_SECONDS)) & (seconds <= LONGEST_FLICKER_SECONDS)
    length = _usual_gap(onsets[marked >= 0], round(_LONGEST_GUESS_SECONDS * rate))
    if not stated.all():
        say(
            f"The file does not say how long the keys flickered, so flickers are taken to last {length / rate:.3f} s "
            "and to end by the next onset. Give --flicker SECONDS if you know it."
        )
    elif not exact:
        say(f"Flickers are taken to last as long as their markers, about {np.median(seconds):.3g} s.")
    ends = np.where(stated, marked + np.rint(np.where(stated, seconds, 0) * rate).astype(int), onsets + length)
    return np.asarray(np.minimum(ends, _next_after(onsets, onsets)))


def _next_after(onsets: Ints, samples: Sequence[int] | Ints) -> Ints:
    """For each onset the first of `samples` after it, or one beyond any recording."""
    ordered = np.append(np.sort(samples), 2**62)
    return ordered[np.searchsorted(ordered[:-1], onsets, side="right")]


def _usual_gap(onsets: Ints, longest: int) -> int:
    """The shortest of the ordinary gaps between onsets, so that jitter leaves the trials equal in length."""
    gaps = np.diff(onsets)
    return int(gaps[gaps >= 0.9 * np.median(gaps)].min(initial=longest)) if len(gaps) else longest


def _trials(recording: FileRecording, starts: Ints, firsts: Ints, ends: Ints) -> Floats:
    """(trials, channels, samples) from `starts` to `ends`, with EEG from `firsts` on. Padding repeats the edge."""
    shape = len(starts), len(recording.columns("electrode")), int((ends - starts).max())
    check_size("the trials", 4 * shape[0] * shape[1] * shape[2])
    eeg = np.empty(shape, np.float32)
    for trial, start, first, end in zip(eeg, starts.tolist(), firsts.tolist(), ends.tolist(), strict=True):
        trial[:] = np.pad(recording.eeg(first, end), ((0, 0), (first - start, start + shape[2] - end)), mode="edge")
    return eeg
