"""Every release must open `format-1`, a session recorded with the simulated participant. Never regenerate it."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import pyxdf

from ssvep_speller.app.report import write_report
from ssvep_speller.core import events, limits
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session_info import SessionInfo

FIXTURE = Path(__file__).parent / "format-1"


@pytest.fixture
def session(tmp_path):
    return Library().find(str(shutil.copytree(FIXTURE, tmp_path / "session")))


def test_it_gives_the_results_that_were_stored_with_it(session):
    results = session.results().to_json()
    assert (session.info.participant, results["typed"], results["simulated"]) == ("007", "159", True)
    for key, value in session.info.results.items():
        if key != "steps":
            assert results[key] == pytest.approx(value), key
    assert "125.3" in write_report(session).read_text(encoding="utf-8")


def test_its_epochs_are_the_samples_that_pyxdf_reads(session):
    epochs = session.epochs()
    assert (sorted(epochs.labels[:12]), list(epochs.labels[12:])) == (list(range(12)), [0, 4, 8])
    (eeg,), _ = pyxdf.load_xdf(session.recording_path, select_streams=[{"type": "EEG"}])
    np.testing.assert_array_equal(epochs.eeg[12], eeg["time_series"][3270 - 38 : 3270 + 408].T)


def test_released_free_spelling_has_its_text_and_counts_neither_draft_nor_pause(tmp_path):
    """It began with the draft 'BABA ', cleared and undid that, paused, and ended on a key labelled 'send'."""
    session = Library().find(str(shutil.copytree(FIXTURE.with_name("free-spelling"), tmp_path / "session")))
    results = session.results()
    assert results.typed == session.info.results["typed"] == "BABA AB send"
    spelled = [record for record in results.records if record.task == "spell"]
    typing = sum(record.ended - record.started for record in spelled if record.key not in ("resume", "confirm"))
    assert results.characters_per_minute == pytest.approx(len("AB send") * 60 / typing)


def test_the_manual_names_every_key_and_limit():
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    models = [SessionInfo, *events.Event.__args__]
    names = {name for model in models for name in model.model_fields} | set(filter(str.isupper, vars(limits)))
    assert names - set(re.findall(r"`(\w+)`", manual)) == set()
