import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from ssvep_speller import InputError, load_epochs, save_epochs

EEG = np.random.default_rng(0).normal(0, 10, (6, 2, 300)).astype(np.float32)
GOOD = {
    "eeg": EEG,
    "labels": np.arange(6) % 3,
    "sampling_rate": 250,
    "onset": 25,
    "latency": 0.14,
    "channels": ["O1", "O2"],
    "participant": "007",
    "frequencies": [8, 9, 10],
    "phases": [0, np.pi / 2, np.pi],
}


@pytest.fixture
def load(tmp_path):
    def load(**changes):
        np.savez(tmp_path / "in.npz", **{key: value for key, value in (GOOD | changes).items() if value is not None})
        return load_epochs(tmp_path / "in.npz")

    return load


def test_saving_and_loading_changes_nothing(load, tmp_path):
    epochs = replace(load(), lengths=np.arange(200, 206), electrode="dry", simulated=True)
    save_epochs(epochs, tmp_path / "out.npz")
    again = load_epochs(tmp_path / "out.npz")
    for name in vars(epochs).keys() - {"name"}:
        np.testing.assert_equal(getattr(again, name), getattr(epochs, name))
    assert (again.participant, again.start, again.blocks) == ("007", 60, None)


def test_volts_become_microvolts(load):
    np.testing.assert_allclose(load(eeg=EEG * 1e-6).eeg, EEG, rtol=1e-5)
    np.testing.assert_array_equal(load().eeg, EEG)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"eeg": EEG.transpose(0, 2, 1)}, "Order its axes"),
        ({"eeg": EEG.transpose(1, 0, 2)}, "Order its axes"),
        ({"eeg": EEG.transpose(2, 1, 0)}, "order the axes"),
        ({"eeg": EEG.transpose(2, 1, 0), "labels": None}, "order the axes"),
        ({"labels": np.arange(6) % 3 + 1}, "from 0, not 1"),
        ({"phases": [0, 90, 180]}, "look like degrees"),
        ({"phases": [0, 0.5, 1]}, "multiples of pi"),
        ({"phases": [0, 51.43, 102.86]}, "Give radians"),
        ({"latency": 140}, "in seconds"),
        ({"onset": 0.5}, "as a sample index"),
        ({"sampling_rate": 0.25}, "in Hz"),
        ({"frequencies": [8, 8, 9], "phases": [0, 0, 0]}, "same frequency and phase"),
        ({"channels": ["Oz", "OZ"]}, "same name"),
        ({"channels": np.array(["O1", None], object)}, "pickled"),
        ({"onset": None}, "lacks onset"),
    ],
)
def test_what_could_be_misread_is_refused(load, changes, message):
    with pytest.raises(InputError, match=message):
        load(**changes)


def test_a_huge_array_is_refused_from_its_header(tmp_path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**4,) * 3})
    with zipfile.ZipFile(tmp_path / "huge.npz", "w") as archive:
        archive.writestr("eeg.npy", header.getvalue())
    with pytest.raises(InputError, match="over the limit"):
        load_epochs(tmp_path / "huge.npz")


def test_a_cut_file_is_refused(load, tmp_path):
    load()
    whole = (tmp_path / "in.npz").read_bytes()
    for length in range(0, len(whole), 997):
        (tmp_path / "cut.npz").write_bytes(whole[:length])
        with pytest.raises(InputError, match="not a whole epochs file"):
            load_epochs(tmp_path / "cut.npz")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("contrast", 100),
        ("waveform", "sinusoid"),
        ("waveform", np.zeros((3, 100_000))),
        ("refresh_rate", np.array({"left": 60}, dtype=object)),
        ("heights", [140, 140]),
        ("replayed", "no"),
    ],
)
def test_a_labs_own_use_of_a_later_key_is_ignored(load, key, value):
    epochs = load(**{"contrast": 0.5, "waveform": "square", key: value})
    assert not getattr(epochs, key)
    assert epochs.contrast == 0.5 or epochs.waveform == "square"
