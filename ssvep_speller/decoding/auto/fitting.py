"""From trials and source data to a `Matcher`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.auto import noise, sources
from ssvep_speller.decoding.auto.averages import Averages, average
from ssvep_speller.decoding.auto.earlier import SourceAverages, pool, weigh_sessions
from ssvep_speller.decoding.auto.matching import Matcher
from ssvep_speller.decoding.auto.pooled import PooledTemplates, set_ups
from ssvep_speller.decoding.auto.response import ResponseModel, Structure
from ssvep_speller.decoding.auto.trials import LATENCY, CleanTrial
from ssvep_speller.decoding.interface import Setup


def modelled_samples(setup: Setup) -> int:
    """Length of the templates: past the longest window, and enough to learn from long calibration trials."""
    return round((LATENCY + min(max(setup.windows[-1], 2.0), 8.0) + 0.07) * setup.sampling_rate)


@dataclass(frozen=True)
class _WithEarlier(Structure):
    """`earlier` is the participant's earlier sessions, aligned with the examined trials and weighed by them."""

    earlier: SourceAverages | None = None


class TemplateFitter:
    """Holds what is known before calibration.

    Attributes:
        expected: The structure of today's trials, until some have been examined.
    """

    def __init__(self, setup: Setup, source_data: Sequence[Epochs]) -> None:
        self._setup = setup
        self._rate = setup.sampling_rate
        samples = modelled_samples(setup)
        self.summary = summary = sources.summarise(setup, source_data, samples)
        self.model = ResponseModel(setup, samples, summary.groups)
        self.without_sources = ResponseModel(setup, samples)
        # Waveforms taken from the very sessions that are fitted would fit their noise.
        self._without_own = ResponseModel(setup, samples, [group for group in summary.groups if group.name != "own"])
        self.expected = replace(summary.structure, timing=replace(summary.structure.timing, lags=self.model.lags))

    @cached_property
    def pooled_templates(self) -> PooledTemplates | None:
        """Of the participant's earlier sessions, or else of other people; None if no source has the channels."""
        summary, display = self.summary, self.summary.structure.display
        pools = (
            [(summary.others, 1.0)]
            if summary.others
            else set_ups(self.without_sources, display, summary.own, self._rate)
        )
        whiteners, matchers = [noise.whitener_for(pooled.background) for pooled, _ in pools], []
        for (pooled, _), whitener in zip(pools, whiteners, strict=True):
            response = self.without_sources.fit(pooled.whitened(whitener), whitener, display)
            matchers.append(Matcher(whitener, response, self.expected.timing, self._setup, foreign=True))
        return PooledTemplates(matchers, whiteners, [votes for _, votes in pools]) if pools else None

    def examine(self, trials: Sequence[CleanTrial]) -> Structure:
        """The timing and display of a calibration, and what the participant's earlier sessions add to it."""
        background = noise.measure(trials, self._rate)
        whitener = noise.whitener_for(background)
        averages = self._average(trials, whitener)
        found = self.model.structure(averages, self.summary.structure.timing.stretch, find_delay=True)
        if not self.summary.own:
            return found
        today = SourceAverages.of(averages.in_model_time(found.timing), whitener, background)
        weighed = weigh_sessions(self.without_sources, found.display, today, self.summary.own, self._rate)
        # Sessions from other electrodes are of more use as the participant's waveforms, which `model` has.
        if all(each.weight < 1 for each in weighed):
            return found
        return _WithEarlier(found.timing, found.display, pool([each.averages for each in weighed if each.weight]))

    def fit(self, trials: Sequence[CleanTrial], structure: Structure) -> Matcher:
        """Fit to today's trials, with the sources' waveforms among those to choose from."""
        earlier = structure.earlier if isinstance(structure, _WithEarlier) else None
        background = noise.measure(trials, self._rate)
        whitener = noise.whitener_for(background.join(earlier.background, 1.0) if earlier else background)
        averages = self._average(trials, whitener).in_model_time(structure.timing)
        model = self.model
        if earlier:
            averages, model = averages.join(earlier.whitened(whitener)), self._without_own
        response = model.fit(averages, whitener, structure.display)
        return Matcher(whitener, response, structure.timing, self._setup, foreign=False)

    def _average(self, trials: Sequence[CleanTrial], whitener: noise.Whitener) -> Averages:
        return average(trials, whitener, len(self._setup.frequencies), self._rate)
