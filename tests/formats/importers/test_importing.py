from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.epochs_file import save_epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.library.folder import Library
from tests.formats.importers.written import NOISE, trigger_channel, write_edf


@pytest.fixture
def epochs_file(tmp_path):
    epochs = Epochs(
        eeg=np.random.default_rng(0).normal(0, 10, (4, 2, 300)).astype(np.float32),
        sampling_rate=250.0,
        onset=20,
        latency=0.1,
        channels=("Oz", "O1"),
        frequencies=np.array([17.0, 13.0]),
        phases=np.array([np.nan, np.nan]),
        labels=np.array([1, 0, -1, 1]),
        participant="p1",
    )
    save_epochs(epochs, tmp_path / "p1.npz")
    return tmp_path / "p1.npz", epochs


def test_the_command_stores_an_epochs_file(speller, epochs_file):
    path, epochs = epochs_file
    result = speller.json("import", path, "--participant", "007")
    assert (result["trials"], result["channels"], result["sampling_rate"]) == (4, ["Oz", "O1"], 250)
    stored = Library().find(result["session"]).epochs()
    np.testing.assert_array_equal(stored.eeg, epochs.eeg)
    assert (stored.labels.tolist(), stored.participant, stored.onset) == ([1, 0, -1, 1], "007", 20)


def test_the_command_never_assumes_a_layout(speller, tmp_path):
    path = write_edf(tmp_path / "a.edf")
    assert "--layout" in speller("import", path, status=2).stderr


def test_the_command_inspects_and_takes_what_a_file_does_not_say(speller, tmp_path, library_folder):
    np.savetxt(tmp_path / "a.txt", np.vstack([NOISE, trigger_channel()]).T)
    found = speller.json("import", "--inspect", tmp_path / "a.txt")
    assert [channel["role"] for channel in found["channels"]] == ["electrode", "electrode", "trigger"]
    assert (found["sampling_rate"], found["samples"]) == (None, 2500)
    assert {marker["marker"]: marker["count"] for marker in found["markers"]} == {"1": 1, "3": 2, "12": 1, "99": 1}
    assert not library_folder.exists()
    options = "--layout keypad12 --rate 250 --channels Oz,O1 --scale 2 --onset 0.2 --waveform Square --refresh-rate 144"
    result = speller.json("import", tmp_path / "a.txt", *options.split())
    stored = Library().find(result["session"]).epochs()
    assert (stored.channels, stored.waveform, stored.refresh_rate) == (("Oz", "O1"), "square", 144)
    np.testing.assert_allclose(stored.eeg[0, :, 75], 2 * NOISE[:, 150], rtol=1e-6)
    assert result["responses"][0]["responds"] == "unknown"


def test_a_second_import_is_pointed_out_and_a_session_imports_too(imported, epochs_file):
    path, epochs = epochs_file
    imported(path)
    imported(path)
    session = imported.library.sessions()[0]
    assert session.id in imported.said
    np.testing.assert_array_equal(imported(session.folder).eeg, epochs.eeg)


def test_a_layout_that_lacks_the_files_targets_is_refused(imported, epochs_file):
    with pytest.raises(InputError, match="no key with the frequency"):
        imported(epochs_file[0], "keypad12")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "suffix",
    [".npz", ".mat", ".xdf", ".edf", ".bdf", ".cnt", ".fif", ".cdt", ".dat", ".txt", ".gdf", ".vhdr", ".set", ".npy"],
)
@pytest.mark.parametrize("size", [0, 3000])
def test_rubbish_is_refused_by_name(imported, tmp_path, suffix, size):
    path = tmp_path / f"rubbish{suffix}"
    path.write_bytes(np.random.default_rng(0).bytes(size))
    with pytest.raises(InputError, match="rubbish") as caught:
        imported(path, "keypad12", flicker=1.0 if suffix in (".gdf", ".edf") else None)
    assert not any(word in str(caught.value) for word in ("Error", 'File "', "--flicker", "\n"))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("evt.bdf", b"", "Put data.bdf beside it"),
        ("a.dat", b"BCI2000V= 1.1 HeaderLen= 900", "BCI2000"),
        ("a.dat", b"12345678", "no header lies beside it"),
        ("a.vmrk", b"", "Put a.vhdr beside it"),
        ("a-eve.fif", b"", "Put its raw .fif file beside it"),
        ("a.xlsx", b"PK", "Save the sheet as CSV"),
        ("a.bdf", b"version https://git-lfs", "LFS pointer"),
        ("ant.cnt", b"RIFF", "ANT Neuro"),
    ],
)
def test_look_alikes_are_told_apart(imported, tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        imported(tmp_path / name, "keypad12")


def test_missing_paths_and_empty_folders(imported, tmp_path):
    for path, words in ((tmp_path / "absent.mat", "no file or folder"), (tmp_path, "holds no recording")):
        with pytest.raises(InputError, match=words):
            imported(path)


@pytest.mark.parametrize(
    ("name", "trials", "channels", "first", "codes"),
    [("neuracle/data.bdf", 240, 8, 37046, range(2, 13)), ("neuroscan/block.cnt", 60, 9, 16314, range(1, 13))],
)
@pytest.mark.filterwarnings("ignore:.*meas date")
def test_real_vendor_recordings(imported, real_eeg, name, trials, channels, first, codes):
    import mne

    path = Path(real_eeg, "vendor", name)
    epochs = imported(path, "keypad12")
    assert (*epochs.eeg.shape[:2], epochs.sampling_rate) == (trials, channels, 1000)
    assert set(epochs.labels + 1) == set(codes)
    assert epochs.eeg.shape[2] - epochs.start >= 200
    reader = mne.io.read_raw_cnt if path.suffix == ".cnt" else mne.io.read_raw_bdf
    volts = reader(path, verbose="error").get_data(start=first, stop=first + 200)
    np.testing.assert_allclose(epochs.eeg[0, :, epochs.onset :][:, :200], volts * 1e6, rtol=1e-6)


@pytest.mark.parametrize("stated", [{}, {"waveform": "square", "refresh_rate": 59.94, "replayed": True}])
def test_the_stimulus_and_origin_stay_as_the_file_states_them(imported, epochs_file, stated):
    path, epochs = epochs_file
    save_epochs(replace(epochs, **stated), path)
    stored = imported(path)
    expected = ("square", 59.94, "replay") if stated else (None, None, "live")
    assert (stored.waveform, stored.refresh_rate, stored.origin) == expected
