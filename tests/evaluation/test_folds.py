from dataclasses import replace

import numpy as np
import pytest

from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.evaluation.design import Condition, Design, grid
from ssvep_speller.evaluation.folds import folds, source_sets


def split(epochs, blocks, targets=None, **design):
    return list(folds(epochs, Condition("ecca", 0.5, blocks, targets=targets), Design((), Settings(), **design)))


def identities(epochs):
    return {trial[:, :5].tobytes() for trial in epochs.eeg}


def test_blocks_rotate_and_no_trial_is_on_both_sides(cohort):
    made = split(cohort[0], 2)
    assert [(set(fold.calibration.blocks), set(fold.test.blocks)) for fold in made] == [
        ({0, 1}, {2}),
        ({1, 2}, {0}),
        ({2, 0}, {1}),
    ]
    assert not any(identities(fold.calibration) & identities(fold.test) for fold in made)


def test_without_calibration_every_trial_is_decoded_once(cohort):
    (fold,) = split(cohort[0], 0)
    assert (fold.calibration, len(fold.test)) == (None, 36)


def test_fewer_folds_targets_and_seconds(cohort):
    (fold,) = split(cohort[0], 1, targets=4, folds=1, calibration_seconds=0.4)
    assert sorted(cohort[0].frequencies[fold.calibration.labels]) == [9.75, 11.25, 12.75, 14.25]
    assert fold.calibration.eeg.shape[2] - fold.calibration.start == 100
    assert fold.test.eeg.shape == (24, 9, cohort[0].eeg.shape[2])


@pytest.mark.parametrize("blocks", [None, np.zeros(36, int), np.arange(36) // 5])
def test_recording_without_usable_blocks_is_split_by_repeat(cohort, blocks):
    made = split(replace(cohort[0], blocks=blocks), 1)
    assert [sorted(fold.calibration.labels) for fold in made] == [list(range(12))] * 3


def test_partial_blocks_and_only_long_enough_trials_are_decoded(cohort):
    epochs = cohort[0].take(np.arange(20))
    lengths = np.where(np.arange(20) == 19, epochs.start + 124, epochs.start + 125)
    (fold,) = split(replace(epochs, lengths=lengths), 1)
    assert identities(fold.test) == identities(epochs.take(np.arange(12, 19)))


@pytest.mark.parametrize("blocks", [3, 4])
def test_a_block_must_be_left_to_decode(cohort, blocks):
    with pytest.raises(InputError, match="too few whole blocks"):
        split(cohort[0], blocks)


def test_source_data_follow_what_is_left_out(cohort):
    def sets(leave_out, decoded=3, most=None, **only):
        return source_sets(cohort, decoded, Condition("ttcca", 0.5, 0, leave_out, **only), most)

    assert sets("blocks") == [[]]
    assert sets("people") == [[0, 1, 4, 5]]
    assert sets("sessions") == [[2]]
    assert sets("people", source_electrode="wet") == [[0], [4]]
    assert sets("sessions", electrode="wet") == []
    (two,) = sets("people", most=2)
    assert len(set(two) & {0, 1, 4, 5}) == 2


def test_grid_reads_lists_as_typed():
    conditions = grid(["eTRCA, cca", "cca"], ["0.5,Dynamic"], [], "people", Settings())
    assert [(each.method, each.window, each.blocks) for each in conditions] == [
        ("etrca", 0.5, 0),
        ("etrca", "dynamic", 0),
        ("cca", 0.5, 0),
        ("cca", "dynamic", 0),
    ]


@pytest.mark.parametrize(
    ("typed", "words"),
    [((["etrka"], [], []), "'etrca'"), (([], ["500"], []), "--window"), (([], [], ["-1"]), "whole numbers")],
)
def test_grid_refuses(typed, words):
    with pytest.raises(InputError, match=words):
        grid(*typed, "blocks", Settings())
