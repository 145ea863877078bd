"""Every export comes back without options."""

import json
import os
import shutil
from dataclasses import fields, replace

import mne
import numpy as np
import pytest

from ssvep_speller.config.layout_file import layout_for_codes
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import SessionDescription
from ssvep_speller.formats.exporters import export_session
from ssvep_speller.library.description import BIDS_KEY, describe_session
from ssvep_speller.library.folder import Library
from ssvep_speller.library.imported import store_epochs
from tests.library.stored import eeg_for, noise_epochs, record_session, trial

EVENTS = [
    trial(0, 11, task="calibration", samples=335),
    trial(1, 0, 0, step=1),
    trial(2, 4, None, step=1, excluded="a gap"),
    trial(3, 4, 5, step=1, block=1, samples=160, window=0.5),
    trial(4, None, 2, "spell", step=2),
]


def recorded(library, origin):
    eeg = eeg_for(EVENTS) + np.float32(90_000.123)
    eeg[:, 700] = np.nan
    changes = {"timing.latency": 0.12, "timing.lead_in": 0.2, "headset.electrode": "dry"}
    options = {"participant": "Zoë #7", "eeg": eeg, "changes": changes, "origin": origin, "refresh_rate": 59.94}
    options["other_channels"] = ("O2",) * (origin == "simulated")
    described = SessionDescription(session=describe_session(record_session(library, [], **options)))
    return record_session(library, [described, *EVENTS], **options)


def brought_in(library, _origin):
    epochs = noise_epochs(
        sampling_rate=250.37,
        frequencies=np.array([17.0, 13.0, 21.0]),
        phases=np.full(3, np.nan),
        labels=np.arange(12) % 4 - 1,
        lengths=np.arange(189, 201),
        waveform="square",
        replayed=True,
        participant="p 1",
    )
    return store_epochs(library, epochs, layout_for_codes(epochs.frequencies, epochs.phases), Settings(), None)


def exports(session, folder):
    paths = export_session(session, ["epochs", "fif", "bids"], folder).paths
    return paths | {"bids": folder / "bids", "xdf": shutil.copy(session.recording_path, folder / "alone.xdf")}


@pytest.mark.parametrize(("make", "origin"), [(recorded, "live"), (recorded, "simulated"), (brought_in, "replay")])
def test_round_trips(imported, tmp_path, make, origin):
    session = make(Library(tmp_path / "first"), origin)
    before = session.epochs()
    assert before.origin == origin
    for name, path in exports(session, tmp_path / "out").items():
        after = imported(path)
        for field in fields(before):
            if field.name != "name":
                np.testing.assert_array_equal(
                    getattr(after, field.name), getattr(before, field.name), f"{name} {field.name}"
                )
        assert os.name == "nt" or name == "xdf" or not path.stat().st_mode & 0o077


def test_a_fif_export_that_was_cropped_and_resampled_keeps_its_onsets(imported, tmp_path):
    session = recorded(Library(tmp_path / "first"), "simulated")
    raw = mne.io.read_raw_fif(exports(session, tmp_path)["fif"], preload=True, verbose="error").crop(4)
    raw.resample(500, verbose="error").save(tmp_path / "b_raw.fif", verbose="error")
    after = imported(tmp_path / "b_raw.fif")
    assert (after.labels.tolist(), after.simulated, after.onset) == ([4], True, 100)
    np.testing.assert_allclose(after.eeg[0, :, :400:2], session.epochs().eeg[2, :, :200], atol=0.5)


def test_exports_of_the_first_release(imported, tmp_path, layout_file):
    """These lack the description. Their targets are places in the layout, whatever codes that has."""
    session = record_session(Library(tmp_path / "first"), EVENTS, origin="simulated")
    paths, before = exports(session, tmp_path), session.epochs()
    raw = mne.io.read_raw_fif(paths["fif"], verbose="error")
    raw.info["description"] = raw.info["description"].partition("\n")[0]
    raw.save(tmp_path / "old_raw.fif", fmt="double", verbose="error")
    (sidecar,) = paths["bids"].rglob("*_eeg.json")
    sidecar.write_text(json.dumps({k: v for k, v in json.loads(sidecar.read_bytes()).items() if k != BIDS_KEY}))
    with pytest.raises(InputError, match="--layout"):
        imported(tmp_path / "old_raw.fif")
    backwards = layout_file(range(12, 0, -1), f"frequencies: [{session.layout.frequencies.tolist()}]\nphase_locked: no")
    for after in (imported(tmp_path / "old_raw.fif", backwards), imported(paths["bids"])):
        assert (after.simulated, after.waveform, after.channels) == (True, "sine", before.channels)
        np.testing.assert_array_equal(after.frequencies[after.labels], before.frequencies[before.labels])
        np.testing.assert_array_equal(after.eeg[:, :, :235], before.eeg[:, :, :235])
    assert (after.participant, after.lengths[1:].tolist()) == ("ann", before.lengths[1:].tolist())


def test_a_run_with_a_layout_for_unlocked_imports_stays_locked(imported, tmp_path):
    session = record_session(Library(tmp_path / "first"), EVENTS)
    session.update(layout=replace(session.layout, phase_locked=False, no_key_code="rest"))
    np.testing.assert_array_equal(imported(exports(session, tmp_path)["fif"]).phases, session.layout.phases)


def test_epochs_made_from_a_fif_export_keep_their_targets_and_origin(imported, tmp_path):
    session = recorded(Library(tmp_path / "first"), "simulated")
    with mne.use_log_level("error"):
        raw = mne.io.read_raw_fif(export_session(session, ["fif"], tmp_path).paths["fif"])
        cut = mne.Epochs(raw, *mne.events_from_annotations(raw), 0, 0.5, None, reject_by_annotation=False)
        cut.save(tmp_path / "a-epo.fif")
    epochs = imported(tmp_path / "a-epo.fif", "keypad12")
    assert (epochs.labels.tolist(), epochs.simulated) == ([11, 0, 4], True)
