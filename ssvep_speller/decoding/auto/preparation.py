"""The hypotheses that the data supply, their starting weights, and what the operator can expect."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.auto.hypotheses.blind import Blind
from ssvep_speller.decoding.auto.hypotheses.calibrated import CalibratedTemplates, hold_out
from ssvep_speller.decoding.auto.hypotheses.learners import FEWEST_TRIALS, FreshLearner, RecentLearner
from ssvep_speller.decoding.auto.hypotheses.stored import stored_templates
from ssvep_speller.decoding.auto.mixture import Mixture, Weights
from ssvep_speller.decoding.auto.model.blind import BlindMatcher
from ssvep_speller.decoding.auto.model.delay import JITTERS, DelayBelief
from ssvep_speller.decoding.auto.model.fitting import TemplateFitter, modelled_samples
from ssvep_speller.decoding.auto.model.labelling import needs_cues
from ssvep_speller.decoding.auto.model.trials import LATENCY, CleanTrial, from_epochs, targets_of
from ssvep_speller.decoding.interface import FitReport, Fitter, Setup
from ssvep_speller.decoding.locking import phase_locking
from ssvep_speller.decoding.published import fitting
from ssvep_speller.decoding.published.catalogue import MethodSpec

# Starting odds of source data against blind evidence, and of a sound calibration against source data.
_TRUST = 1e4
_UNLOCKED = (
    "The calibration trials are not phase-locked to their markers, so targets are told apart by frequency alone, "
    "which is slower. Check the markers with `speller timing`."
)
_NEEDS_CUES = (
    "Keys share a frequency, and without cued trials the decoder cannot tell which phase is which. It needs a few "
    "cued trials: calibrate, or begin with copy-spelling."
)


def prepare(setup: Setup, sources: Sequence[Epochs], settings: DecodingSettings) -> Fitter:
    """Study the source data, and return the function that fits a decoder to a calibration."""
    fitter = None if np.isnan(setup.phases).any() else TemplateFitter(setup, sources)
    return partial(_mixture, setup, fitter, settings.adapt)


def _mixture(setup: Setup, fitter: TemplateFitter | None, adapts: bool, calibration: Epochs | None) -> Mixture:
    trials = [] if calibration is None else from_epochs(calibration, setup.mains, seconds=3.0)
    if calibration is not None and not trials:
        raise InputError(f"Calibration {calibration.name} is flat. Check the electrodes and record it again.")
    unlocked = calibration is not None and (np.isnan(calibration.phases).any() or phase_locking(calibration) == "no")
    # Where no templates will take over, dynamic stopping would select at the first burst of a rhythm.
    cautious = (unlocked or fitter is None) and len(setup.windows) > 1
    shapes = fitter.shapes if fitter and len(trials) < FEWEST_TRIALS else None
    matcher = BlindMatcher(setup.frequencies, setup.sampling_rate, modelled_samples(setup), shapes, cautious)
    blind, report = Blind(matcher), FitReport()
    odds: Weights = {blind: 1.0}
    if trials and (unlocked or fitter is None):
        samples = _judged_samples(trials, setup)
        answers = [matcher.evidence(trial.eeg[:, :samples]).argmax() for trial in trials]
        report = _report(trials, setup, float(np.mean(answers == targets_of(trials))))
    if fitter is None:
        return Mixture(setup, odds, report, lambda templates: templates)
    stored = stored_templates(fitter, blind)
    odds |= {templates: votes * (0 if unlocked else _TRUST) for templates, votes in stored}
    odds |= {FreshLearner(fitter, blind): 1.0, RecentLearner(fitter, blind): 0.0} if adapts else {}
    if unlocked:
        report = replace(report, notes=(_UNLOCKED,))
    elif calibration is not None and len(trials) >= FEWEST_TRIALS:
        templates, trust, report = _calibrated(fitter, blind, calibration, trials)
        odds[templates] = trust * sum(odds.values())
    else:
        asks = not stored and needs_cues(setup.frequencies)
        report = FitReport(notes=(_NEEDS_CUES,) * asks, locked_on=False if adapts else None, needs_cues=asks)
    report = replace(report, notes=fitter.summary.notes + report.notes)
    return Mixture(setup, odds, report, lambda templates: templates.refitted(fitter, blind))


def _calibrated(
    fitter: TemplateFitter, blind: Blind, epochs: Epochs, trials: list[CleanTrial]
) -> tuple[CalibratedTemplates, float, FitReport]:
    """The templates, their odds against all other hypotheses, and the report."""
    setup, structure = fitter.setup, fitter.examine(trials)
    fit, samples = partial(fitter.fit, structure=structure), _judged_samples(trials, setup)
    held_out, notes = hold_out(trials, setup, fit, samples), []
    if held_out.useless:
        notes.append(
            "The calibration shows too little response to tell targets apart. Check the electrodes, "
            "then calibrate again."
        )
    elif held_out.jitter:
        notes.append(
            "The calibration trials are not quite phase-locked: they wander against their markers by about "
            f"{1000 * JITTERS[held_out.jitter]:.0f} ms, which slows spelling. Check the markers with `speller timing`."
        )
    report = _report(trials, setup, held_out.accuracy, *notes)
    if not held_out.useless and FEWEST_TRIALS <= sum(not trial.arrived for trial in held_out.trials) < len(trials):
        held_out = hold_out(trials := held_out.trials, setup, fit, samples)
    delay = DelayBelief.of(setup.sampling_rate, np.eye(len(JITTERS))[held_out.jitter])
    templates = CalibratedTemplates(fitter, blind, structure, delay, {}, trials, held_out.sharpness)
    if len(setup.windows) == 1 and not held_out.jitter and len(set(targets_of(trials))) == len(setup.frequencies):
        rival = fitting.prepare(MethodSpec("etrca", "mssame"), setup, (), DecodingSettings())
        templates.correlations = rival(epochs).scores
    return templates, 1.0 if held_out.useless else _TRUST, report


def _judged_samples(trials: list[CleanTrial], setup: Setup) -> int:
    """Trials are judged at the longest window, or at the longest that nearly all of them hold."""
    wanted = round(LATENCY * setup.sampling_rate) + round(setup.windows[-1] * setup.sampling_rate)
    return min(wanted, int(np.quantile([trial.eeg.shape[1] for trial in trials], 0.1, method="lower")))


def _report(trials: list[CleanTrial], setup: Setup, accuracy: float, *notes: str) -> FitReport:
    """Fewer than 8 trials promise nothing."""
    window = (_judged_samples(trials, setup) - round(LATENCY * setup.sampling_rate)) / setup.sampling_rate
    return FitReport(accuracy, round(window, 2), notes) if len(trials) >= 8 else FitReport(notes=notes)
