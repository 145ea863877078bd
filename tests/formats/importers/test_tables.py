import gzip
from datetime import datetime, timedelta

import numpy as np
import pytest
from brainflow.board_shim import BoardIds, BoardShim
from brainflow.data_filter import DataFilter
from hypothesis import given, settings
from hypothesis import strategies as st

from ssvep_speller.core.errors import InputError
from tests.formats.importers.conftest import Importer
from tests.formats.importers.written import EVENTS, LABELS, LENGTH, NOISE, ONSETS, RATE, trigger_channel

EEG = NOISE + np.array([[0], [12_000]])
TIMES = np.arange(LENGTH) / RATE
ROWS = [
    [f"{t:.3f}", f"{a:.3f}", f"{b:.3f}", f"{code:.0f}"]
    for t, a, b, code in zip(TIMES, *EEG, trigger_channel(), strict=True)
]
HEADER = ["Time (s)", "Oz", "O1", "Marker"]


def write(tmp_path, rows, delimiter=","):
    (tmp_path / "a.csv").write_text("".join(delimiter.join(row) + "\n" for row in rows), encoding="utf-8")
    return tmp_path / "a.csv"


def check(epochs, channels=("Oz", "O1")):
    assert (epochs.channels, epochs.sampling_rate, epochs.labels.tolist()) == (channels, RATE, LABELS)
    np.testing.assert_allclose(epochs.eeg[:, :2, 75:175], [EEG[:, at : at + 100] for at in ONSETS], rtol=1e-6)


@settings(max_examples=20)
@given(
    delimiter=st.sampled_from([",", ";", "\t", ", ", "|"]),
    numbers=st.sampled_from(["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from([[], [["Séance 3, µV"], []], [["# exported 2024"]]]),
    extra=st.sampled_from([[], ["", ""]]),
)
def test_every_spelling_of_a_table_reads_the_same(tmp_path_factory, delimiter, numbers, encoding, ending, above, extra):
    def spelled(cell):
        group, point = numbers[1] * (len(numbers) == 7), numbers[-2]
        text = f"{float(cell):,.3f}".translate({ord(","): group, ord("."): point})
        return f'"{text}"' if delimiter.strip() in text and delimiter.strip() else text

    rows = [*above, HEADER + extra, *([*map(spelled, row), *extra] for row in ROWS[:1000]), ["", "", "", ""]]
    folder = tmp_path_factory.mktemp("table")
    (folder / "a.csv").write_bytes(ending.join(map(delimiter.join, rows)).encode(encoding))
    check(Importer(folder / "library")(folder / "a.csv", "keypad12", flicker=0.3))


def test_text_markers_units_and_times_of_day(imported, tmp_path, layout_file):
    texts = {at: f"key {code}" for at, code in EVENTS[3:]}
    start = datetime(2024, 1, 1, 23, 59, 55)
    rows = [
        [f"{start + timedelta(seconds=t):%Y-%m-%d %H:%M:%S.%f}", f"{a / 1000:.6f}", f"{b:.3f}"]
        + [texts.get(at)] * (at in texts)
        for at, (t, a, b) in enumerate(zip(TIMES, *EEG, strict=True))
    ]
    path = write(tmp_path, [["TimeStamp", "Oz (mV)", "O1 [µV]", "Note"], *rows])
    epochs = imported(path, layout_file(["key 1", "key 3"]), flicker=3.0)
    assert (epochs.labels.tolist(), epochs.channels, epochs.sampling_rate) == ([1, 0], ("Oz", "O1"), RATE)
    np.testing.assert_allclose(epochs.eeg[1, :, 75:], EEG[:, 850 : 850 + 785], rtol=1e-6)


def test_openbci_gui(imported, tmp_path):
    above = [["%OpenBCI Raw EXG Data"], ["%Number of channels = 2"], ["%Sample Rate = 250 Hz"]]
    header = "Sample Index,EXG Channel 0,EXG Channel 1,Accel Channel 0,Other,Marker Channel,Timestamp (Formatted)"
    rows = [[str(k % 256), *row[1:3], "0.02", "192.0", row[3], "2024-01-01 10:00:00.000"] for k, row in enumerate(ROWS)]
    path = write(tmp_path, [*above, header.split(","), *rows, rows[0][:2]], ", ")
    check(imported(path, "keypad12", channels=("Oz", "O1")))
    assert "last line" in imported.said


@pytest.mark.parametrize("board", [BoardIds.CYTON_BOARD, BoardIds.UNICORN_BOARD, BoardIds.CROWN_BOARD])
def test_brainflow_by_its_boards_own_columns(imported, tmp_path, board):
    places = BoardShim.get_board_descr(board)
    data = np.random.default_rng(0).normal(0, 50, (places["num_rows"], LENGTH))
    data[places["eeg_channels"][:2]], data[places["marker_channel"]] = EEG, trigger_channel()
    data[places["timestamp_channel"]], data[places["package_num_channel"]] = 1.7e9 + TIMES, np.arange(LENGTH) % 256
    DataFilter.write_file(data, str(tmp_path / "a.csv"), "w")
    check(imported(tmp_path / "a.csv", "keypad12"), tuple(f"Ch{number}" for number in range(1, 9)))


def test_a_table_without_header_needs_its_rate(imported, tmp_path):
    path = write(tmp_path, [[*row[1:], "0"] for row in ROWS], " ")
    with pytest.raises(InputError, match="--rate"):
        imported(path, "keypad12")
    check(imported(path, "keypad12", rate=250.0), ("Ch1", "Ch2"))
    check(imported(path, "keypad12", rate=250.0, channels=("Oz", "O1", "-", "-"), trigger="3"))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (["4.0", "#REF!", "1.0", "0"], "line 1002 has '#REF!' in column 2"),
        (["4.0", "(1.5)", "1.0", "0"], "line 1002 has '.1.5.' in column 2"),
        (["4.0", "1.0"], "line 1002 has 2 cells"),
        (["4", "0", "1", "5", "2", "5", "0"], "line 1002 has 7 cells"),
    ],
)
def test_a_damaged_line_is_named(imported, tmp_path, line, words):
    with pytest.raises(InputError, match=words):
        imported(write(tmp_path, [HEADER, *ROWS[:1000], line, *ROWS[1001:]]), "keypad12")


def test_a_comma_that_may_mark_thousands_is_not_guessed_at(imported, tmp_path):
    with pytest.raises(InputError, match="decimals or thousands"):
        imported(write(tmp_path, [["Oz", "O1"], *[["12,345", "987"]] * 50], ";"), "keypad12")


def test_a_spreadsheets_error_is_no_comment(imported, tmp_path):
    rows = [row[1:] for row in ROWS]
    for line in (0, 1000):
        with pytest.raises(InputError, match=f"line {line + 1} has '#DIV/0!'"):
            imported(write(tmp_path, [*rows[:line], ["#DIV/0!", "1.5", "0"], *rows[line:]]), "keypad12", rate=250.0)


def test_units_a_missing_time_and_sparse_markers(imported, tmp_path):
    rows = [[*row[:3], row[3].replace("0", "")] for row in ROWS]
    rows[5][0] = ""
    check(imported(write(tmp_path, [[*HEADER[:3], "Which"], ["s", "uV", "uV"], *rows]), "keypad12"))


def test_markers_beyond_ascii(imported, tmp_path, layout_file):
    path = write(tmp_path, [HEADER, *([*row[:3], {"3": "fru\u0308h", "1": "x"}.get(row[3], "")] for row in ROWS)])
    assert imported(path, layout_file(["früh", "x"])).labels.tolist() == [0, 0, 1]
    path.write_bytes(path.read_text("utf-8").replace("u\u0308", "ü").encode("cp1252"))
    with pytest.raises(InputError, match="unknown encoding"):
        imported(path, layout_file(["früh", "x"]))


def test_decimal_commas_between_commas(imported, tmp_path):
    rows = [[cell.replace(".", ",") for cell in row[1:]] for row in ROWS]
    rows = [[str(number % 256), *row, "0,000", "0,000"] for number, row in enumerate(rows)]
    check(imported(write(tmp_path, [["%Sample Rate = 250,0 Hz"], *rows], ", "), "keypad12"), ("Ch1", "Ch2"))
    with pytest.raises(InputError, match="both columns and decimals"):
        imported(write(tmp_path, rows), "keypad12", rate=250.0)


@pytest.mark.parametrize(("stated", "rate"), [("1 kHz", 1000), ("1,000 Hz", 1000), ("0.5 kHz", 500), ("250,0", 250)])
def test_spellings_of_the_rate(imported, tmp_path, stated, rate):
    path = write(tmp_path, [[f"# Sampling rate: {stated}"], HEADER[1:], *(row[1:] for row in ROWS)])
    assert imported.inspect(path).sampling_rate == rate


def test_a_packed_table_with_units_in_its_names(imported, tmp_path):
    rows = [[row[0], f"{a / 1000:.6f}", *row[2:]] for row, a in zip(ROWS, EEG[0], strict=True)]
    text = write(tmp_path, [["time", "Oz_mV", "O1 uV", "Stimulus code"], *rows]).read_bytes()
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(text))
    check(imported(tmp_path / "a.csv.gz", "keypad12"))


@pytest.mark.parametrize("index", [False, True])
def test_brainflow_through_pandas_with_evenly_stamped_bursts(imported, tmp_path, index):
    data, samples = np.zeros((24, LENGTH)), np.arange(LENGTH)
    data[0], data[1:9], data[23] = samples % 256, np.tile(EEG, (4, 1)), trigger_channel()
    data[22] = 1.7e9 + samples // 120 * 120 / RATE + samples % 120 * 1e-5
    rows = [[str(number)] * index + [f"{value:.6f}" for value in row] for number, row in enumerate(data.T)]
    path = write(tmp_path, [[""] * index + [*map(str, range(24))], *rows])
    check(imported(path, "keypad12"), tuple(f"Ch{number}" for number in range(1, 9)))


@pytest.mark.parametrize(("rest", "hold"), [("-1", 100), ("", 100), ("", 1), (None, LENGTH)])
def test_labels_from_zero(imported, tmp_path, layout_file, rest, hold):
    cells = [rest or ""] * LENGTH
    for at, label in zip(ONSETS, "1021", strict=True):
        cells[at : at + hold] = [label] * hold
    path = write(
        tmp_path, [[*HEADER[:3], "label"], *([*row[:3], cell] for row, cell in zip(ROWS, cells, strict=False))]
    )
    assert imported(path, layout_file([0, 1, 2])).labels.tolist() == [1, 0, 2, 1]
    if rest is not None:
        with pytest.raises(InputError, match="its codes run from 0 to 2"):
            imported(path, layout_file([1, 2, 3]))


def test_the_return_to_zero_after_a_pulse_starts_no_trial(imported, tmp_path, layout_file):
    assert imported(write(tmp_path, [HEADER, *ROWS]), layout_file([0, 3, 12])).labels.tolist() == [1, 2, 1]


def test_a_trials_number_is_not_its_code(imported, tmp_path):
    rows = [[str(at // 200 + 1), *row] for at, row in enumerate(ROWS)]
    check(imported(write(tmp_path, [["Trial No", *HEADER], *rows]), "keypad12"))


def test_spaces_inside_the_cells_of_a_tab_separated_table(imported, tmp_path):
    rows = [[*(f" {cell}" for cell in row[:3]), f"Stimulus {row[3]}", " 1 Jan"] for row in ROWS]
    check(imported(write(tmp_path, [[*HEADER, "Day"], *rows], "\t"), "keypad12"))


def test_a_name_with_a_space_does_not_shift_the_names_after_it(imported, tmp_path):
    with pytest.raises(InputError, match="5 words for 4 columns"):
        imported(write(tmp_path, [HEADER, *ROWS], " "), "keypad12")


@pytest.mark.parametrize("timed", [True, False])
def test_trials_end_to_end_stay_apart_though_their_label_is_the_same(imported, tmp_path, timed):
    rows = [
        [f"{(at - 50) / RATE:.3f}", str(trial), code, *ROWS[300 * trial + at][1:3]][not timed :]
        for trial, code in enumerate("3312")
        for at in range(300)
    ]
    path = write(tmp_path, [["time", "epoch", "condition", "Oz", "O1"][not timed :], *rows])
    epochs = imported(path, "keypad12", **({} if timed else {"rate": 250.0, "onset": 0.2, "flicker": 0.8}))
    assert (epochs.sampling_rate, epochs.labels.tolist()) == (RATE, [2, 2, 0, 1])
    np.testing.assert_allclose(epochs.eeg[:, 0, 75:275], EEG[0, :1200].reshape(4, 300)[:, 50:250], atol=1e-4)


def test_ganglions_way_of_counting_is_no_loss_and_the_fifth_guis_markers_are_found(imported, tmp_path):
    counts = np.resize([0, *np.repeat(np.arange(101, 201), 2)], LENGTH)
    rows = [[str(count), *row[1:3], row[0], row[3]] for count, row in zip(counts, ROWS, strict=True)]
    check(imported(write(tmp_path, [["Sample Index", "Oz", "O1", "Timestamp", "Other"], *rows]), "keypad12"))


def test_times_in_minutes_and_short_names_of_sensors(imported, tmp_path):
    rows = [[f"{t / 60:.8f}", *row[1:], f"{a:.3f}"] for t, row, a in zip(TIMES, ROWS, NOISE[0], strict=True)]
    check(imported(write(tmp_path, [["Time (min)", *HEADER[1:], "gx"], *rows]), "keypad12"))
