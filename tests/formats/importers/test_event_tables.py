"""Events that are kept apart from the samples."""

import shlex

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from ssvep_speller.app.cli.commands.importing import import_
from ssvep_speller.app.cli.import_options import as_typed, options_for
from ssvep_speller.core.errors import InputError
from ssvep_speller.formats.importers import ImportRequest
from ssvep_speller.formats.importers.table_text import numbers_in, small_table
from tests.formats.importers.written import (
    EVENTS,
    LENGTH,
    ONSETS,
    RATE,
    SIGNALS,
    check,
    eeg_stream,
    markers,
    write_edf,
    write_xdf,
)

ARRAY = {"axes": ("channels", "samples"), "rate": RATE, "channels": ("Oz", "O1")}
SAMPLES, CODES = np.array(EVENTS).T


def table(tmp_path, header, row):
    lines = [row.format(n=n + 1, at=at, s=at / RATE, ms=4 * at, code=code) for n, (at, code) in enumerate(EVENTS)]
    (tmp_path / "events.csv").write_text("\n".join([header, *lines]), encoding="utf-8")
    return str(tmp_path / "events.csv")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("onset\tduration\ttrial_type", "{s}\tn/a\t{code}"),
        ("Time (s);Identifier;Duration", "{s};{code};0"),
        ("Run 3\n\ntrial,marker,response_time,Onset", "{n},{code},0.{code},{at}"),
        ("time_ms,label", "{ms},Stimulus {code}"),
        ("", "{at} 0 {code}"),
        (",0,1", "{n},{code},{s}"),
    ],
)
def test_a_table_of_onsets_and_codes_replaces_the_files_own(imported, tmp_path, header, row):
    check(imported(write_edf(tmp_path / "a.edf", [(7, 5)]), "keypad12", events=table(tmp_path, header, row)))


@settings(max_examples=30, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 10**7), st.sampled_from(["7", "left key", "ü"])), min_size=2, max_size=9),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
    st.sampled_from(["utf-8-sig", "utf-16"]),
)
def test_every_spelling_of_such_a_table_reads_the_same(tmp_path_factory, events, marks, encoding):
    rows = [("onset", "code"), *((f"{at / 100:.2f}".replace(".", marks[1]), code) for at, code in events)]
    path = tmp_path_factory.getbasetemp() / "spelled.csv"
    path.write_bytes("\r\n".join(map(marks[0].join, rows)).encode(encoding))
    found = small_table(path)
    assert list(zip(np.rint(100 * numbers_in(found["onset"])), found["code"], strict=True)) == events


@pytest.mark.parametrize(
    ("header", "row", "options", "words"),
    [
        ("onset,code", "{ms},{code}", {}, "run to 3,400, beyond its end. Give --event-unit"),
        ("onset,code", "170000000{s},{code}", {}, "The first is at 1,700,000,000.400 s.*--marker-offset"),
        ("sample;code", "1.{at};{code}", {}, "fractions of samples"),
        ("label,code", "x,y", {}, "no column of onsets"),
        ("onset,code\n0.1,2\nsoon,2", "{s},{code}", {}, "event 2 of --events has no number in column 'onset'"),
        ("onset,code", "{s},{code}", {"trigger": "coed"}, "Did you mean 'code'"),
    ],
)
def test_what_a_table_leaves_open_is_asked_for(imported, tmp_path, header, row, options, words):
    with pytest.raises(InputError, match=words):
        imported(write_edf(tmp_path / "a.edf", []), "keypad12", events=table(tmp_path, header, row), **options)


def test_the_options_that_settle_it(imported, tmp_path):
    path = write_edf(tmp_path / "a.edf", [])
    check(imported(path, "keypad12", events=table(tmp_path, "onset,code", "{ms},{code}"), event_unit="ms"))
    check(imported(path, "keypad12", events=table(tmp_path, "t,code", "170000000{s},{code}"), marker_offset=-1.7e9))
    check(imported(path, "keypad12", events=table(tmp_path, "t,code,key", "{s},1,{code}"), trigger="key"))


@pytest.mark.parametrize(("zero", "events_zero"), [(0, ""), (1.7e9, ""), (1.7e9, "170000000")])
def test_openvibes_two_files_and_times_on_the_signals_own_clock(imported, tmp_path, zero, events_zero):
    rows = [f"{zero + at / RATE:.6f};{a};{b};{'' if at else RATE}" for at, (a, b) in enumerate(SIGNALS.T)]
    (tmp_path / "a.csv").write_text("\n".join(["Time (s);Oz;O1;Sampling Rate", *rows]))
    assert imported.inspect(tmp_path / "a.csv").options["--events"] == "FILE"
    table(tmp_path, "Time (s);Identifier;Duration", events_zero + "{s};{code};0")
    check(imported(tmp_path / "a.csv", "keypad12", events="events.csv"))


@pytest.mark.parametrize(
    ("variables", "events"),
    [
        ({"y": CODES, "where": SAMPLES + 1}, "where,y"),
        ({"lab": {"event": {"type": CODES.astype(str).astype(object), "latency": SAMPLES + 1.0}}}, "event"),
        ({"table": np.c_[1:6, CODES, SAMPLES + 1]}, "table"),
    ],
)
def test_matlabs_variables_count_from_one_and_inspecting_finds_them(imported, tmp_path, variables, events):
    savemat(path := tmp_path / "a.mat", {"x": SIGNALS, **variables})
    check(imported(path, "keypad12", events=events, variable="x", **ARRAY))
    options, _ = options_for(imported.inspect(path), ImportRequest(path))
    assert (options["--variable"], options["--axes"]) == ("x", "channels,samples")
    check(imported(path, "keypad12", events=options["--events"], variable="x", **ARRAY))


def test_a_trigger_that_only_says_on_and_off_takes_its_keys_from_an_option(imported, tmp_path, layout_file):
    on = np.isin(np.arange(LENGTH), np.add.outer(ONSETS, np.arange(150)))
    np.save(path := tmp_path / "a.npy", np.vstack([SIGNALS, on]))
    options = ARRAY | {"channels": ("Oz", "O1", "trigger")}
    layout = layout_file([1, 2], "frequencies: [[9, 15]]\nphase_locked: no")
    with pytest.raises(InputError, match="--order 4,3,2,1"):
        imported(path, layout, **options)
    with pytest.raises(InputError, match="a key for each trial"):
        imported(path, layout, order=("1", "2", "1"), **options)
    for order in (("2", "1"), ("15", "9")):
        epochs = imported(path, layout, order=order, **options)
        assert (epochs.labels.tolist(), epochs.eeg[:, 0, 75].tolist()) == ([1, 0, 1, 0], ONSETS)
        assert epochs.eeg.shape[2] - epochs.start == 150
    assert imported(path, layout, order=("1",), **options).labels.tolist() == [0] * 4


def test_markers_on_another_clock_are_moved_by_the_offset_that_is_named(imported, tmp_path):
    late = markers([(at - 1000 * RATE, code) for at, code in EVENTS])
    path = write_xdf(tmp_path / "a.xdf", eeg_stream(), late)
    with pytest.raises(InputError, match=r"another clock.*--marker-offset 999\.[56]"):
        imported(path, "keypad12")
    check(imported(path, "keypad12", marker_offset=1000.0))


def test_inspecting_ends_with_options_that_import_the_file(imported, tmp_path, capsys):
    np.savetxt(tmp_path / "a.txt", np.random.default_rng(0).normal(0, 1e4, (LENGTH, 2)))
    import_(tmp_path / "a.txt", inspect=True, events=table(tmp_path, "", "{at} {code}"))
    shown = capsys.readouterr().out
    known = {"LAYOUT": "keypad12", "HZ": "250", "SECONDS": "0.5", "NAMES": "Oz,O1"}
    words = [known.get(word, word) for word in shlex.split(shown.partition("To import it:")[2])]
    options = {
        flag[2:]: float(text) if text[0].isdigit() else text for flag, text in zip(words[::2], words[1::2], strict=True)
    }
    import_(tmp_path / "a.txt", **options)
    assert (options["scale"], len(imported.library.sessions()[0].epochs())) == (0.001, 4)


def test_a_files_text_in_those_options_steers_no_shell():
    assert as_typed({"--trigger": '$(rm x)"; `y`\x1b'}) == '--trigger "?(rm x)?? ?y??"'
