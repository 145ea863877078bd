"""From trials and source data to a `Matcher`."""

from collections.abc import Sequence

from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.auto import noise, sources
from ssvep_speller.decoding.auto.design import flicker_groups
from ssvep_speller.decoding.auto.matching import Matcher
from ssvep_speller.decoding.auto.response import Averages, ResponseModel, Structure, average
from ssvep_speller.decoding.auto.trials import LATENCY, Trials
from ssvep_speller.decoding.interface import Setup


def modelled_samples(setup: Setup) -> int:
    """Length of the templates: past the longest window, and enough to learn from long calibration trials."""
    return round((LATENCY + min(max(setup.windows[-1], 2.0), 8.0) + 0.07) * setup.sampling_rate)


class Fitting:
    """Holds what is known before calibration.

    Attributes:
        stand_in: Matches trials against source data alone; None if no source has the setup's channels.
    """

    def __init__(self, setup: Setup, source_data: Sequence[Epochs]) -> None:
        self._setup = setup
        self._rate = rate = setup.sampling_rate
        groups = flicker_groups(tuple(setup.frequencies), tuple(setup.phases), rate, modelled_samples(setup))
        generic = ResponseModel(groups, setup.frequencies, rate)
        self.knowledge = known = sources.study(setup, source_data, generic)
        self._model = ResponseModel(groups + known.groups, setup.frequencies, rate) if known.groups else generic
        self.stand_in = None
        if known.stand_in:
            whitener = noise.whitener_for(known.stand_in.background)
            averages = Averages(whitener.apply(known.stand_in.means).swapaxes(1, 2), known.stand_in.counts)
            response = generic.fit(averages, whitener, known.structure.display)
            self.stand_in = Matcher(whitener, response, known.structure.timing, setup, foreign=True)

    def examine(self, trials: Trials) -> Structure:
        """The timing and display of a calibration."""
        _, averages = self._average(trials)
        return self._model.structure(averages, self.knowledge.structure.timing.stretch, find_delay=True)

    def fit(self, trials: Trials, structure: Structure) -> Matcher:
        """Fit to today's trials, with the sources' waveforms among those to choose from."""
        whitener, averages = self._average(trials)
        response = self._model.fit(averages.in_model_time(structure.timing), whitener, structure.display)
        return Matcher(whitener, response, structure.timing, self._setup, foreign=False)

    def _average(self, trials: Trials) -> tuple[noise.Whitener, Averages]:
        whitener = noise.whitener_for(noise.measure(trials, self._rate))
        return whitener, average(trials, whitener, len(self._setup.frequencies), self._rate)
