import numpy as np
import pytest
from scipy.io import savemat

from ssvep_speller.core.errors import InputError
from tests.formats.importers.written import RATE, SIGNALS, check, trigger_channel

# Channels, samples, targets, blocks.
ARRAY = np.random.default_rng(0).normal(0, 10, (3, 200, 12, 2)).astype(np.float32)
OPTIONS = {"axes": ("channels", "time", "target", "blocks"), "rate": 250.0, "onset": 0.2}


def test_an_array_inside_a_struct(imported, tmp_path):
    savemat(tmp_path / "a.mat", {"lab": {"eeg": ARRAY, "other": ARRAY[:1, :20].repeat(2, 0)}})
    assert imported.inspect(tmp_path / "a.mat").arrays["lab.eeg"] == [3, 200, 12, 2]
    with pytest.raises(InputError, match="--variable"):
        imported(tmp_path / "a.mat", "keypad12", **OPTIONS)
    epochs = imported(
        tmp_path / "a.mat", "keypad12", variable="lab.eeg", channels=("O1", "-", "O2"), flicker=0.4, **OPTIONS
    )
    assert (epochs.channels, epochs.onset, epochs.waveform) == (("O1", "O2"), 50, None)
    assert (epochs.labels.tolist(), epochs.blocks.tolist()) == ([*range(12)] * 2, [0] * 12 + [1] * 12)
    np.testing.assert_array_equal(epochs.eeg[17], ARRAY[::2, :185, 5, 1])


def test_trials_with_their_codes_in_another_variable_and_in_volts(imported, tmp_path):
    trials = ARRAY[:, :, :4, 0].transpose(2, 1, 0)
    np.savez(tmp_path / "a.npz", x=trials * 1e-6, y=[3, 1, 12, 3])
    options = OPTIONS | {"axes": ("trials", "samples", "channels")}
    with pytest.raises(InputError, match="which key each trial is of"):
        imported(tmp_path / "a.npz", "keypad12", **options)
    epochs = imported(tmp_path / "a.npz", "keypad12", trigger="y", **options)
    assert epochs.labels.tolist() == [2, 0, 11, 2]
    np.testing.assert_allclose(epochs.eeg, trials.mT, rtol=1e-5)


def test_a_continuous_array_with_a_trigger_row(imported, tmp_path):
    np.save(tmp_path / "a.npy", np.vstack([SIGNALS, trigger_channel()]).T)
    options = {"axes": ("samples", "channels"), "rate": RATE, "channels": ("Oz", "O1", "trigger")}
    check(imported(tmp_path / "a.npy", "keypad12", **options))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"axes": None}, r"shape \(3, 200, 12, 2\).*--axes"),
        ({"rate": None}, "--rate"),
        ({"onset": None}, "--onset"),
        ({"onset": 125}, "seconds, not samples"),
        ({"axes": ("channels", "samples", "blocks", "targets")}, "2 targets, but the keypad12 layout has 12"),
        ({"axes": ("samples", "channels", "targets", "blocks")}, "200 channels of 3 samples"),
        ({"axes": ("channels", "samples", "targets")}, "names 3 axes"),
        ({"axes": ("chanels", "samples")}, "Did you mean 'channels'"),
    ],
)
def test_nothing_about_an_array_is_guessed(imported, tmp_path, changes, words):
    np.save(tmp_path / "a.npy", ARRAY)
    with pytest.raises(InputError, match=words):
        imported(tmp_path / "a.npy", "keypad12", **OPTIONS | changes)


def test_a_cell_for_each_trial_with_text_labels(imported, tmp_path, layout_file):
    trials = ARRAY[:, :, :3, 0].transpose(2, 0, 1)
    cells = np.array([*trials, None], object)[:-1]
    savemat(tmp_path / "a.mat", {"x": cells, "y": np.array(["up", "down", "up"], object)})
    options = OPTIONS | {"axes": ("trials", "channels", "samples"), "trigger": "y"}
    epochs = imported(tmp_path / "a.mat", layout_file(["down", "up"]), **options)
    assert epochs.labels.tolist() == [1, 0, 1]
    np.testing.assert_array_equal(epochs.eeg, trials)


@pytest.mark.parametrize("trigger", ["codes", "codes.npy"])
def test_a_continuous_array_with_its_codes_apart(imported, tmp_path, trigger):
    np.savez(tmp_path / "a.npz", eeg=SIGNALS, codes=trigger_channel())
    np.save(tmp_path / "codes.npy", trigger_channel())
    assert imported.inspect(tmp_path / "a.npz").arrays == {"eeg": [2, 2500], "codes": [2500]}
    options = {"axes": ("channels", "samples"), "rate": RATE, "channels": ("Oz", "O1", "trigger")}
    check(imported(tmp_path / "a.npz", "keypad12", trigger=trigger, **options))
