import json

import numpy as np
import pytest

from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Flicker, Stop
from tests.formats.importers.written import (
    EVENTS,
    ONSETS,
    check,
    eeg_stream,
    markers,
    write_edf,
    write_xdf,
)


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
        (EVENTS, {"layout": "keypad12", "trigger": "Cz"}, "no channel 'Cz'"),
        (EVENTS, {"layout": "keypad12", "channels": ("Oz", "O1", "O2")}, "3 names, but it has 2 electrodes"),
        (EVENTS, {"layout": "keypad12", "axes": ("channels", "samples")}, "only for arrays"),
        ([(9, 77)], {"layout": "keypad12"}, r"It has '77' \(1\), 'Ada blinked' \(1\)"),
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
    monkeypatch.setattr("ssvep_speller.formats.importers.file_recording.MAX_ARRAY_BYTES", 30_000)
    with pytest.raises(InputError, match="the trials would take"):
        imported(write_edf(tmp_path / "a.edf"), "keypad12", flicker=6.0)


def marked_with(tmp_path, texts):
    return write_xdf(tmp_path / "a.xdf", eeg_stream(), markers(list(zip(range(100, 2400, 200), texts, strict=False))))


def test_text_codes_match_whole_markers_and_json_values(imported, tmp_path, layout_file):
    texts = ["on_10", "on_100", '{"id": 1, "more": {"label": "on_12"}}', "rest", '{"on_10": 1}', "ON_10", " on_12"]
    epochs = imported(
        marked_with(tmp_path, texts), layout_file(["on_10", "on_12"], "no_key_code: rest\nphase_locked: no")
    )
    assert (epochs.labels.tolist(), np.isnan(epochs.phases).all()) == ([0, 1, -1, 1], True)
    np.testing.assert_allclose(epochs.eeg[:, 0, 75], [100, 500, 700, 1300], atol=0.01)


def test_a_serial_number_in_json_is_never_taken_for_a_code(imported, tmp_path, layout_file):
    path = marked_with(tmp_path, [json.dumps({"id": number + 1, "key": key}) for number, key in enumerate([8, 7, 8])])
    with pytest.raises(InputError, match=r"'key=7' \(1\), 'key=8' \(2\)"):
        imported(path, layout_file([1, 2, 3]))
    for codes in (["key=7", "key=8"], [7, 8]):
        assert imported(path, layout_file(codes)).labels.tolist() == [1, 0, 1]


def test_a_marker_with_two_codes_is_refused(imported, tmp_path, layout_file):
    path = marked_with(tmp_path, ['{"cue": "left", "chosen": "right"}'])
    with pytest.raises(InputError, match="several codes"):
        imported(path, layout_file(["left", "right"]))
    assert imported(path, layout_file(["cue=left", "cue=right"])).labels.tolist() == [0]


@pytest.mark.parametrize(
    ("texts", "codes"),
    [
        (["[2]", "['1']"], [1, 2, 3]),
        (["{'label': 'b', 'sure': True}", "{'label': 'a'}"], ["a", "b"]),
        (["10.000", "8.570"], [8.57, 10]),
    ],
)
def test_markers_as_python_spells_them(imported, tmp_path, layout_file, texts, codes):
    assert imported(marked_with(tmp_path, texts), layout_file(codes)).labels.tolist() == [1, 0]


@pytest.mark.parametrize("codes", [["a", "b"], [7, 8]])
def test_a_trial_starts_once_though_each_of_its_markers_names_the_key(imported, tmp_path, layout_file, codes):
    def marked(*stages):
        return marked_with(tmp_path, [json.dumps({"event": s, "key": codes[k]}) for k in (1, 0, 0) for s in stages])

    epochs = imported(marked("stim_on", "stim_off"), layout_file(codes))
    assert (epochs.labels.tolist(), epochs.eeg[:, 0, 75].round().tolist()) == ([1, 0, 0], [100, 500, 900])
    with pytest.raises(InputError, match="--trigger event="):
        imported(path := marked("cue", "flicker", "end"), layout_file(codes))
    epochs = imported(path, layout_file(codes), trigger="event=flicker")
    assert (epochs.labels.tolist(), epochs.eeg[:, 0, 75].round().tolist()) == ([1, 0, 0], [300, 900, 1500])


def test_of_rival_events_those_of_more_keys_win_and_a_contradiction_is_told(imported, tmp_path):
    pulses = markers([(at, 2) for at in (*ONSETS, 1200)], "pulses")
    check(imported(write_xdf(tmp_path / "a.xdf", eeg_stream(), pulses, markers(EVENTS)), "keypad12"))
    assert "By stream 'pulses', most trials are of other keys" in imported.said


def test_markers_on_another_clock(imported, tmp_path):
    path = write_xdf(tmp_path / "a.xdf", eeg_stream(), markers([(at + 10**6, code) for at, code in EVENTS]))
    with pytest.raises(InputError, match="lie outside its 10 s of EEG"):
        imported(path, "keypad12")


def test_an_eeg_stream_that_states_no_rate(imported, tmp_path):
    name, kind, _, *rest = eeg_stream()
    check(imported(write_xdf(tmp_path / "a.xdf", (name, kind, 0, *rest), markers(EVENTS)), "keypad12"))
