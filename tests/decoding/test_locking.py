"""The one test of phase-locking, and that all its users give its answer."""

from dataclasses import replace

import numpy as np
import pytest

from harness.older_sessions import first_seconds
from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.decoding.locking import phase_locking
from tests.decoding.auto.cohort import fit


@pytest.mark.parametrize("seconds", [0.5, 1.0])
def test_no_real_block_is_mistaken_for_unlocked(real_eeg, seconds):
    for person in map(load_epochs, sorted((real_eeg / "keypad12").glob("*.npz"))):
        person = first_seconds(person, seconds)
        assert "no" not in {phase_locking(person.take(person.blocks == block)) for block in range(5)}
        assert phase_locking(person) == "yes"


def test_auto_and_a_published_method_agree_on_a_headset_whose_markers_wander(real_eeg):
    person = load_epochs(real_eeg / "epoc5" / "e01.npz")
    person = replace(person, phases=np.zeros(len(person.phases)))
    assert phase_locking(person) == "no"
    for method in ("auto", "etrca"):
        assert "not phase-locked" in fit(person, person, window=2.0, method=method).report.notes[0]
