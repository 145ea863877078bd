import struct

import edfio
import mne
import numpy as np
import pybv
import pytest
from scipy.io import savemat

from ssvep_speller.core.errors import InputError
from tests.formats.importers.written import (
    EVENTS,
    LENGTH,
    NOISE,
    ONSETS,
    RATE,
    SIGNALS,
    check,
    trigger_channel,
    write_edf,
    write_fif,
)


@pytest.mark.parametrize(
    ("name", "text", "unit"), [("Ada.edf", "{}", "uV"), ("Ada.BDF", "Stimulus/S{:3}", "uV"), ("a.bdf", "{}.0", "")]
)
def test_edf_and_bdf_leave_the_person_behind(imported, tmp_path, name, text, unit):
    path = write_edf(tmp_path / name, text=text, unit=unit)
    check(imported(path, "keypad12"))
    assert b"Ada_Example" in path.read_bytes()
    assert not any(secret in imported.stored_bytes() for secret in (b"Ada", b"ada-", b"1951-", b"MAY-1951"))
    assert f"Ignored 2 events whose codes are not in the keypad12 layout: {text.format(99)}, Ada" in imported.said


@pytest.mark.parametrize(("label", "unit", "idle"), [("Status", "", 0x1C0000), ("TRG", "uV", 0xFF00)])
def test_trigger_channels_of_bdf(imported, tmp_path, label, unit, idle):
    span = (-(2**23), 2**23 - 1)
    status = edfio.BdfSignal(trigger_channel(idle, 9), RATE, label=label, physical_dimension=unit, physical_range=span)
    check(imported(write_edf(tmp_path / "a.bdf", events=[], extra=[status]), "keypad12"))


def test_fif_with_annotations_or_a_stimulus_channel(imported, tmp_path):
    check(imported(write_fif(tmp_path / "a_raw.fif"), "keypad12"))
    check(imported(write_fif(tmp_path / "b_raw.fif.gz", [], STI=trigger_channel()), "keypad12"))
    assert b"Ada" not in imported.stored_bytes()


@pytest.mark.parametrize("given", [".", "data.bdf", "evt.bdf"])
def test_neuracle_by_folder_or_either_file(imported, tmp_path, given):
    write_edf(tmp_path / "data.bdf", events=[])
    write_edf(tmp_path / "evt.bdf", signals=SIGNALS[1:])
    check(imported(tmp_path / given, "keypad12"))


def test_a_paused_neuracle_recording(imported, tmp_path):
    write_edf(tmp_path / "data.bdf", [], signals=SIGNALS[:, :500])
    write_edf(tmp_path / "data.1.bdf", [], signals=SIGNALS[:, 500:], start=4)
    write_edf(tmp_path / "evt.bdf", [(100, 3), (400, 12), (700, 5), (1101, 3)])
    epochs = imported(tmp_path, "keypad12", flicker=1.0)
    np.testing.assert_allclose(epochs.eeg[:, 0, 75], [100, 400, 601], atol=0.01)
    assert (epochs.lengths - 75).tolist() == [285, 100, 285]
    assert "1 events that lie outside" in imported.said


@pytest.mark.parametrize("bits", [16, 32])
@pytest.mark.parametrize("counted", [LENGTH, 0, LENGTH // 2])
def test_neuroscan_whatever_its_header_counts(imported, tmp_path, bits, counted):
    header, data = bytearray(900 + 2 * 75), SIGNALS.T.astype(f"<i{bits // 8}").tobytes()
    header[:11], header[121:124] = b"Version 3.0", b"Ada"
    struct.pack_into("<H", header, 370, 2)
    struct.pack_into("<H", header, 376, RATE)
    struct.pack_into("<I", header, 864, counted)
    struct.pack_into("<I", header, 886, len(header) + len(data))
    struct.pack_into("<i", header, 894, 1)
    for row, label in enumerate((b"Oz", b"O1")):
        struct.pack_into("<10s9x2f32xf8xf", header, 900 + 75 * row, label, row, 1, 204.8, 1)
    events = b"".join(
        struct.pack("<HBcl11x", code, 0, b"\0", len(header) + (at + 1) * bits // 4) for at, code in EVENTS
    )
    (tmp_path / "a.cnt").write_bytes(header + data + struct.pack("<Bll", 2, len(events), 0) + events)
    check(imported(tmp_path / "a.cnt", "keypad12"))
    check(imported(tmp_path / "a.cnt", "keypad12", cnt_bits=bits))
    assert b"Ada" not in imported.stored_bytes()


def curry_list(name, *lines):
    return "\n".join([f"\n{name} START\n{name} END\n{name} START_LIST", *lines, f"{name} END_LIST\n"])


# Curry's reader leaves files open.
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    ("data", "header", "labels", "events"),
    [
        ("a.cdt", "a.cdt.dpa", "a.cdt.dpa", "a.cdt.cef"),
        ("a.dat", "a.dap", "a.rs3", "a.ceo"),
        ("a.dat", "a.dap", "a.rs3", "a.dat.cef"),
    ],
)
def test_curry(imported, tmp_path, data, header, labels, events):
    start = "".join(f"Start{part} = 1\n" for part in ("Year", "Month", "Day", "Hour", "Min", "Sec", "Millisec"))
    (tmp_path / data).write_bytes(SIGNALS.T.astype("<f4").tobytes())
    (tmp_path / header).write_text(
        f"FileVersion = 804\nNumSamples = {LENGTH}\nNumChannels = 2\nNumTrials = 1\nSampleFreqHz = {RATE}\n"
        f"SampleTimeUsec = 4000\nDataByteOrder = INTEL\nAmplifierInfo = Ada\n{start}"
        "DEVICE_PARAMETERS START\nDataUnit = uV\nNumChanThisGroup = 2\nDEVICE_PARAMETERS END\n"
        + curry_list("IMPEDANCE_VALUES", "5 5")
        + curry_list("EPOCH_INFORMATION")
    )
    with (tmp_path / labels).open("a") as file:
        file.write(curry_list("LABELS", "Oz", "O1") + curry_list("SENSORS", "0 90 10", "30 85 10"))
    rows = [f"{at} 0 {code} -1 {at} {at} 0 0 0 0 0" for at, code in EVENTS]
    (tmp_path / events).write_text(curry_list("NUMBER_LIST", *rows) + curry_list("REMARK_LIST", *[""] * len(rows)))
    check(imported(tmp_path / events, "keypad12"))


def test_a_file_is_known_by_its_content_and_not_its_suffix(imported, tmp_path):
    check(imported(write_edf(tmp_path / "a.bdf").rename(tmp_path / "a.edf"), "keypad12"))


@pytest.mark.parametrize("given", ["a.vhdr", "a.vmrk", "a.eeg"])
def test_brainvision(imported, tmp_path, layout_file, given):
    events = [{"onset": at, "description": code} for at, code in EVENTS]
    pybv.write_brainvision(
        data=SIGNALS * 1e-6, sfreq=RATE, ch_names=["Oz", "O1"], fname_base="a", folder_out=tmp_path, events=events
    )
    check(imported(tmp_path / given, "keypad12"))
    assert imported(tmp_path / given, layout_file(["S 12", "S  3"])).labels.tolist() == [1, 0, 1]


def write_eeglab(path, data, events, /, **more):
    def structs(rows, *fields):
        return np.array(rows, [(field, object) for field in fields])

    fields = {"data": data, "nbchan": 2.0, "pnts": float(data.shape[1]), "trials": 1.0, "srate": float(RATE)}
    fields |= {
        "xmin": 0.0,
        "chanlocs": structs([("Oz",), ("O1",)], "labels"),
        "event": structs(events, "type", "latency"),
    }
    if "epoch" in more:
        more["epoch"] = structs(more["epoch"], *("eventtype", "eventlatency")[: len(more["epoch"][0])])
    savemat(path, {"EEG": fields | more}, appendmat=False)
    return path


def test_eeglab_whole_and_in_epochs(imported, tmp_path):
    events = [(float(code), at + 1.0) for at, code in EVENTS]
    check(imported(write_eeglab(tmp_path / "a.set", SIGNALS, events), "keypad12"))
    SIGNALS.T.astype("<f4").tofile(tmp_path / "two.fdt")
    write_eeglab(tmp_path / "two.set", SIGNALS, events, data="two.fdt")
    check(imported(tmp_path / "two.fdt", "keypad12"))
    joined = write_eeglab(tmp_path / "b.set", SIGNALS, [*events, ("boundary", 201.0)])
    assert imported(joined, "keypad12").lengths[0] == 75 + 100
    data = np.stack([SIGNALS[:, at - 50 : at + 200] for at in ONSETS], axis=2)
    events = [(code, 250.0 * trial + 51) for trial, code in enumerate(["3", "12", "3", "1"])]
    cut = write_eeglab(
        tmp_path / "c.set", data, events, trials=4.0, xmin=-0.2, xmax=0.796, epoch=[e[:1] for e in events]
    )
    epochs = imported(cut, "keypad12")
    assert (epochs.labels.tolist(), epochs.onset) == ([2, 11, 2, 0], 50)
    np.testing.assert_allclose(epochs.eeg, data.transpose(2, 0, 1), atol=0.01)


@pytest.mark.parametrize("given", ["a_raw.fif", "a-eve.fif"])
def test_fif_with_its_event_file(imported, tmp_path, given):
    write_fif(tmp_path / "a_raw.fif", [])
    mne.write_events(tmp_path / "a-eve.fif", np.array([(at + 4321, 0, code) for at, code in EVENTS]))
    mne.write_events(tmp_path / "a2-eve.fif", np.array([(4400, 0, 5)]))
    check(imported(tmp_path / given, "keypad12"))


@pytest.mark.parametrize(
    ("names", "codes", "tmin"),
    [({"a": 1, "b": 2}, [2, 1], -0.2), ({"2": 1, "1": 2}, [1, 2], 0), ({"on/a": 1, "on/b": 2}, ["b", "a"], 0.2)],
)
def test_mne_epochs(imported, tmp_path, layout_file, names, codes, tmin):
    raw = mne.io.read_raw_fif(write_fif(tmp_path / "a_raw.fif"), verbose="error")
    events = np.array([(at + 4321, 0, code) for at, code in zip(ONSETS, [1, 2, 2, 1], strict=True)])
    mne.Epochs(raw, events, names, tmin, 1, None, verbose="error").save(tmp_path / "a-epo.fif", verbose="error")
    epochs = imported(tmp_path / "a-epo.fif", layout_file(codes))
    assert (epochs.labels.tolist(), epochs.channels) == ([1, 0, 0, 1], ("Oz", "O1"))
    # A window never starts before the first sample that the file has.
    assert epochs.latency == pytest.approx(max(0.14, tmin))
    np.testing.assert_allclose(epochs.eeg[:, 0, epochs.start], np.add(ONSETS, epochs.latency * RATE), atol=0.01)


@pytest.mark.parametrize(("factor", "advice"), [(1, None), (1000, "--scale 0.001 "), (0.001, "--scale 1000 ")])
def test_an_implausible_scale_is_pointed_out(imported, tmp_path, factor, advice):
    hum = 3000 * np.sin(2 * np.pi * 50 * np.arange(LENGTH) / RATE) + 60_000
    path = write_edf(tmp_path / "a.bdf", signals=(NOISE / 2 + hum * (factor == 1)) * factor)
    imported(path, "keypad12")
    assert advice in imported.said if advice else "--scale" not in imported.said
    if advice:
        np.testing.assert_allclose(
            imported(path, "keypad12", scale=1 / factor).eeg[0, :, 75], NOISE[:, 100] / 2, atol=0.05
        )
        assert "--scale" not in imported.said


def test_an_eeglab_trial_is_of_its_event_at_time_zero(imported, tmp_path):
    data = np.stack([SIGNALS[:, at - 50 : at + 200] for at in ONSETS], axis=2)
    pairs = [("3", "12"), ("12", "3"), ("3", "1"), ("1", "5")]
    events = [(code, 250.0 * k + at) for k, pair in enumerate(pairs) for code, at in zip(pair, (51, 201), strict=True)]
    trials = [(np.array(pair, object), np.array([0.0, 600.0], object)) for pair in pairs]
    path = write_eeglab(tmp_path / "a.set", data, events, trials=4.0, xmin=-0.2, xmax=0.796, epoch=trials)
    assert imported(path, "keypad12").labels.tolist() == [2, 11, 2, 0]


def test_an_edf_file_that_is_cut_short(imported, tmp_path):
    path = write_edf(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:-3000])
    check(imported(path, "keypad12"))
    assert "cut short: it has 7 of the 10 s" in imported.said


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
def test_a_file_that_only_calls_itself_discontinuous(imported, tmp_path, suffix):
    path = write_edf(tmp_path / f"a.{suffix}")
    path.write_bytes(path.read_bytes().replace(b"DF+C", b"DF+D"))
    check(imported(path, "keypad12"))
    path.write_bytes(path.read_bytes().replace(b"+8\x14\x14", b"+9\x14\x14"))
    with pytest.raises(InputError, match="discontinuous"):
        imported(path, "keypad12")
