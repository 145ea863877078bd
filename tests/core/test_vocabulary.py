import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssvep_speller.core.channels import occipital
from ssvep_speller.core.epochs import match_targets
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Note, parse_event
from ssvep_speller.core.itr import bits_per_minute


@pytest.mark.parametrize(
    ("available", "chosen"),
    [
        ("Fz PZ PO7 PO5 PO3 POZ PO4 PO6 PO8 O1 OZ O2 HEO", "PZ PO5 PO3 POZ PO4 PO6 O1 OZ O2"),
        ("Fz C3 Cz C4 Pz PO7 Oz PO8", "Pz PO7 Oz PO8"),
        ("Fp1 t5 T6 o1-Ref O2.. mystery", "t5 T6 o1-Ref O2.."),
        ("ch1 ch2 Trigger VEOG", "ch1 ch2"),
    ],
)
def test_occipital_channels_are_picked_by_name(available, chosen):
    assert occipital(available.split()) == tuple(chosen.split())


def test_an_override_wins_and_is_checked():
    assert occipital(["Cz", "T5", "Oz", "O1"], ["p7", "CZ"]) == ("T5", "Cz")
    with pytest.raises(InputError, match="Did you mean 'POz'"):
        occipital(["Cz", "POz"], ["POzz"])


def test_targets_match_by_frequency_and_phase():
    onto = np.array([8.0, 8, 9]), np.array([0, np.pi, 1.5 * np.pi])
    found = match_targets(np.array([9.0, 8, 8, 9, 8]), np.array([-np.pi / 2, np.pi, 1, np.nan, np.nan]), *onto)
    assert found.tolist() == [2, 1, -1, 2, -1]


@pytest.mark.parametrize(("accuracy", "rate"), [(0.9, 259.46), (1, 319.32), (0.02, 0)])
def test_information_transfer_rate(accuracy, rate):
    assert bits_per_minute(40, accuracy, 1) == pytest.approx(rate, abs=0.005)


@given(st.text())
def test_events_keep_their_text_and_other_text_is_no_event(text):
    assert parse_event(Note(text=text).to_json()) == Note(text=text)
    assert parse_event(f"[{text}") is None
