"""Simulated recordings on the 12-key pad, and a short way to decode them."""

from dataclasses import replace
from functools import cache

import numpy as np

from ssvep_speller.acquisition.simulation.eeg.cohort import simulate_epochs
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.schema.simulation import SimulationSettings
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer

PAD = load_layout("keypad12")


@cache
def record(person=1, blocks=1, seconds=1.2, seed=0, idle=0, locked=True, **simulation):
    phases = PAD.phases if locked else np.full(len(PAD), np.nan)
    settings = SimulationSettings(person=person, **simulation)
    return simulate_epochs(settings, PAD.frequencies, phases, blocks, seconds, idle_trials=idle, seed=seed)


def trials(**options):
    """Trials that no calibration or source holds."""
    return record(**{"blocks": 3, "seed": 1} | options)


def others():
    return [record(person, blocks=2) for person in (3, 5, 6)]


def changed(epochs, change):
    return replace(epochs, eeg=change(epochs.eeg.astype(float)))


def fit(test, calibration=None, sources=(), **settings):
    chosen = DecodingSettings(**{"window": 0.6, "adapt": False} | settings)
    return Trainer(setup_for(test, chosen), chosen, sources).fit(calibration)


def answers(selector, test):
    return np.array([-1 if one.target is None else one.target for one in decide_all(selector, test)])


def accuracy(test, calibration=None, sources=(), **settings):
    return np.mean(answers(fit(test, calibration, sources, **settings), test) == test.labels)
