"""Each mechanism of `auto`, how to switch it off, and the case of real EEG in which it matters most."""

from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from harness.changes import slipped
from harness.older_sessions import FAULTS, delayed
from harness.real_cases import CHANGING, COLD, DYNAMIC, EVERY, IDLE, Case, intact, with_beta
from ssvep_speller.decoding.auto.model import delay, design

ONE = Case("keypad12", 0.5, EVERY, turns=2)
RAW = Case("cyton32", 0.8, EVERY, turns=2)
SINE4 = Case("sine4", 0.4, EVERY, turns=5)
NEWCOMER = Case("keypad12", 1.0, None, intact)
SHORT = Case("keypad12", 0.5, slice(1, None, 3), intact, turns=2)
VISIT = Case("cyton32", 1.0, None, intact)


def loose(epochs):
    eeg = epochs.eeg.copy()
    eeg[:, 2] = np.random.default_rng(0).normal(0, 300 * eeg.std(), eeg[:, 2].shape)
    return replace(epochs, eeg=eeg)


def slipping(epochs):
    """From the 7th trial on."""
    eeg = epochs.eeg.copy()
    eeg[6:] = [slipped(trial) for trial in eeg[6:]]
    return replace(epochs, eeg=eeg)


def wandering(epochs):
    return delayed(epochs, np.random.default_rng(0).normal(0, 0.012, len(epochs)))


def some(change):
    """For the source data of two of the six people."""
    return lambda epochs: change(epochs) if epochs.participant in ("k04", "k08") else epochs


def renumbered(epochs):
    return replace(epochs, labels=(epochs.labels + 5) % len(epochs.frequencies))


def _even_weights(power, rate):
    return np.ones_like(power)


# By name: the case, and the values that switch it off.
MODEL = {
    "Spectrum of what the fit leaves": (
        replace(ONE, window=2.0, dynamic=True, turns=1),
        {"model.matching._divided": lambda templates, spectrum: templates},
    ),
    "Variances learned from the trials": (ONE, {"model.response._STEPS": 0}),
    "Each key's own harmonics": (VISIT, {"model.response._OWN_HARMONICS": 0}),
    "Each key's own shape": (ONE, {"model.response._OWN_SHAPE": 0}),
    "Response to the frames": (RAW, {"model.response.frame_groups": lambda *_: ()}),
    "Adaptation after the onset": (VISIT, {"model.response.flicker_groups": lambda *a: design.flicker_groups(*a)[:-1]}),
    "Search for the delay": (
        replace(ONE, spoil=FAULTS["39 ms late"], eyes=FAULTS["39 ms late"]),
        {"model.response._DELAYS": np.zeros(1)},
    ),
    "Search for the clocks' mismatch": (ONE, {"model.response._STRETCHES": np.zeros(1)}),
    "Muscle noise evened out": (SINE4, {"model.averages._equal_power": lambda eeg: np.eye(len(eeg))}),
    "Simpler background for few trials": (SINE4, {"model.noise._SHRINKAGE": 1e-9}),
    "The trial's own noise": (VISIT, {"model.matching._NOISE_MEMORY_SECONDS": 1e6}),
    "Bursts weigh less": (
        VISIT,
        {f"model.{name}.burst_weights": _even_weights for name in ("matching", "averages", "blind")},
    ),
    "A loose channel is left out": (replace(ONE, eyes=loose), {"model.noise._FAILURE": np.inf}),
    "Fusion": (RAW, {"hypotheses.calibrated.CalibratedTemplates._completed": lambda self, evidence, *_: evidence}),
    "Jitter found in the calibration": (
        replace(ONE, spoil=wandering, eyes=wandering),
        {"hypotheses.calibrated._JITTER_PROOF": np.inf},
    ),
    "Blind evidence beside source data": (NEWCOMER, {"hypotheses.stored.UNKNOWN": 0.0}),
    "Other people's waveforms in blind evidence": (NEWCOMER, {"model.blind._SOURCE_STRENGTH": 0.0}),
    "Other people's waveforms in templates": (SHORT, {"model.sources._POWER": 1e-6}),
    "Those waveforms at several delays": (SHORT, {"model.sources._SHIFTS": (0.0,)}),
    "People aligned with each other": (
        replace(NEWCOMER, sources=some(FAULTS["inverted"])),
        {"model.people._LEAST_GAIN": np.inf},
    ),
    "People with an odd background left out": (
        replace(NEWCOMER, sources=some(FAULTS["dry"])),
        {"model.people._ODD_BACKGROUND": np.inf},
    ),
    "Mislabelled source data left out": (
        replace(NEWCOMER, sources=renumbered),
        {"model.sources._mislabelled": lambda *_: False},
    ),
    "Earlier sessions join the calibration": (
        replace(ONE, older=True),
        {"model.earlier._DOUBT": np.inf},
    ),
}
MIXTURE = {
    "Weights follow the trials": (replace(CHANGING, stale=True), {"mixture._MOST_LOSS": 0.0}),
    "The delay may jump": (DYNAMIC["The EEG comes 33 ms later from the 7th trial on"], {"model.delay._JUMP": 1e-30}),
    "Fresh learner": (replace(COLD, turns=1), {"hypotheses.learners.FreshLearner.learn": lambda *_: None}),
    "Recent learner": (
        replace(CHANGING, eyes=slipping),
        {"hypotheses.learners.RecentLearner.learn": lambda *_: None},
    ),
    "Templates learn from selections": (CHANGING, {"hypotheses.today.TodaysTemplates.aligned": lambda *_: None}),
    "Phases need cues": (
        Case("cyton32", 1.0, dynamic=True, adapt=True, turns=1),
        {"model.labelling.needs_cues": lambda _: False},
    ),
    "Rhythms allowed for without phase-locking": (
        replace(IDLE, eyes=with_beta),
        {"model.blind._rhythm_odds": lambda carriers, _: np.full(len(carriers), -np.inf)},
    ),
}


@contextmanager
def switched_off(values):
    with ExitStack() as stack:
        for name, value in values.items():
            stack.enter_context(patch(f"ssvep_speller.decoding.auto.{name}", value))
        stack.callback(delay._kernels.cache_clear)
        delay._kernels.cache_clear()
        yield
