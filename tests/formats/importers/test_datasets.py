"""Files shaped as the public data sets, in which every value tells its own place."""

import struct
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from ssvep_speller.core.errors import InputError

WEIGHTS = {"t": 1, "c": 2000, "k": 130_000, "b": 5_300_000, "e": -1}
PAD = [9.25, 11.25, 13.25, 9.75, 11.75, 13.75, 10.25, 12.25, 14.25, 10.75, 12.75, 14.75]
PAD_PHASES = [0, 0, 0, 0.5, 0.5, 0.5, 1, 1, 1, 1.5, 1.5, 1.5]


def places(**sizes):
    """Axes in the order given: time, channel, key, block, electrode."""
    grids = np.ix_(*(np.arange(size, dtype=np.float32) * WEIGHTS[axis] for axis, size in sizes.items()))
    return sum(grids)


def save_73(path, variables):
    def write(group, values):
        for name, value in values.items():
            if isinstance(value, dict):
                item = group.create_group(name)
                write(item, value)
            else:
                item = group.create_dataset(name, data=np.atleast_2d(value).T)
            item.attrs["MATLAB_class"] = np.bytes_("struct" if isinstance(value, dict) else "double")

    with h5py.File(path, "w", userblock_size=512) as file:
        write(file, variables)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def expect(epochs, blocks, frequencies, phases, shift=0):
    targets, (_, channels, samples) = len(frequencies), epochs.eeg.shape
    np.testing.assert_allclose(epochs.frequencies, frequencies)
    np.testing.assert_allclose(epochs.phases / np.pi, phases)
    assert epochs.labels.tolist() == list(range(targets)) * blocks
    assert epochs.blocks.tolist() == sorted(list(range(blocks)) * targets)
    expected = places(b=blocks, k=targets, c=channels, t=samples) + shift
    np.testing.assert_array_equal(epochs.eeg, expected.reshape(epochs.eeg.shape))


@pytest.fixture(params=["5", "7.3"])
def save(request, tmp_path):
    def save(name, **variables):
        (savemat if request.param == "5" else save_73)(tmp_path / name, variables)
        return tmp_path / name

    return save


def test_benchmark(imported, save):
    epochs = imported(save("S7.mat", data=places(c=64, t=170, k=40, b=2)))
    rows, columns = np.divmod(np.arange(40), 8)
    expect(epochs, 2, 8 + columns + 0.2 * rows, (rows + columns) % 4 / 2)
    assert (epochs.sampling_rate, epochs.onset, epochs.latency, epochs.participant) == (250, 125, 0.14, "benchmark-7")
    nine = [epochs.channels[row] for row in (47, 53, 54, 55, 56, 57, 60, 61, 62)]
    assert nine == ["PZ", "PO5", "PO3", "POZ", "PO4", "PO6", "O1", "OZ", "O2"]


def test_beta(imported, save):
    steps = (np.arange(40) + 3) % 40
    info = {"freqs": 8 + 0.2 * steps, "phases": steps % 4 * np.pi / 2, "age": 27.0}
    epochs = imported(save("S16.mat", data={"EEG": places(c=64, t=170, b=2, k=40), "suppl_info": info}))
    expect(epochs, 2, 8 + 0.2 * steps, steps % 4 / 2)
    assert (epochs.latency, epochs.participant) == (0.13, "beta-16")


def test_eldbeta(imported, save):
    epochs = imported(save("S1.mat", data={"EEG": {"Epoch": places(c=64, t=170, k=9, b=3)}}))
    expect(epochs, 3, [8, 9.5, 11, 8.5, 10, 11.5, 9, 10.5, 12], [0, 1.5, 1, 0.5, 0, 1.5, 1, 0.5, 0])


def test_wearable_is_a_dry_and_a_wet_session_of_one_person(imported, save):
    path = save("S003.mat", data=places(c=8, t=710, e=2, b=2, k=12))
    dry, wet = imported.parts(path)
    expect(dry, 2, PAD, PAD_PHASES)
    expect(wet, 2, PAD, PAD_PHASES, shift=-1)
    assert [(part.electrode, part.participant) for part in (dry, wet)] == [("dry", "wearable-3"), ("wet", "wearable-3")]
    assert dry.eeg.shape[2] - dry.start == 500
    expect(imported(path, settings={"headset.electrode": "wet"}), 2, PAD, PAD_PHASES, shift=-1)


@pytest.mark.parametrize("blocks", [1, 3])
def test_nakanishi(imported, save, blocks):
    epochs = imported(save("s10.mat", eeg=places(k=12, c=8, t=1114, b=blocks)))
    expect(epochs, blocks, PAD, PAD_PHASES)
    assert (epochs.sampling_rate, epochs.onset, epochs.eeg.shape[2] - epochs.start) == (256, 38, 1024)
    assert epochs.channels == ("PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2")
    assert imported.library.sessions()[0].layout.name == "keypad12"


def test_a_short_beta_file_ends_with_its_flicker_and_its_own_codes_win(imported, tmp_path):
    info = {"freqs": 8 + 0.2 * np.arange(40), "phases": np.arange(40) % 4 * np.pi / 2}
    savemat(tmp_path / "Ada.mat", {"data": {"EEG": places(c=64, t=750, b=1, k=40), "suppl_info": info}})
    epochs = imported(tmp_path / "Ada.mat")
    expect(epochs, 1, info["freqs"], np.arange(40) % 4 / 2)
    assert epochs.eeg.shape[2] - epochs.start == 500
    assert epochs.participant.startswith("imported-")


def test_swapped_axes_are_refused_with_the_known_shapes(imported, save):
    with pytest.raises(InputError, match=r"shape \(8, 12, 200, 2\).*Nakanishi has eeg \(12 targets, 8 channels"):
        imported(save("s1.mat", eeg=places(c=8, k=12, t=200, b=2)))
    with pytest.raises(InputError, match=r"freqs of shape \(40,\).*--axes"):
        imported(save("Freq_Phase.mat", freqs=np.arange(40.0)))


def test_a_small_file_that_unpacks_hugely_is_refused_unread(imported, tmp_path):
    packed = zlib.compress(struct.pack("<II", 14, 2**32 - 8))
    header = b"MATLAB 5.0".ljust(124) + b"\0\1IM"
    (tmp_path / "five.mat").write_bytes(header + struct.pack("<II", 15, len(packed)) + packed)
    with h5py.File(tmp_path / "seven.mat", "w", userblock_size=512) as file:
        file.create_dataset("data/EEG", (64, 10**5, 40, 60), "f8", compression="gzip")
    for name in ("five.mat", "seven.mat"):
        with pytest.raises(InputError, match="over the limit"):
            imported(tmp_path / name)
