"""What source data say before the participant has calibrated: likely waveforms, and a stand-in calibration."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssvep_speller.core import channels
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.auto import noise
from ssvep_speller.decoding.auto.design import Group, principal
from ssvep_speller.decoding.auto.noise import Background, Whitener
from ssvep_speller.decoding.auto.response import Averages, ResponseModel, average
from ssvep_speller.decoding.auto.timing import Timing
from ssvep_speller.decoding.auto.trials import from_epochs
from ssvep_speller.decoding.interface import Setup

_SECONDS = 2.0
_MOST_TRIALS = 400
_COMPONENTS = 3
_SHIFTS = (-0.016, -0.008, 0.0, 0.008, 0.016)
_MOST_COLUMNS = 60
_POWER = 3.0
# A source whose fitted response holds less energy than this, in units of its noise, shows none.
_LEAST_ENERGY = 60.0


@dataclass(frozen=True, eq=False)
class Recording:
    """Source data in the setup's channels, reduced to what a fit needs.

    Attributes:
        means: (targets, channels, samples) average trials in model time, in the unit of `background`.
        counts: (targets, samples) trials behind them.
    """

    means: Floats
    counts: Floats
    background: Background

    def averages(self, whitener: Whitener) -> Averages:
        """The means as that whitener sees them."""
        return Averages(whitener.apply(self.means).swapaxes(1, 2), self.counts)


@dataclass(frozen=True, eq=False)
class Knowledge:
    """All that is kept of the source data.

    Attributes:
        groups: Waveforms of the participant's earlier sessions, and of other people, the closest first.
        stand_in: The participant's earlier sessions pooled, or else other people's; None without common channels.
        personal: Whether `stand_in` is the participant's own.
        stretch: The sources' typical `Timing.stretch`.
    """

    groups: tuple[Group, ...] = ()
    stand_in: Recording | None = None
    personal: bool = False
    stretch: float = 0.0
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _Source:
    own: bool
    waveforms: Floats
    stretch: float
    recording: Recording | None


def study(setup: Setup, sources: Sequence[Epochs], model: ResponseModel) -> Knowledge:
    """Fit every source on its own, leave out those without a phase-locked response, and summarise the rest."""
    fitted = [_fit(epochs, setup, model) for epochs in sources]
    notes = tuple(
        f"Source data {epochs.name} show no response locked to their labels, and were left out."
        for epochs, source in zip(sources, fitted, strict=True)
        if source is None
    )
    own = [source for source in fitted if source and source.own]
    others = [source for source in fitted if source and not source.own]
    if not own + others:
        return Knowledge(notes=notes)
    rate = setup.sampling_rate
    groups = tuple(_waveforms(name, part, rate) for name, part in (("own", own), ("others", others)) if part)
    mine, theirs = ([source.recording for source in part if source.recording] for part in (own, others))
    stand_in = _pool(mine or theirs) if mine or theirs else None
    stretch = float(np.median([source.stretch for source in own or others]))
    return Knowledge(groups, stand_in, bool(mine), stretch, notes)


def _fit(epochs: Epochs, setup: Setup, model: ResponseModel) -> _Source | None:
    rate = setup.sampling_rate
    complete = len(channels.shared(setup.channels, epochs.channels)) == len(setup.channels)
    epochs = epochs.take(np.arange(len(epochs))[-_MOST_TRIALS:])
    trials = from_epochs(epochs.pick(setup.channels) if complete else epochs, setup.mains, _SECONDS)
    if trials is None or np.isnan(epochs.phases).any():
        return None
    background = noise.measure(trials, rate)
    whitener = noise.whitener_for(background)
    averages = average(trials, whitener, len(setup.frequencies), rate)
    structure = model.structure(averages, whitener, stretch=0.0, find_delay=False)
    averages = averages.in_model_time(structure.timing)
    response = model.fit(averages, whitener, structure)
    seen = response.flicker[:, : averages.counts.shape[1]]
    energy = np.einsum("kt,ktr,ktr->", averages.counts[:, : seen.shape[1]], seen, seen)
    if energy < _LEAST_ENERGY:
        return None
    waveforms = response.flicker[:, :, :_COMPONENTS] / np.sqrt(energy / averages.counts.sum(), dtype=np.float32)
    recording = Recording(whitener.undo(averages.means.swapaxes(1, 2)), averages.counts, background)
    own = bool(setup.participant) and epochs.participant == setup.participant
    return _Source(own, waveforms, structure.timing.stretch, recording if complete else None)


def _waveforms(name: str, sources: Sequence[_Source], rate: float) -> Group:
    """The principal waveforms of the sources, each also a little earlier and later."""
    columns = principal(np.concatenate([source.waveforms for source in sources], axis=2), rate, _MOST_COLUMNS)
    shifted = [Timing(round(shift * rate)).to_recording(columns) for shift in _SHIFTS]
    return Group(name, principal(np.concatenate(shifted, axis=2), rate, _MOST_COLUMNS), _POWER)


def _pool(recordings: Sequence[Recording]) -> Recording:
    """All recordings as one, each brought to the first one's level."""
    background = recordings[0].background
    pooled = Averages(recordings[0].means.swapaxes(1, 2), recordings[0].counts)
    for recording in recordings[1:]:
        scale = recordings[0].background.level / recording.background.level
        pooled = pooled.join(Averages(recording.means.swapaxes(1, 2) * scale, recording.counts))
        background = background.blend(recording.background, recording.background.samples)
    return replace(recordings[0], means=pooled.means.swapaxes(1, 2), counts=pooled.counts, background=background)
