"""Recordings as other programs saved them, against what is known of each."""

import numpy as np
import pytest

from ssvep_speller.decoding.offline import decode

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*meas date", "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.mark.parametrize(
    ("name", "rate", "electrodes", "markers"),
    [
        ("muse.csv", 256, 4, {"1": 14, "2": 18}),
        ("unicorn.csv", None, 8, {"1": 2, "2": 2, "3": 2, "4": 2}),
        ("openbci.txt", 250, 8, {}),
        ("brainflow.csv", 250, 8, {}),
        ("dsi.edf", 300, 20, {}),
        ("text-events.edf", 128, 64, {"T0": 19, "T1": 10, "T2": 9}),
        ("scan16.cnt", 400, 126, {"7": 3, "109": 2, "0": 1}),
        ("trigger-channel.edf", 128, 20, {"100": 12}),
        ("curry-epoched/Legacy.dat.cef", 250, 31, {"1": 6, "2": 10}),
    ],
)
def test_what_each_file_holds(imported, real_eeg, name, rate, electrodes, markers):
    found = imported.inspect(real_eeg / "files" / name)
    assert (found.sampling_rate, [channel.role for channel in found.channels].count("electrode")) == (rate, electrodes)
    assert {marker.marker: marker.count for marker in found.markers} == markers
    assert 1 < found.amplitude < 30


def test_bursts(imported, real_eeg, layout_file):
    layout = layout_file(
        [f"STIM_ON_{hz}" for hz in ("8p57", 10, 12, 15)], "frequencies: [[8.57, 10, 12, 15]]\nphase_locked: no"
    )
    epochs = imported(real_eeg / "files/bursts.xdf", layout, flicker=4.0)
    assert np.bincount(epochs.labels).tolist() == [5] * 4
    # The recording ends just before the last trial does.
    assert (epochs.lengths - epochs.start).tolist() == [1000] * 19 + [pytest.approx(39_076 - 38_119 - 35, abs=2)]


def test_one_recording_as_gdf_and_as_fif(imported, real_eeg, layout_file):
    more = "frequencies: [[13, 21, 17]]\nphase_locked: no\nno_key_code: "
    layout = layout_file([33025, 33026, 33027], more + "33024")
    imported(real_eeg / "files/leds.gdf", layout, flicker=5.0)
    assert "--onset 0.5" in imported.said
    gdf = imported(real_eeg / "files/leds.gdf", layout, flicker=5.0, onset=0.504, scale=1000.0)
    fif = imported(real_eeg / "files/leds_raw.fif", layout_file([2, 3, 4], more + "1"), flicker=5.0, scale=0.001)
    np.testing.assert_allclose(gdf.eeg, fif.eeg, atol=0.01)
    assert (np.bincount(fif.labels + 1).tolist(), imported.done.imported[0].response.responds) == ([8] * 4, "yes")
    cued = fif.take(fif.labels >= 0)
    assert np.sum([decision.target for decision in decode(cued, method="cca", window=5.0)] == cued.labels) >= 22


@pytest.mark.parametrize(
    ("name", "first", "columns"), [("muse.csv", 774, slice(1, 5)), ("unicorn.csv", 2030, slice(8))]
)
def test_tables_are_cut_at_their_markers(imported, real_eeg, layout_file, name, first, columns):
    path = real_eeg / "files" / name
    epochs = imported(path, layout_file([1, 2, 3, 4]), flicker=3.0, rate=250.0 if name == "unicorn.csv" else None)
    row = np.loadtxt(path, delimiter=",", skiprows=first + (name == "muse.csv"), max_rows=1)
    np.testing.assert_allclose(epochs.eeg[0, :, epochs.onset], row[columns], rtol=1e-6)


def test_curry_epochs_start_before_their_markers(imported, real_eeg, layout_file):
    epochs = imported(real_eeg / "files/curry-epoched", layout_file([1, 2]))
    assert (epochs.eeg.shape, epochs.onset, epochs.labels[:4].tolist()) == ((16, 31, 251), 125, [1, 0, 1, 0])


def test_a_labs_array(imported, real_eeg):
    axes = ("samples", "channels", "trials", "targets")
    assert imported(real_eeg / "files/array.mat", "keypad12", axes=axes, rate=250.0, onset=0.0).eeg.shape == (
        360,
        8,
        100,
    )
