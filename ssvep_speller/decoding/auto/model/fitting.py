"""From trials and source data to a `Matcher`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.alignment import MOST_DEAD_SHARE
from ssvep_speller.decoding.auto.model import noise, sources
from ssvep_speller.decoding.auto.model.averages import average
from ssvep_speller.decoding.auto.model.earlier import SourceAverages, pool, weigh_sessions
from ssvep_speller.decoding.auto.model.labelling import LabelSearch
from ssvep_speller.decoding.auto.model.matching import Matcher
from ssvep_speller.decoding.auto.model.response import ResponseModel
from ssvep_speller.decoding.auto.model.timing import Timing
from ssvep_speller.decoding.auto.model.trials import LATENCY, CleanTrial
from ssvep_speller.decoding.interface import Setup


def modelled_samples(setup: Setup) -> int:
    """Length of the templates: past the longest window, and enough to learn from long calibration trials."""
    return round((LATENCY + min(max(setup.windows[-1], 2.0), 8.0) + 0.07) * setup.sampling_rate)


@dataclass(frozen=True)
class Structure:
    """What is settled once rather than at every refit. `earlier` are the participant's sessions, as far as they fit."""

    timing: Timing
    earlier: SourceAverages | None = None


class TemplateFitter:
    """Holds what is known before calibration."""

    def __init__(self, setup: Setup, source_data: Sequence[Epochs]) -> None:
        self.setup, self._rate, samples = setup, setup.sampling_rate, modelled_samples(setup)
        self.summary = summary = sources.summarise(setup, source_data, samples)
        self.without_sources = ResponseModel(setup, samples)
        self._model = ResponseModel(setup, samples, summary.groups)
        # Waveforms taken from the very sessions that are fitted would fit their noise.
        self._without_own = ResponseModel(setup, samples, [group for group in summary.groups if group.name != "own"])
        self._expected = Timing(0, summary.stretch, self._model.lags)

    @cached_property
    def label_search(self) -> LabelSearch:
        """Without source data, which could hide a response that they do not fit."""
        return LabelSearch(self.without_sources, self.setup, self._expected)

    @cached_property
    def shapes(self) -> Floats | None:
        """(targets, samples, 8) the main waveforms of other people, unless the participant has their own."""
        groups = self.summary.groups
        return self._expected.to_recording(groups[0].columns[:, :, :8]) if groups and not self.summary.own else None

    def examine(self, trials: Sequence[CleanTrial], earlier: bool = True) -> Structure:
        """The timing of today's trials, and what the participant's earlier sessions add to them."""
        trials = self.on_channels(trials)
        background = noise.measure(trials, self._rate)
        whitener = noise.whitener_for(background)
        averages = average(trials, whitener, len(self.setup.frequencies), self._rate)
        timing = self._model.timing(averages, self.summary.stretch, find_delay=True)
        if not (earlier and self.summary.own):
            return Structure(timing)
        today = SourceAverages.of(averages.in_model_time(timing), whitener, background)
        weighed = weigh_sessions(self.without_sources, today, self.summary.own, self._rate)
        # Sessions from other electrodes are of more use as the participant's waveforms, which the model has.
        fits = any(each.weight == 1 for each in weighed)
        return Structure(timing, pool([each.averages for each in weighed if each.weight]) if fits else None)

    def fit(self, trials: Sequence[CleanTrial], structure: Structure) -> Matcher:
        """Fit to today's trials, with the sources' waveforms among those to choose from."""
        trials, earlier, model = self.on_channels(trials), structure.earlier, self._model
        background = noise.measure(trials, self._rate)
        whitener = noise.whitener_for(background.join(earlier.background) if earlier else background)
        averages = average(trials, whitener, len(self.setup.frequencies), self._rate).in_model_time(structure.timing)
        if earlier:
            averages, model = averages.join(earlier.whitened(whitener)), self._without_own
        return Matcher(whitener, model.fit(averages, whitener), structure.timing, self.setup, foreign=False)

    def fit_stored(self, stored: SourceAverages) -> Matcher:
        whitener = noise.whitener_for(stored.background)
        response = self.without_sources.fit(stored.whitened(whitener), whitener)
        return Matcher(whitener, response, self._expected, self.setup, foreign=True)

    def on_channels(self, trials: Sequence[CleanTrial]) -> list[CleanTrial]:
        """On the setup's channels. One that most of them lack, or most of the latest, is 0 in all."""
        picked = [trial.pick(self.setup.channels) for trial in trials]
        flat = np.array([~trial.eeg.any(axis=1) for trial in picked])
        kept = (np.maximum(flat.mean(axis=0), flat[-noise.MOST_TRIALS :].mean(axis=0)) <= MOST_DEAD_SHARE)[:, None]
        whole = kept.all() or not kept.any()
        return picked if whole else [replace(each, eeg=each.eeg * kept, lead_in=each.lead_in * kept) for each in picked]
