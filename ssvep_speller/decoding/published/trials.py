"""From labelled raw trials to filtered windows of one length, and their statistics per target."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ssvep_speller.core import channels as channel_names
from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding import linalg
from ssvep_speller.decoding.published.context import Context

_OFTEN_VALUES = 100_000


@dataclass(frozen=True, eq=False)
class TrialSummary:
    """All that most methods need of a set of trials. Targets without trials are zero throughout.

    Attributes:
        means: (M, K, C, N) mean trial.
        evoked: (M, K, C, C) covariance of the mean trial.
        total: (M, K, C, C) mean covariance of single trials.
        counts: (K,) trials.
    """

    means: Floats
    evoked: Floats
    total: Floats
    counts: Floats

    @property
    def present(self) -> Floats:
        """(K,) 1 for a target that has trials, else 0."""
        return np.minimum(self.counts, 1.0)

    def normalised(self) -> Self:
        """Scaled to unit power in the first band, so that recordings in any unit can be combined."""
        power = np.trace(self.total[0], axis1=1, axis2=2).sum() / self.present.sum() or 1.0
        return replace(self, means=self.means / np.sqrt(power), evoked=self.evoked / power, total=self.total / power)


@dataclass(frozen=True, eq=False)
class FilteredTrials:
    """Filtered calibration windows.

    Attributes:
        data: (M, trials, C, samples + spare); the spare samples after the window are for TDCA's delays.
        labels: (trials,).
        repeats: (trials,) 0 for a target's first trial, 1 for its second. Copies of a trial share its number.
    """

    data: Floats
    labels: Ints
    repeats: Ints
    samples: int
    targets: int

    @cached_property
    def means(self) -> Floats:
        """(M, K, C, samples + spare)."""
        return self._by_target(self.data)

    @cached_property
    def summary(self) -> TrialSummary:
        means = self.means[..., : self.samples]
        total = self._by_target(linalg.covariance(self.data[..., : self.samples]))
        counts = np.bincount(self.labels, minlength=self.targets).astype(float)
        return TrialSummary(means, linalg.covariance(means), total, counts)

    def _by_target(self, values: Floats) -> Floats:
        """(M, K, a, b) means of (M, trials, a, b) values."""
        sums = np.zeros((len(values), self.targets, *values.shape[2:]))
        for trial, label in enumerate(self.labels):
            sums[:, label] += values[:, trial]
        sums /= np.maximum(np.bincount(self.labels, minlength=self.targets), 1)[:, None, None]
        return sums

    def without(self, repeat: int) -> Self:
        kept = self.repeats != repeat
        return replace(self, data=self.data[:, kept], labels=self.labels[kept], repeats=self.repeats[kept])


def labels_of(epochs: Epochs) -> Ints:
    """(trials,). Aligned data always have labels."""
    return np.asarray(epochs.labels)


def repeats_of(labels: Ints) -> Ints:
    """(trials,) how many earlier trials have the same label."""
    order = np.argsort(labels, kind="stable")
    repeats = np.empty(len(labels), dtype=int)
    repeats[order] = np.arange(len(labels)) - np.searchsorted(labels[order], labels[order])
    return repeats


def pool(recordings: Sequence[Epochs], channels: Sequence[str], kept: Sequence[str], longest: int) -> Epochs:
    """Recordings as one, lined up at the start of their windows and cut `longest` samples after it.

    The result has `channels`, of which those not `kept` are zero. Every recording must have the kept ones.
    """
    start = min(epochs.start for epochs in recordings)
    lengths = np.concatenate([start + np.minimum(e.ends - e.start, longest) for e in recordings])
    kind = np.result_type(np.float32, *(epochs.eeg for epochs in recordings))
    eeg = np.zeros((len(lengths), len(channels), lengths.max()), kind)
    first = 0
    for epochs in recordings:
        part = epochs.eeg[:, channel_names.find(epochs.channels, kept), epochs.start - start :][..., : eeg.shape[2]]
        eeg[first : first + len(epochs), channel_names.find(channels, kept), : part.shape[2]] = part
        first += len(epochs)
    labels = np.concatenate([labels_of(epochs) for epochs in recordings])
    return replace(
        recordings[0],
        eeg=eeg,
        channels=tuple(channels),
        onset=start,
        latency=0.0,
        labels=labels,
        blocks=None,
        lengths=lengths,
    )


def reach(labels: Ints, lengths: Ints, needed: int = 1) -> int:
    """The greatest of the (trials,) lengths that leaves every target `needed` trials, or all that it has."""
    return min(int(np.sort(lengths[labels == label])[-needed:][0]) for label in np.unique(labels))


def filtered(context: Context, epochs: Epochs, eeg: Floats, bands: int | None = None) -> Floats:
    """(M, ..., samples from the window's start) for raw `eeg` of these epochs, given no more lead-in than live."""
    skipped = max(0, epochs.start - context.setup.start)
    # Whole recordings tend to come in one length, whether they are stored people or the folds of a calibration.
    return context.bank.apply(eeg[..., skipped:], epochs.start - skipped, eeg.size > _OFTEN_VALUES, bands)


def cut(context: Context, epochs: Epochs, samples: int, needed: int = 1, spare: int = 0) -> FilteredTrials:
    """Windows of that many samples, or of fewer if a target would otherwise have less than `needed` trials.

    Shorter trials are left out. Each is filtered up to its window's end, as a trial to be decoded is, and spare
    samples that were not recorded are zero.
    """
    labels, lengths = labels_of(epochs), epochs.ends - epochs.start
    samples = min(samples, reach(labels, lengths, needed))
    kept = lengths >= samples
    recorded = min(samples + spare, int(lengths[kept].min()))
    data = filtered(context, epochs, epochs.eeg[slice(None) if kept.all() else kept, :, : epochs.start + recorded])
    if recorded < samples + spare:
        data = np.pad(data, [(0, 0)] * 3 + [(0, samples + spare - recorded)])
    return FilteredTrials(data, labels[kept], repeats_of(labels[kept]), samples, context.targets)


def summarise_source(context: Context, epochs: Epochs, samples: int | None = None) -> TrialSummary:
    """A source's summary at unit power, with means of `samples` or else `context.span` samples."""
    samples = samples or context.span
    summary = cut(context, epochs, samples).summary.normalised()
    return replace(summary, means=context.continued(summary.means, samples))
