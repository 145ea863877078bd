"""Continuous recordings whose first channel counts samples, so that every cut can be read off."""

import struct
from datetime import date, time

import edfio
import mne
import numpy as np
import pytest

from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Flicker, Stop

RATE, LENGTH = 250, 2500
SIGNALS = np.array([np.arange(LENGTH), np.arange(LENGTH) % 7], float)
EVENTS = [(100, 3), (350, 12), (500, 99), (601, 3), (850, 1)]
ONSETS, LABELS = [100, 350, 601, 850], [2, 11, 2, 0]


def check(epochs, onsets=ONSETS, seconds=249 / RATE + 0.14):
    assert (epochs.channels, epochs.sampling_rate, epochs.onset) == (("Oz", "O1"), RATE, 75)
    assert epochs.labels.tolist() == LABELS
    assert epochs.blocks.tolist() == [0, 0, 1, 0]
    for trial, onset in zip(epochs.eeg, onsets, strict=True):
        np.testing.assert_allclose(trial, SIGNALS[:, onset - 75 : onset + round(seconds * RATE)], atol=0.05)


def trigger_channel(idle=0, hold=1):
    values = np.full(LENGTH, float(idle))
    for at, code in EVENTS:
        values[at : at + hold] += code
    return values


def write_edf(path, events=EVENTS, text="{}", signals=SIGNALS, unit="uV", extra=(), start=0):
    whole, one = (edfio.Bdf, edfio.BdfSignal) if path.suffix.lower() == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    whole(
        [
            one(values, RATE, label=label, physical_dimension=unit)
            for label, values in zip(("Oz", "O1"), signals, strict=False)
        ]
        + list(extra),
        patient=edfio.Patient(name="Ada_Example", birthdate=date(1951, 5, 2)),
        starttime=time(9, 0, start),
        annotations=[edfio.EdfAnnotation(at / RATE, None, text.format(code)) for at, code in events]
        + [edfio.EdfAnnotation(0.1, None, "Ada blinked")],
    ).write(path)
    return path


def write_fif(path, events=EVENTS, **stim):
    info = mne.create_info(["Oz", "O1", "VEOG", *stim], RATE, ["eeg", "eeg", "eog"] + ["stim"] * len(stim))
    info["subject_info"] = {"first_name": "Ada", "birthday": date(1951, 5, 2)}
    data = np.vstack([SIGNALS * 1e-6, np.zeros(LENGTH), *stim.values()])
    raw = mne.io.RawArray(data, info, first_samp=4321, verbose="error")
    raw.set_annotations(mne.Annotations([at / RATE for at, _ in events], 0, [str(code) for _, code in events]))
    raw.save(path, verbose="error")
    return path


@pytest.mark.parametrize(
    ("name", "text", "unit"), [("Ada.edf", "{}", "uV"), ("Ada.BDF", "Stimulus/S{:3}", "uV"), ("a.bdf", "{}.0", "")]
)
def test_edf_and_bdf_leave_the_person_behind(imported, tmp_path, name, text, unit):
    path = write_edf(tmp_path / name, text=text, unit=unit)
    check(imported(path, "keypad12"))
    assert b"Ada_Example" in path.read_bytes()
    assert not any(secret in imported.stored_bytes() for secret in (b"Ada", b"ada-", b"1951-", b"MAY-1951"))
    assert "Ignored 1 events whose codes are not in the keypad12 layout: 99." in imported.said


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
def test_neuroscan(imported, tmp_path, bits):
    header, data = bytearray(900 + 2 * 75), SIGNALS.T.astype(f"<i{bits // 8}").tobytes()
    header[:11], header[121:124] = b"Version 3.0", b"Ada"
    struct.pack_into("<H", header, 370, 2)
    struct.pack_into("<H", header, 376, RATE)
    struct.pack_into("<I", header, 864, LENGTH)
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
    [("a.cdt", "a.cdt.dpa", "a.cdt.dpa", "a.cdt.cef"), ("a.dat", "a.dap", "a.rs3", "a.ceo")],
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


def write_xdf(path, *streams):
    """Each stream is (name, type, rate, description, times, rows), and rows of one string are markers."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    data = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, kind, rate, description, times, rows) in enumerate(streams):
        text = isinstance(rows[0], str)
        values = [
            b"\4" + struct.pack("<I", len(row)) + row.encode() if text else np.float32(row).tobytes() for row in rows
        ]
        header = (
            f"<info><name>{name}</name><type>{kind}</type><channel_count>{1 if text else len(rows[0])}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><channel_format>{'string' if text else 'float32'}</channel_format>"
            f"<desc>{description}</desc></info>"
        )
        samples = b"".join(struct.pack("<Bd", 8, stamp) + value for stamp, value in zip(times, values, strict=True))
        stream = struct.pack("<I", number)
        data += chunk(2, stream + header.encode()) + chunk(3, stream + struct.pack("<BI", 4, len(rows)) + samples)
        data += chunk(4, stream + bytes(16))
    path.write_bytes(data)
    return path


def eeg_stream(name="amp", keep=slice(None), trigger=None):
    labels, rows = ["Oz", "O1"], SIGNALS / 1000
    if trigger is not None:
        labels, rows = [*labels, "TRG"], np.vstack([rows, trigger])
    channels = "".join(f"<channel><label>{label}</label><unit>mV</unit></channel>" for label in labels)
    times = 50 + np.arange(LENGTH) / RATE + np.random.default_rng(0).uniform(-0.004, 0.004, LENGTH)
    return name, "EEG", RATE, f"<subject>Ada</subject><channels>{channels}</channels>", times[keep], rows.T[keep]


def markers(events, name="codes"):
    return name, "Markers", 0, "", [50 + at / RATE for at, _ in events], [str(text) for _, text in events]


def test_xdf_takes_jitter_units_and_the_right_marker_stream(imported, tmp_path):
    numeric = "codes", "Markers", 0, "", markers(EVENTS)[4], [[code] for _, code in EVENTS]
    for codes in (markers(EVENTS), numeric):
        path = write_xdf(tmp_path / "a.xdf", markers([(7, "1"), (9, "hello")], "keys"), eeg_stream(), codes)
        check(imported(path, "keypad12"))
        assert "stream 'codes'" in imported.said
    assert b"Ada" not in imported.stored_bytes()


def test_xdf_prefers_its_trigger_channel_and_asks_which_eeg(imported, tmp_path):
    late = markers([(at + 5, code) for at, code in EVENTS])
    path = write_xdf(tmp_path / "a.xdf", eeg_stream("one"), eeg_stream("two", trigger=trigger_channel()), late)
    with pytest.raises(InputError, match="--stream from: 'one', 'two'"):
        imported(path, "keypad12")
    check(imported(path, "keypad12", stream="two"))


def test_lost_eeg_in_xdf_ends_a_trial_and_shifts_no_other(imported, tmp_path):
    stream = eeg_stream(keep=np.r_[:1000, 1100:LENGTH])
    path = write_xdf(tmp_path / "a.xdf", stream, markers([(900, 1), (1050, 2), (1500, 3), (9000, 4)]))
    epochs = imported(path, "keypad12", flicker=1.0)
    np.testing.assert_allclose(epochs.eeg[:, 0, 75], [900, 1500], atol=0.01)
    assert (epochs.lengths - 75).tolist() == [100, 285]
    assert "Left out 2 trials" in imported.said


def test_the_spellers_own_markers_give_each_trials_length(imported, tmp_path):
    events = [
        (100, Flicker(trial=0, code=4)),
        (200, Stop(trial=0)),
        (600, Flicker(trial=1, code=5)),
        (750, Stop(trial=1)),
    ]
    path = write_xdf(tmp_path / "a.xdf", eeg_stream(), markers([(at, event.to_json()) for at, event in events]))
    epochs = imported(path, "keypad12")
    assert (epochs.labels.tolist(), (epochs.lengths - epochs.start).tolist()) == ([3, 4], [100, 150])


def test_a_trial_holds_the_next_flickers_response_only_when_asked(imported, tmp_path):
    check(imported(write_edf(tmp_path / "a.bdf"), "keypad12", flicker=2.0), seconds=2.14)
    events = [(10, 1), (310, 2), (410, 3), (710, 4), (1010, 5), (2490, 6)]
    epochs = imported(write_edf(tmp_path / "b.bdf", events), "keypad12")
    assert (epochs.lengths - epochs.start).tolist() == [300, 100, 300, 300, 300]
    np.testing.assert_allclose(epochs.eeg[0, 0, :76], [0] * 65 + list(range(11)), atol=0.01)
    assert "Left out 1 trials" in imported.said


@pytest.mark.parametrize("stated", [False, True])
def test_back_to_back_flickers_shorter_than_the_latency_keep_their_whole_response(imported, tmp_path, stated):
    events = []
    for trial, onset in enumerate(range(100, 200, 25)):
        events += [(onset, Flicker(trial=trial, code=trial + 1))] + [(onset + 25, Stop(trial=trial))] * stated
    path = write_xdf(tmp_path / "a.xdf", eeg_stream(), markers([(at, event.to_json()) for at, event in events]))
    epochs = imported(path, "keypad12")
    np.testing.assert_allclose(epochs.eeg[:, 0, epochs.start :], np.arange(135, 235).reshape(4, 25), atol=0.01)


def test_a_layout_file_maps_any_codes(imported, tmp_path):
    (tmp_path / "two.yaml").write_text("rows: [[yes, no]]\ncodes: [[99, 12]]\n")
    assert imported(write_edf(tmp_path / "a.bdf"), tmp_path / "two.yaml").labels.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("events", "options", "words"),
    [
        (EVENTS, {}, "such as --layout keypad12"),
        ([], {"layout": "keypad12"}, "no events"),
        ([(9, 77)], {"layout": "keypad12"}, r"codes \(77\) are none of"),
        ([(2480, 1), (2490, 2)], {"layout": "keypad12"}, "outlasts"),
        (EVENTS, {"layout": "keypad12", "flicker": 500}, "Give seconds"),
        (EVENTS, {"layout": "keypad12", "stream": "amp"}, "only for XDF"),
    ],
)
def test_refusals_store_nothing(imported, tmp_path, events, options, words):
    with pytest.raises(InputError, match=words):
        imported(write_edf(tmp_path / "a.edf", events), **options)
    assert imported.library.sessions() == []


def test_too_many_bytes_of_trials_are_refused(imported, tmp_path, monkeypatch):
    monkeypatch.setattr("ssvep_speller.calibration.importers.sizes.MAX_ARRAY_BYTES", 30_000)
    with pytest.raises(InputError, match="the trials would take"):
        imported(write_edf(tmp_path / "a.edf"), "keypad12", flicker=6.0)
