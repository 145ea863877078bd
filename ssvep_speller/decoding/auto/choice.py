"""Choosing the decoder that the data support, and telling the operator what to expect of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.auto import validation
from ssvep_speller.decoding.auto.blind import BlindMatcher
from ssvep_speller.decoding.auto.decoder import CalibratedDecoder, Calibration, FrequencyDecoder
from ssvep_speller.decoding.auto.fitting import TemplateFitter, modelled_samples
from ssvep_speller.decoding.auto.fusion import fit_fusion
from ssvep_speller.decoding.auto.matching import JITTERS
from ssvep_speller.decoding.auto.response import Structure
from ssvep_speller.decoding.auto.self_taught import SelfTaughtDecoder
from ssvep_speller.decoding.auto.trials import LATENCY, CleanTrial, from_epochs, targets_of
from ssvep_speller.decoding.interface import Decoder, FitReport, Fitter, Setup

_CALIBRATION_SECONDS = 3.0
_BLIND_SHAPES = 8
_FEWEST_TO_VALIDATE = 3
_FEWEST_TO_REPORT = 8
# Log odds by which frequency alone must explain the labels better than templates do, and than chance does.
_UNLOCKED_ODDS = 3.0
# The share of trials in which the eyes may be on another key. A few of those must not condemn the templates.
_ASTRAY = 0.05
_NOT_LOCKED = (
    "The calibration trials are not phase-locked to their markers, so targets are told apart by frequency alone, "
    "which is slower. Check the markers with `speller timing`."
)
_NEIGHBOUR_HZ = 2.0
_UNTESTED = (
    "With frequencies this far apart, one trial each cannot show whether trials are phase-locked, so both are "
    "allowed for, which is slower. Calibrate with two blocks."
)
_NOTABLE_JITTER = 0.01
_JITTERY = (
    "The calibration trials are not quite phase-locked: they wander by about {:.0f} ms against their markers, "
    "which slows spelling. Check the markers with `speller timing`."
)
_NO_RESPONSE = (
    "The calibration shows too little response to tell targets apart. Check the electrodes, then calibrate again."
)


def prepare(setup: Setup, sources: Sequence[Epochs], settings: DecodingSettings) -> Fitter:
    """Study the source data, and return the function that fits a decoder to a calibration."""
    return _DecoderChooser(setup, sources, settings.adapt).fit


class _DecoderChooser:
    def __init__(self, setup: Setup, sources: Sequence[Epochs], adapts: bool) -> None:
        self._adapts = adapts
        self._setup = setup
        self._rate = setup.sampling_rate
        self._fitter = None if np.isnan(setup.phases).any() else TemplateFitter(setup, sources)

    @cached_property
    def _by_frequency(self) -> BlindMatcher:
        return BlindMatcher(self._setup.frequencies, self._rate, modelled_samples(self._setup))

    def fit(self, calibration: Epochs | None) -> Decoder:
        trials = []
        if calibration is not None:
            trials = from_epochs(calibration, self._setup.mains, _CALIBRATION_SECONDS)
            if not trials:
                raise InputError(f"Calibration {calibration.name} is flat. Check the electrodes and record it again.")
        if self._fitter is None:
            return self._unlocked(trials, ())
        if calibration is not None and np.isnan(calibration.phases).any():
            return self._unlocked(trials, (_NOT_LOCKED,))
        if calibration is None or len(trials) < _FEWEST_TO_VALIDATE:
            return self._uncalibrated(self._fitter)
        return self._calibrated(self._fitter, calibration, trials)

    def _uncalibrated(self, fitter: TemplateFitter) -> Decoder:
        blind = self._by_frequency
        summary = fitter.summary
        if summary.groups and not summary.personal:
            shapes = fitter.expected.timing.to_recording(summary.groups[0].columns[:, :, :_BLIND_SHAPES])
            blind = BlindMatcher(self._setup.frequencies, self._rate, shapes.shape[1], shapes)
        return SelfTaughtDecoder(
            self._setup, fitter, blind, FitReport(notes=summary.notes, locked_on=False if self._adapts else None)
        )

    def _unlocked(self, trials: list[CleanTrial], notes: tuple[str, ...]) -> Decoder:
        report = FitReport(notes=notes)
        if trials:
            report = self._report(trials, self._blind_evidence(trials), notes)
        # No templates will take over, and dynamic stopping would select at the first burst of a rhythm.
        setup = self._setup
        blind = BlindMatcher(setup.frequencies, self._rate, modelled_samples(setup), cautious=len(setup.windows) > 1)
        return FrequencyDecoder(setup, blind, report)

    def _calibrated(self, fitter: TemplateFitter, epochs: Epochs, trials: list[CleanTrial]) -> Decoder:
        structure = fitter.examine(trials)
        held_out = self._hold_out(fitter, trials, structure)
        tested, notes = [trials[index] for index in held_out.trials], fitter.summary.notes
        by_template = validation.surprise(held_out.evidence, targets_of(tested), _ASTRAY).sum()
        by_frequency = validation.surprise(self._blind_evidence(tested), targets_of(tested), _ASTRAY).sum()
        by_chance = len(tested) * np.log(len(self._setup.frequencies))
        jittery = held_out.jitter_proven and held_out.jitter >= _NOTABLE_JITTER
        # Templates get the benefit of the doubt, unless the markers are known to wander.
        doubt = -_UNLOCKED_ODDS if jittery else _UNLOCKED_ODDS
        unlocked = by_frequency + _UNLOCKED_ODDS < by_chance and by_frequency + doubt < by_template
        if (unlocked or jittery) and not self._testable(trials):
            fusion = fit_fusion(self._setup, epochs, self._by_frequency)
            calibration = Calibration(trials, structure, held_out.sharpness, JITTERS[0], fusion, self._by_frequency)
            report = self._report(tested, self._blind_evidence(tested), (*notes, _UNTESTED))
            return CalibratedDecoder(self._setup, fitter, calibration, report)
        if unlocked:
            return self._unlocked(tested, (*notes, _NOT_LOCKED))
        if by_template >= by_chance:
            notes += (_NO_RESPONSE,)
        elif jittery:
            notes += (_JITTERY.format(1000 * held_out.jitter),)
        report = self._report(tested, held_out.evidence, notes)
        if by_template < by_chance and 0 < np.count_nonzero(held_out.arrived) <= len(tested) - _FEWEST_TO_VALIDATE:
            arrived = dict(zip(tested, held_out.arrived.tolist(), strict=True))
            trials = [replace(trial, arrived=arrived.get(trial, 0)) for trial in trials]
            held_out = self._hold_out(fitter, trials, structure)
        fusion = None if jittery else fit_fusion(self._setup, epochs, self._by_frequency)
        calibration = Calibration(trials, structure, held_out.sharpness, held_out.jitter, fusion)
        return CalibratedDecoder(self._setup, fitter, calibration, report)

    def _hold_out(self, fitter: TemplateFitter, trials: list[CleanTrial], structure: Structure) -> validation.HeldOut:
        fit = partial(fitter.fit, structure=structure)
        return validation.hold_out(trials, self._setup.frequencies, fit, self._rate, self._judged_samples(trials))

    def _testable(self, trials: list[CleanTrial]) -> bool:
        """Whether most trials have another close enough in frequency to predict their phase."""
        hz = self._setup.frequencies[targets_of(trials)]
        return bool(np.median(np.sort(np.abs(hz[:, None] - hz))[:, 1]) <= _NEIGHBOUR_HZ)

    def _judged_samples(self, trials: list[CleanTrial]) -> int:
        """Trials are judged at the longest window, or at the longest that all of them hold."""
        wanted = round(LATENCY * self._rate) + round(self._setup.windows[-1] * self._rate)
        return min(wanted, int(np.quantile([trial.eeg.shape[1] for trial in trials], 0.1, method="lower")))

    def _blind_evidence(self, trials: list[CleanTrial]) -> Floats:
        samples = self._judged_samples(trials)
        return np.array([self._by_frequency.evidence(trial.eeg[:, :samples]) for trial in trials])

    def _report(self, trials: list[CleanTrial], evidence: Floats, notes: tuple[str, ...]) -> FitReport:
        if len(trials) < _FEWEST_TO_REPORT:
            return FitReport(notes=notes)
        window = (self._judged_samples(trials) - round(LATENCY * self._rate)) / self._rate
        return FitReport(float(np.mean(evidence.argmax(axis=1) == targets_of(trials))), round(window, 2), notes)
