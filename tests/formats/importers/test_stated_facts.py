"""What a file says outranks what could be guessed: its rates, names, joins, bad channels and counts."""

import gc

import edfio
import mne
import numpy as np
import pybv
import pytest

from ssvep_speller.core.errors import InputError
from tests.formats.importers import test_tables as tables
from tests.formats.importers.test_vendors import write_eeglab
from tests.formats.importers.written import (
    EVENTS,
    LENGTH,
    ONSETS,
    RATE,
    SIGNALS,
    check,
    trigger_channel,
    write_edf,
    write_fif,
)

HERTZ = "frequencies: [[8, 10, 12, 15]]\nphase_locked: no"


@pytest.mark.parametrize("rate", [100, 125, 625, 1000])
def test_channels_at_other_rates_leave_the_eeg_as_it_is(imported, tmp_path, rate):
    muscle = edfio.BdfSignal(np.arange(10.0 * rate) % 50, rate, label="EMG", physical_dimension="uV")
    check(imported(write_edf(tmp_path / "a.bdf", extra=[muscle]), "keypad12"))
    assert "another rate than the EEG, and are left out: EMG" in imported.said


def test_a_faster_trigger_channel_loses_no_pulse(imported, tmp_path):
    pulses = np.outer(trigger_channel(), [0, 0, 1, 0]).ravel()
    fast = edfio.BdfSignal(pulses, 4 * RATE, label="TRG", physical_range=(-(2**23), 2**23 - 1))
    check(imported(write_edf(tmp_path / "a.bdf", [], extra=[fast]), "keypad12"))


def test_a_readers_warning_of_damage_is_passed_on(imported, tmp_path):
    events = [(float(code), at + 1.0) for at, code in EVENTS]
    check(imported(write_eeglab(tmp_path / "a.set", SIGNALS, [*events, (2.0, np.nan)]), "keypad12"))
    assert "reader warns: '1 events have an onset that is NaN" in imported.said


def named_epochs(tmp_path, names, numbers=None):
    raw = mne.io.read_raw_fif(write_fif(tmp_path / "a_raw.fif", list(zip(ONSETS, names, strict=True))), verbose="error")
    events, ids = mne.events_from_annotations(raw, numbers or "auto", verbose="error")
    mne.Epochs(raw, events, ids, 0, 0.9, None, verbose="error").save(tmp_path / "a-epo.fif", verbose="error")
    return tmp_path / "a-epo.fif"


@pytest.mark.parametrize(
    ("names", "numbers"),
    [
        (["15Hz", "8Hz", "12Hz", "10Hz"], None),
        (["stim/15 Hz", "stim/8 Hz", "stim/12 Hz", "stim/10 Hz"], None),
        (["15.0", "8.0", "12.0", "10.0"], None),
        (["15Hz", "8Hz", "12Hz", "10Hz"], {"15Hz": 1, "12Hz": 2, "10Hz": 3, "8Hz": 4}),
        (["k3", "k0", "k2", "k1"], {"k3": 1, "k2": 2, "k1": 3, "k0": 4}),
    ],
)
def test_a_name_that_tells_the_key_outranks_its_number(imported, tmp_path, layout_file, names, numbers):
    assert imported(named_epochs(tmp_path, names, numbers), layout_file([1, 2, 3, 4], HERTZ)).labels.tolist() == [
        3,
        0,
        2,
        1,
    ]


# After a refusal, MNE's open file is left to the garbage collector.
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_numbers_that_only_rank_the_names_are_used_only_when_named(imported, tmp_path):
    path = named_epochs(tmp_path, ["key 1", "key 2", "key 10", "key 11"])
    with pytest.raises(InputError, match="--trigger"):
        imported(path, "keypad12")
    assert imported(path, "keypad12", trigger="numbers").labels.tolist() == [0, 3, 1, 2]
    gc.collect()


@pytest.mark.parametrize("mark", ["boundary", "-99", "EDGE boundary", "New Segment/", "BAD_ACQ_SKIP"])
def test_a_trial_ends_at_a_join_in_bids_whatever_number_that_has(imported, tmp_path, mark):
    path = write_edf(tmp_path / "sub-1_task-a_eeg.edf", [])
    rows = [f"{at / RATE}\t0\tflicker\t{code}" for at, code in EVENTS] + [f"0.8\t0\t{mark}\t5"]
    (tmp_path / "sub-1_task-a_events.tsv").write_text("\n".join(["onset\tduration\ttrial_type\tvalue", *rows]))
    (tmp_path / "sub-1_task-a_channels.tsv").write_text("name\ttype\tstatus\nOz\tEEG\tgood\nO1\tEEG\tbad\n")
    epochs = imported(path, "keypad12", flicker=0.5)
    assert (epochs.channels, (epochs.lengths - 75).tolist()) == (("Oz",), [100, 160, 160, 160])


def test_a_join_in_the_signal_file_holds_beside_a_table_of_events(imported, tmp_path):
    events = [(float(code), at + 1.0) for at, code in EVENTS]
    assert imported(write_eeglab(tmp_path / "a.set", SIGNALS, [*events, (-99.0, 201.5)]), "keypad12").lengths[0] == 176
    (tmp_path / "events.txt").write_text("sample code\n100 3\n350 12")
    assert imported(tmp_path / "a.set", "keypad12", events="events.txt").lengths[0] == 176


def test_bad_channels_are_left_out_unless_the_user_names_them(imported, tmp_path):
    raw = mne.io.read_raw_fif(write_fif(tmp_path / "a_raw.fif"), verbose="error")
    raw.info["bads"] = ["O1"]
    raw.save(tmp_path / "b_raw.fif", verbose="error")
    assert imported(tmp_path / "b_raw.fif", "keypad12").channels == ("Oz",)
    assert "marks these channels as bad: O1" in imported.said
    check(imported(tmp_path / "b_raw.fif", "keypad12", channels=("Oz", "O1")))


def test_a_missing_marker_file_is_not_hidden(imported, tmp_path):
    pybv.write_brainvision(data=SIGNALS * 1e-6, sfreq=RATE, ch_names=["Oz", "O1"], fname_base="a", folder_out=tmp_path)
    (tmp_path / "a.vmrk").unlink()
    try:
        imported.inspect(tmp_path / "a.vhdr")
    except InputError as error:  # Older versions of MNE refuse it.
        imported.said = str(error)
    assert "a.vmrk" in imported.said


def test_codes_that_were_scaled_with_the_eeg(imported, tmp_path):
    np.save(tmp_path / "a.npy", np.vstack([tables.EEG, trigger_channel() * 0.9995]))
    tables.check(imported(tmp_path / "a.npy", "keypad12", axes=("channels", "samples"), rate=RATE), ("Ch1", "Ch2"))


@pytest.mark.parametrize("first", [3, 90, 700])
def test_a_marker_column_that_begins_with_the_first_marker(imported, tmp_path, first):
    rows = [row if at >= first else row[:3] for at, row in enumerate(tables.ROWS)]
    epochs = imported(tables.write(tmp_path, [tables.HEADER[:3], *rows]), "keypad12")
    assert epochs.labels.tolist() == ([0] if first == 700 else [2, 11, 2, 0])


def test_an_event_in_a_row_of_its_own_is_no_sample_and_band_powers_are_no_electrodes(imported, tmp_path):
    rows = [["time", "Alpha_Oz", "RAW_Oz", "RAW_O1", "Elements"], *[["0.000", "", "", "", "/muse/elements/blink"]] * 4]
    for time, *eeg, code in tables.ROWS:
        rows += [[time, "", "", "", f"/Marker/{code}"]] * (code != "0") + [[time, eeg[0], *eeg]]
    tables.check(imported(tables.write(tmp_path, rows), "keypad12"), ("RAW_Oz", "RAW_O1"))


def test_events_that_openvibe_joins_in_one_cell(imported, tmp_path):
    rows = [[*row[:3], *([f"{row[3]}:32779", "2.0:2.0"] if row[3] != "0" else ["", ""])] for row in tables.ROWS]
    tables.check(
        imported(tables.write(tmp_path, [["Time:250Hz", "Oz", "O1", "Event Id", "Event Date"], *rows]), "keypad12")
    )


@pytest.mark.parametrize("period", [1, 0.5, 0.25, 0.1])
@pytest.mark.parametrize(("zero", "jitter"), [(0, 0.01), (1.7e9, 0.01), (1.7e9, 0)])
def test_a_few_rows_a_second_are_no_raw_eeg(imported, tmp_path, period, zero, jitter):
    times = zero + period * np.arange(LENGTH) + np.random.default_rng(0).uniform(0, jitter, LENGTH)
    rows = [[f"{time:.3f}", *row[1:]] for time, row in zip(times, tables.ROWS, strict=True)]
    with pytest.raises(InputError, match="no raw EEG"):
        imported.inspect(tables.write(tmp_path, [["timestamp", *tables.HEADER[1:]], *rows]))


@pytest.mark.parametrize(("name", "period"), [("time", 0.5), ("time", 4), ("time_ms", 1)])
def test_milliseconds_are_still_milliseconds(imported, tmp_path, name, period):
    rows = [[f"{at * period:g}", *row[1:]] for at, row in enumerate(tables.ROWS * 2)]
    assert imported.inspect(tables.write(tmp_path, [[name, *tables.HEADER[1:]], *rows])).sampling_rate == 1000 / period


def test_a_table_of_band_powers_is_no_raw_eeg(imported, tmp_path):
    with pytest.raises(InputError, match="no raw EEG"):
        imported(tables.write(tmp_path, [["time", "POW.O1.Alpha", "O1/theta", "Marker"], *tables.ROWS]), "keypad12")


@pytest.mark.parametrize(
    ("numbers", "counts", "said"),
    [
        (np.r_[:500, 496:900, 870, 900:LENGTH], lambda n: n % 256, "5 samples were written twice"),
        (np.arange(LENGTH), lambda n: (n // 16 + n // 64) % 256, "is not believed"),
        (np.arange(LENGTH), lambda n: (n // 22 << 8) | (n // 2 % 256), ""),
    ],
    ids=["repeats", "shared counter", "two counts in one"],
)
def test_a_counter_invents_no_sample(imported, tmp_path, numbers, counts, said):
    rows = [[str(counts(n)), *tables.ROWS[n]] for n in numbers]
    tables.check(imported(tables.write(tmp_path, [["Counter", *tables.HEADER], *rows]), "keypad12"))
    assert (said in imported.said, "lost" in imported.said, "Gaps" in imported.said) == (True, False, False)
