"""Telling whether two recordings hold the same trial.

A copy may be rounded, scaled, inverted, cut elsewhere, or have other channels and another rate. So a fingerprint is
only whether the EEG rises or falls at each of 48 samples in a row, and trials that share one are then compared.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ssvep_speller.core.arrays import Bools, Floats, Ints
from ssvep_speller.core.channels import occipital
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.resampling import resample_epochs, working_step

_BITS = 48
# One fingerprint in 8 is kept. They are chosen by their value, so every cut of a trial keeps the same ones.
_SCRAMBLE, _KEPT_BELOW = np.uint64(0x9E3779B97F4A7C15), np.uint64(2**61)
_MOST_CANDIDATES = 3
_LEAST_CORRELATION = 0.99


@dataclass(frozen=True, eq=False)
class _Fingerprints:
    """`words` ascend, and each begins at its sample, counted from the onset, of its trial of `epochs`."""

    epochs: Epochs
    words: Ints
    trials: Ints
    samples: Ints


class TrialIndex:
    """The trials of some recordings, among which copies are looked for. Labels play no part."""

    def __init__(self, *recordings: Epochs) -> None:
        self._known = [_fingerprints(epochs, _working_rate(epochs)) for epochs in recordings]

    def add(self, epochs: Epochs) -> None:
        self._known.append(_fingerprints(epochs, _working_rate(epochs)))

    def originals(self, epochs: Epochs) -> dict[int, tuple[str, int]]:
        """For each of these trials that is a copy: the name of the recording that has it, and its number there."""
        found: dict[int, tuple[str, int]] = {}
        at_rate: dict[float, _Fingerprints] = {}
        for known in self._known:
            rate = known.epochs.sampling_rate
            # A file may state the rate rounded, or the nominal one for the true one.
            rate = _working_rate(epochs) if abs(_working_rate(epochs) / rate - 1) < 0.002 else rate
            other = at_rate[rate] = at_rate.get(rate) or _fingerprints(epochs, rate)
            found = {trial: (known.epochs.name, twin) for trial, twin in _twins(other, known).items()} | found
        return found


def repeated_trials(epochs: Epochs) -> list[int]:
    """The trials that are copies of an earlier one of the same recording and label, as after joining a file twice."""
    labels = np.zeros(len(epochs), int) if epochs.labels is None else epochs.labels
    known = _fingerprints(epochs, _working_rate(epochs))
    return sorted(_twins(known, known, lambda trials, twins: (twins < trials) & (labels[twins] == labels[trials])))


def _working_rate(epochs: Epochs) -> float:
    return epochs.sampling_rate / working_step(epochs.sampling_rate)


def _fingerprints(epochs: Epochs, rate: float) -> _Fingerprints:
    if (chosen := occipital(epochs.channels)) != epochs.channels:
        epochs = epochs.pick(chosen)
    if rate != epochs.sampling_rate:
        epochs = resample_epochs(replace(epochs, eeg=_held(epochs.eeg)), rate)
    words, trials, samples = [np.empty(0, np.int64)], [np.empty(0, np.int32)], [np.empty(0, np.int32)]
    for trial in range(len(epochs)):
        slopes = _slopes(epochs, trial)
        if slopes.shape[1] < _BITS:
            continue
        word, lost = (slopes > 0).astype(np.uint64), np.isnan(slopes)
        for bits in (1, 2, 4, 8, 16, 16):
            word = word[:, :-bits] << np.uint64(bits) | word[:, bits:] & np.uint64(2**bits - 1)
            lost = lost[:, :-bits] | lost[:, bits:]
        # An inverted copy gets the same words, and a flat stretch gets 0.
        word = np.minimum(word, word ^ np.uint64(2**_BITS - 1))
        rows, columns = np.nonzero((word * _SCRAMBLE < _KEPT_BELOW) & (word > 0) & ~lost)
        words.append(word[rows, columns].astype(np.int64))
        trials.append(np.full(len(rows), trial, np.int32))
        samples.append(columns.astype(np.int32))
    order = np.argsort(np.concatenate(words), kind="stable")
    return _Fingerprints(
        epochs, np.concatenate(words)[order], np.concatenate(trials)[order], np.concatenate(samples)[order]
    )


def _held(eeg: Floats) -> Floats:
    """(..., samples) with each lost sample replaced by the last one before it."""
    if (finite := np.isfinite(eeg)).all():
        return eeg
    last = np.maximum.accumulate(np.where(finite, np.arange(eeg.shape[-1]), finite.argmax(axis=-1)[..., None]), axis=-1)
    held: Floats = np.nan_to_num(np.take_along_axis(eeg, last, axis=-1), posinf=0, neginf=0)
    return held


def _slopes(epochs: Epochs, trial: int) -> Floats:
    """(channels, samples) changes from the onset on, without the mains, which is alike in all trials.

    They are NaN around a lost sample. Any value in its place would leave a spike, and all spikes are alike too.
    """
    rate = epochs.sampling_rate
    notches = [[1, -2 * np.cos(2 * np.pi * line / rate), 1] for line in (50, 60, 100, 120) if line < rate / 2]
    taps = reduce(np.convolve, notches, np.array([1.0, -1.0]))
    raw = epochs.eeg[trial, :, epochs.onset : epochs.ends[trial]].astype(float)
    eeg: Floats = np.where(np.isfinite(raw), raw, np.nan)
    if eeg.shape[1] < len(taps):
        return eeg[:, :0]
    slopes: Floats = sliding_window_view(eeg - np.nan_to_num(eeg[:, :1]), len(taps), axis=1) @ taps
    return slopes


def _twins(
    one: _Fingerprints, other: _Fingerprints, may_pair: Callable[[Ints, Ints], Bools] | None = None
) -> dict[int, int]:
    """For each trial of `one` that `other` has too, its number there. `may_pair` takes trial numbers of the two."""
    first, after = (np.searchsorted(other.words, one.words, side) for side in ("left", "right"))
    votes: defaultdict[int, defaultdict[tuple[int, int], list[int]]] = defaultdict(lambda: defaultdict(list))
    for nth in range(_MOST_CANDIDATES):
        here = np.flatnonzero(first + nth < after)
        if may_pair:
            here = here[may_pair(one.trials[here], other.trials[first[here] + nth])]
        there = first[here] + nth
        columns = one.trials[here], one.samples[here], other.trials[there], other.samples[there]
        for trial, sample, twin, twin_sample in np.column_stack(columns).tolist():
            votes[trial][twin, twin_sample - sample].append(sample)
    twins = {}
    for trial, candidates in votes.items():
        slopes = np.nan_to_num(_slopes(one.epochs, trial))
        for (twin, lag), samples in sorted(candidates.items(), key=lambda each: -len(each[1]))[:_MOST_CANDIDATES]:
            start, stop = min(samples), max(samples) + _BITS
            if _same(slopes, start, stop, np.nan_to_num(_slopes(other.epochs, twin)[:, start + lag : stop + lag])):
                twins[trial] = twin
                break
    return twins


def _same(trial: Floats, start: int, stop: int, other: Floats) -> bool:
    """Whether `other` is that stretch of the (channels, samples) trial, in at least half of the channels."""
    alike = np.abs(_unit(trial[:, start:stop]) @ _unit(other).T).max(axis=1)
    row = np.argsort(-alike)[(min(np.count_nonzero(each.any(axis=1)) for each in (trial, other)) - 1) // 2]
    if alike[row] < _LEAST_CORRELATION:
        return False
    # Two trials with a response and hardly any noise are alike too, but no more so than the cycles within one.
    stretches = _unit(sliding_window_view(trial[row], _BITS))
    elsewhere = np.abs(np.arange(len(stretches)) - start) > 2
    return bool(1 - alike[row] < 0.1 * (1 - np.abs(stretches[elsewhere] @ stretches[start]).max(initial=0)))


def _unit(rows: Floats) -> Floats:
    unit: Floats = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), np.finfo(float).tiny)
    return unit
