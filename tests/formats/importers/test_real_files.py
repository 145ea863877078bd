"""Recordings as other programs saved them, against what is known of each."""

import mne
import numpy as np
import pytest

from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.offline import decode
from ssvep_speller.formats.importers import ImportRequest
from ssvep_speller.formats.importers.reading import read_file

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
        ("scan16.cnt", 400, 125, {"7": 3, "109": 2, "0": 1}),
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


@pytest.mark.parametrize(
    "name",
    [
        "leds.gdf",
        "leds_raw.fif",
        "dsi.edf",
        "brainvision/test.vhdr",
        "made/numeric-boundary.set",
        "made/mixed-rates.edf",
    ],
)
def test_any_part_is_read_as_the_library_reads_the_whole(real_eeg, name):
    found = read_file(ImportRequest(real_eeg / "files" / name, scale=1.0), Settings(), print)
    names = [found.names[column] for column in found.columns("electrode")]
    whole = mne.io.read_raw(real_eeg / "files" / name, preload=True, verbose="error")
    plain = whole.get_data(names)[:, :: round(whole.info["sfreq"] / found.sampling_rate)]
    np.testing.assert_allclose(found.eeg(511, 3333), 1e6 * plain[:, 511:3333], rtol=1e-6, atol=1e-6)


STANDARD = [2, 0, 1, 3, 3, 2, 1, 0, 1, 3, 0, 2, 0, 2, 3, 1, 0, 2, 1, 3]
TWELVE = [2, 0, 3, 1, 1, 3, 0, 2, 3, 2, 1, 0]


@pytest.mark.parametrize(
    ("name", "options", "labels", "channels", "shortest"),
    [
        ("mixed-rates.edf", {}, STANDARD, 4, 535),
        ("joined-bids", {}, STANDARD[:11] + STANDARD[12:], 3, 9034 - 8833),
        ("numeric-boundary.set", {}, STANDARD, 4, 200),
        ("named-epo.fif", {}, STANDARD, 4, 535),
        ("muse-late-markers.csv", {}, STANDARD, 4, 535),
        ("unix-stamps.xdf", {"marker_offset": 1_699_993_000.0}, TWELVE, 4, 548),
    ],
)
def test_made_files_give_their_trials(imported, real_eeg, name, options, labels, channels, shortest):
    epochs = imported(real_eeg / "files/made" / name, real_eeg / "files/made/four.yaml", flicker=2.0, **options)
    assert (epochs.labels.tolist(), len(epochs.channels), epochs.ends.min() - epochs.onset) == (
        labels,
        channels,
        shortest,
    )
    assert imported.done.imported[0].response.phase_locked == "yes"


@pytest.mark.parametrize(
    ("name", "samples", "markers"),
    [("athena", 3000, 0), ("ganglion", 2010, 0), ("mind-monitor", 4093, 6), ("openvibe-joined", 13312, 12)],
)
def test_made_tables_keep_their_samples(imported, real_eeg, name, samples, markers):
    found = imported.inspect(real_eeg / f"files/made/{name}.csv")
    assert (found.samples, [channel.role for channel in found.channels].count("electrode")) == (samples, 4)
    assert (sum(marker.count for marker in found.markers), "Gaps" in imported.said) == (markers, False)


def test_what_made_files_are_refused_with(imported, real_eeg):
    for name, words in (("one-row-a-second.csv", "no raw EEG"), ("unix-stamps.xdf", "--marker-offset 1699993000.000")):
        with pytest.raises(InputError, match=words):
            imported(real_eeg / "files/made" / name, real_eeg / "files/made/four.yaml")


ROWS = {"axes": ("channels", "samples"), "rate": 250.0}


@pytest.mark.parametrize(
    ("name", "hertz", "first_code", "options", "counts"),
    [
        (
            "scaled-codes.mat",
            [12, 10, 8.57, 7.5, 6.66],
            33025,
            ROWS | {"variable": "eeg", "rate": 128.0},
            [2, 3, 2, 2, 3],
        ),
        ("event-list.mat", [6.5, 7.35, 8.3, 9.6, 11.61], 1, ROWS | {"events": "Event_samples,Events"}, [3] * 5),
        ("event-struct.mat", [6.6, 7.5, 8.75, 10], 1, ROWS | {"events": "event.latency,event.type"}, [2] * 4),
        ("on-off.edf", [9, 10, 12, 15], 1, {"order": ("15", "12", "10", "9"), "trigger": "10"}, [5] * 4),
    ],
)
def test_events_as_other_labs_keep_them(imported, real_eeg, layout_file, name, hertz, first_code, options, counts):
    layout = layout_file(range(first_code, first_code + len(hertz)), f"frequencies: [{hertz}]\nphase_locked: no")
    assert np.bincount(imported(real_eeg / "files" / name, layout, flicker=5.0, **options).labels).tolist() == counts
    assert imported.done.imported[0].response.responds == ("yes" if sum(counts) > 10 else "unknown")
