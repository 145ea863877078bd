import numpy as np
import pytest

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding import auto
from ssvep_speller.decoding.registry import check_requirements, preparer_for

NONE, ONE, TWO, HALF = np.zeros(4, int), np.ones(4, int), np.full(4, 2), np.array([1, 0, 1, 0])


@pytest.mark.parametrize(("written", "name"), [(" AUTO", "auto"), ("+auto", "auto"), ("PLTS + eTRCA", "plts+etrca")])
def test_a_name_has_one_spelling(written, name):
    assert DecodingSettings(method=written) == DecodingSettings(method=name)
    assert (preparer_for(name) is auto.prepare) == (name == "auto")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("etcra", "Did you mean 'etrca'"),
        ("", "Choose from: auto, cca"),
        ("plst+tdca", "Did you mean 'plts'"),
        ("plts", r"Use plts\+etrca"),
        ("tdca+plts", "goes before a method"),
        ("plts+same+tdca", "no augmentation"),
        ("plts+fbcca", "no calibration trials to augment"),
        ("same+auto", "chooses its own"),
    ],
)
def test_wrong_names_are_explained(name, message):
    with pytest.raises(InputError, match=message):
        preparer_for(name)


@pytest.mark.parametrize(
    ("name", "counts", "own", "other", "message"),
    [
        ("auto", NONE, 0, 0, None),
        ("fbcca", HALF, 0, 0, None),
        ("plts+etrca", ONE, 0, 0, None),
        ("etrca", TWO, 0, 0, None),
        ("etrca", ONE, 1, 1, r"use plts\+etrca"),
        ("alpha", NONE, 1, 0, None),
        ("alpha", NONE, 0, 5, "earlier recording"),
        ("t-ecca", HALF, 0, 0, None),
        ("ecca", HALF, 0, 0, "2 of 4"),
        ("ttcca", NONE, 1, 0, None),
        ("ttcca", NONE, 0, 0, "needs source data"),
        ("etransrca", ONE, 1, 0, None),
        ("etransrca", NONE, 1, 0, "besides the calibration"),
    ],
)
def test_requirements_are_known_before_a_run(name, counts, own, other, message):
    if message is None:
        check_requirements(name, counts, own, other)
    else:
        with pytest.raises(InputError, match=message):
            check_requirements(name, counts, own, other)
