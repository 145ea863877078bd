import pytest

from ssvep_speller.core.errors import InputError
from tests.formats.importers.written import EVENTS, RATE, check, write_edf


@pytest.fixture
def data_set(tmp_path):
    """Two subjects who share one table of events at the root, and a recording at rest."""
    root = tmp_path / "set"
    for name in ("sub-01/eeg/sub-01_task-a", "sub-02/ses-1/eeg/sub-02_ses-1_task-a", "sub-01/eeg/sub-01_task-rest"):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        write_edf(root / f"{name}_eeg.edf", events=[(2000, 77)])
    (root / "dataset_description.json").write_text('{"Name": "A study"}')
    rows = "".join(f"{at / RATE}\tn/a\tkey {code}\t{code}\n" for at, code in EVENTS)
    (root / "task-a_events.tsv").write_text(f"\ufeffonset\tduration\ttrial_type\tvalue\n{rows}", encoding="utf-8")
    return root


def test_a_data_set_becomes_a_session_per_recording(imported, data_set):
    first, second = imported.parts(data_set, "keypad12")
    check(first)
    check(second)
    assert (first.participant[:7], second.participant[:7]) == ("sub-01-", "sub-02-")
    (skipped,) = imported.done.skipped
    assert "task-rest" in skipped


def test_people_stay_apart(imported, data_set):
    with pytest.raises(InputError, match="2 subjects"):
        imported(data_set, "keypad12", {"participant": "ann"})
    before = imported(data_set / "sub-02", "keypad12").participant
    (data_set / "dataset_description.json").write_text('{"Name": "Another study"}')
    assert imported(data_set / "sub-02", "keypad12").participant != before


def test_the_nearest_tables_give_lengths_texts_and_channel_types(imported, data_set, layout_file):
    folder = data_set / "sub-02/ses-1/eeg"
    (folder / "sub-02_ses-1_task-a_events.tsv").write_text("onset\tduration\ttrial_type\n1\t0.4\tleft\n3\t1.2\tright\n")
    (folder / "sub-02_ses-1_task-a_channels.tsv").write_text("name\ttype\nOz\tEEG\nO1\tEOG\n")
    epochs = imported(folder, layout_file(["left", "right"]))
    assert (epochs.channels, (epochs.lengths - epochs.start).tolist()) == (("Oz",), [100, 300])


def test_the_command_shows_its_progress(speller, data_set):
    assert "3/3" in speller("import", data_set, "--layout", "keypad12").stderr


def test_another_column_is_listed_and_used_only_when_named(imported, data_set):
    rows = "".join(f"{at / RATE}\t0\tflicker\t{code}\n" for at, code in EVENTS)
    (data_set / "task-a_events.tsv").write_text(f"onset\tduration\ttrial_type\tkey\n{rows}")
    with pytest.raises(InputError, match=r"'12' \(1\), '99' \(1\) in the events' column 'key'.*--trigger"):
        imported(data_set / "sub-02", "keypad12")
    check(imported(data_set / "sub-02", "keypad12", trigger="key"))
