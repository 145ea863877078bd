"""From trials and source data to a `Matcher`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.auto import noise, sources
from ssvep_speller.decoding.auto.design import flicker_groups
from ssvep_speller.decoding.auto.matching import Matcher
from ssvep_speller.decoding.auto.response import Averages, ResponseModel, Structure, average
from ssvep_speller.decoding.auto.timing import Timing
from ssvep_speller.decoding.auto.trials import LATENCY, Trials
from ssvep_speller.decoding.interface import Setup

# Blocks of today's trials that source data can stand in for: the participant's own, and other people's.
_OWN_BLOCKS = 1.5
_OTHERS_BLOCKS = 0.2
_BORROWED_NOISE_SECONDS = 2.0


def modelled_samples(setup: Setup) -> int:
    """Length of the templates: past the longest window, and enough to learn from long calibration trials."""
    return round((LATENCY + np.clip(setup.windows[-1], 2.0, 8.0) + 0.07) * setup.sampling_rate)


class Fitting:
    """Holds what is known before calibration.

    Attributes:
        stand_in: Matches trials against source data alone; None if no source has the setup's channels.
        structure: That of `stand_in`, or else the default.
    """

    def __init__(self, setup: Setup, source_data: Sequence[Epochs]) -> None:
        self._rate = rate = setup.sampling_rate
        self._targets = len(setup.frequencies)
        groups = flicker_groups(tuple(setup.frequencies), tuple(setup.phases), rate, modelled_samples(setup))
        generic = ResponseModel(groups, setup.frequencies, rate)
        self.knowledge = known = sources.study(setup, source_data, generic)
        self._model = ResponseModel(groups + known.groups, setup.frequencies, rate) if known.groups else generic
        self.structure = Structure(Timing(0, known.stretch))
        self.stand_in = None
        if known.stand_in:
            whitener = noise.whitener_for(known.stand_in.background)
            averages = known.stand_in.averages(whitener)
            structure = generic.structure(averages, whitener, stretch=0.0, find_delay=False)
            self.structure = replace(structure, timing=self.structure.timing)
            response = generic.fit(averages, whitener, structure)
            self.stand_in = Matcher(whitener, response, self.structure.timing, rate, foreign=True)

    def find_structure(self, trials: Trials) -> Structure:
        """The timing and display of a calibration."""
        whitener = noise.whitener_for(noise.measure(trials, self._rate))
        averages = average(trials, whitener, self._targets, self._rate)
        return self._model.structure(averages, whitener, self.knowledge.stretch, find_delay=True)

    def fit(self, trials: Trials, structure: Structure, likeness: float) -> Matcher:
        """Fit to today's trials, and to the stand-in as far as today's amplitude in it, `likeness`, warrants."""
        background = noise.measure(trials, self._rate)
        stand_in = self.knowledge.stand_in
        if stand_in:
            background = background.blend(stand_in.background, _BORROWED_NOISE_SECONDS * self._rate)
        whitener = noise.whitener_for(background)
        averages = average(trials, whitener, self._targets, self._rate).in_model_time(structure.timing)
        if stand_in and likeness > 0:
            earlier = stand_in.averages(whitener)
            blocks = (_OWN_BLOCKS if self.knowledge.personal else _OTHERS_BLOCKS) * min(likeness, 1) ** 2
            counts = earlier.counts * blocks / max(earlier.counts.max(), 2 * blocks)
            scale = likeness * background.level / stand_in.background.level
            averages = averages.join(Averages(earlier.means * scale, counts))
        response = self._model.fit(averages, whitener, structure)
        return Matcher(whitener, response, structure.timing, self._rate, foreign=False)
