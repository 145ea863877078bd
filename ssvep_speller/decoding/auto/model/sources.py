"""What source data say before the participant has calibrated: likely waveforms, and pooled templates."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np

from ssvep_speller.core import channels
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs, NamedArrays, StoredEpochs, is_self_labelled
from ssvep_speller.decoding.auto.model import noise
from ssvep_speller.decoding.auto.model.averages import Averages, average
from ssvep_speller.decoding.auto.model.design import WaveformGroup, in_alpha_band, principal
from ssvep_speller.decoding.auto.model.earlier import SourceAverages
from ssvep_speller.decoding.auto.model.noise import NoiseMoments
from ssvep_speller.decoding.auto.model.people import pool_people
from ssvep_speller.decoding.auto.model.response import ResponseModel
from ssvep_speller.decoding.auto.model.timing import Timing
from ssvep_speller.decoding.auto.model.trials import LATENCY, LEARNED_SECONDS, from_epochs
from ssvep_speller.decoding.interface import Setup

_MOST_TRIALS = 400
_COMPONENTS = 4
_SHIFTS = (-0.016, -0.008, 0.0, 0.008, 0.016)
_MOST_COLUMNS = 60
_POWER = 3.0
# The search for a source's stretch is most of its cost, so after this many people the rest share their verdict.
_MOST_SEARCHES = 8
# A source whose fitted response holds less energy than this, in units of its noise, shows none.
_LEAST_ENERGY = 60.0
# A few trials need only this and 1 for each. Noise reaches about 25, and 12 trials of a weak responder 60.
_NOISE_ENERGY = 30.0
_CLEAR_PEAK = 2.0


@dataclass(frozen=True, eq=False)
class SourceSummary:
    """All that is kept of the source data.

    Attributes:
        groups: Waveforms of the participant's earlier sessions, and of other people, the closest first.
        own: The participant's earlier sessions that have the setup's channels, the likeliest to fit today first.
        others: Likewise of other people, pooled; None if there are none, or if there are `own`.
        stretch: That of a typical source's `Timing`.
    """

    groups: tuple[WaveformGroup, ...] = ()
    own: tuple[SourceAverages, ...] = ()
    others: SourceAverages | None = None
    stretch: float = 0.0
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _FittedSource:
    waveforms: Floats
    stretch: float
    recording: SourceAverages | None


def summarise(setup: Setup, sources: Sequence[Epochs], samples: int) -> SourceSummary:
    """Fit every source on its own, leave out those without a phase-locked response, and summarise the rest."""
    own: list[_FittedSource] = []
    others: list[_FittedSource] = []
    notes: tuple[str, ...] = ()
    mine = [epochs for epochs in sources if setup.participant and epochs.participant == setup.participant]
    # The newest come last, and are the likeliest unless their electrodes or flicker are known to be others.
    mine.sort(key=lambda epochs: _as_today(epochs, setup))
    for kind, recordings in ((own, mine[::-1]), (others, [epochs for epochs in sources if epochs not in mine])):
        for epochs in recordings:
            stretch = _typical(kind[:_MOST_SEARCHES]) if len(kind) >= _MOST_SEARCHES else None
            if source := _studied(epochs, setup, samples, stretch):
                kind.append(source)
            elif not is_self_labelled(epochs):
                notes += (f"Source data {epochs.name} show no response locked to their labels, and were left out.",)
    if not own and not others:
        return SourceSummary(notes=notes)
    rate = setup.sampling_rate
    groups = tuple(_waveforms(name, kind, rate) for name, kind in (("own", own), ("others", others)) if kind)
    sessions, people = ([source.recording for source in kind if source.recording] for kind in (own, others))
    pooled = pool_people(people, rate) if people and not sessions else None
    return SourceSummary(groups, tuple(sessions), pooled, _typical(own or others), notes)


def _as_today(epochs: Epochs, setup: Setup) -> tuple[bool, bool]:
    same_electrodes = len({epochs.electrode, setup.electrode} - {"unknown"}) < 2
    return same_electrodes, epochs.stimulus.flickers_like(setup.stimulus)


def _studied(epochs: Epochs, setup: Setup, samples: int, stretch: float | None) -> _FittedSource | None:
    """As `_fit`, but a stored session is fitted only once. The key holds all that the fit depends on."""
    if not isinstance(epochs, StoredEpochs):
        return _fit(epochs, setup, samples, stretch)
    arrays = (epochs.eeg, epochs.labels, epochs.ends, epochs.phases, setup.frequencies, setup.phases)
    checksums = [zlib.crc32(np.ascontiguousarray(array).data) for array in arrays]
    about = epochs.eeg.shape, epochs.onset, epochs.latency, epochs.channels, epochs.stimulus
    key = repr((checksums, about, setup.channels, setup.sampling_rate, samples, stretch))
    return _unpacked(epochs.remembered(key, lambda: _packed(_fit(epochs, setup, samples, stretch))))


def _packed(source: _FittedSource | None) -> NamedArrays:
    if source is None:
        return {}
    found, recording = {"waveforms": source.waveforms, "stretch": source.stretch}, source.recording
    return (
        found | {"means": recording.means, "counts": recording.counts} | vars(recording.background)
        if recording
        else found
    )


def _unpacked(found: NamedArrays) -> _FittedSource | None:
    if not found:
        return None
    recording = None
    if "means" in found:
        background = NoiseMoments(found["lagged"], found["in_band"], float(found["samples"]))
        recording = SourceAverages(found["means"], found["counts"], background)
    return _FittedSource(found["waveforms"], float(found["stretch"]), recording)


def _fit(epochs: Epochs, setup: Setup, samples: int, stretch: float | None) -> _FittedSource | None:
    rate = setup.sampling_rate
    complete = len(channels.shared(setup.channels, epochs.channels)) == len(setup.channels)
    if len(epochs) > _MOST_TRIALS:
        epochs = epochs.take(np.arange(len(epochs))[-_MOST_TRIALS:])
    # Sources may come from a country with the other mains frequency.
    trials = from_epochs(epochs.pick(setup.channels) if complete else epochs, None, LATENCY + LEARNED_SECONDS)
    if not trials or np.isnan(epochs.phases).any():
        return None
    background = noise.measure(trials, rate)
    whitener = noise.whitener_for(background)
    # These averages will be matched under other whiteners, so they must keep their true patterns.
    averages = average(trials, whitener, len(setup.frequencies), rate, even=False)
    if _mislabelled(averages, setup.frequencies, rate):
        return None
    model = ResponseModel(replace(setup, stimulus=epochs.stimulus), samples)
    stretch = model.timing(averages, stretch=0.0, find_delay=False).stretch if stretch is None else stretch
    averages = averages.in_model_time(Timing(0, stretch, model.lags))
    response = model.fit(averages, whitener)
    seen = response.flicker[:, : averages.counts.shape[1]]
    energy = float(np.tensordot(averages.counts, seen**2).sum())
    if energy < min(_NOISE_ENERGY + len(trials), _LEAST_ENERGY):
        return None
    waveforms = response.flicker[:, :, :_COMPONENTS] / float(np.sqrt(energy / averages.counts.sum()))
    recording = SourceAverages.of(averages, whitener, background)
    return _FittedSource(waveforms, stretch, recording if complete else None)


def _mislabelled(averages: Averages, frequencies: Floats, rate: float) -> bool:
    """Whether many targets show a clear response, but mostly at the frequency of another target."""
    present = np.flatnonzero(averages.counts.any(axis=1))
    counts = averages.counts[present]
    lines = np.outer(frequencies, (1, 2, 3))
    telling = (lines < rate / 2) & ~in_alpha_band(lines)
    waves = np.exp(2j * np.pi * np.outer(np.arange(counts.shape[1]) / rate, lines)) * telling.ravel()
    sums = np.multiply(averages.means[present], counts[:, :, None], dtype=np.float32).swapaxes(1, 2)
    power = (sums @ waves.astype(np.complex64).view(np.float32)) ** 2 / counts.sum(axis=1)[:, None, None]
    power = power.reshape(len(present), -1, len(frequencies), 6).sum(axis=(1, 3)) / np.maximum(telling.sum(axis=1), 1)
    clear = power.max(axis=1) > _CLEAR_PEAK * np.median(power, axis=1)
    right = frequencies[power.argmax(axis=1)] == frequencies[present]
    return bool((clear & ~right).sum() > max(3 * (clear & right).sum(), len(present) / 3))


def _typical(sources: Sequence[_FittedSource]) -> float:
    return median_low(source.stretch for source in sources)


def _waveforms(name: str, sources: Sequence[_FittedSource], rate: float) -> WaveformGroup:
    """The principal waveforms of the sources, each also a little earlier and later."""
    targets, length, _ = sources[0].waveforms.shape
    reach = round(max(_SHIFTS) * rate)

    def joined(target: int, samples: int) -> Floats:
        return np.hstack([source.waveforms[target, :samples] for source in sources])

    padded = np.pad(principal(joined, targets, length, rate, _MOST_COLUMNS), ((0, 0), (reach, reach), (0, 0)))

    def shifted(target: int, samples: int) -> Floats:
        return np.hstack([padded[target, reach + round(shift * rate) :][:samples] for shift in _SHIFTS])

    return WaveformGroup(name, principal(shifted, targets, length, rate, _MOST_COLUMNS), _POWER)
