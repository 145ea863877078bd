import numpy as np
import pytest

from ssvep_speller.config.layout_file import layout_for_codes, load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.library.folder import Library


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "mine.yaml").write_text(text, encoding="utf-8")
        return load_layout(str(tmp_path / "mine.yaml"))

    return load


@pytest.mark.parametrize("name", ["grid5x8", "grid4x10", "qwerty", "everyday"])
def test_forty_target_layouts_share_the_jfpm_codes(name):
    layout = load_layout(name)
    order = np.argsort(layout.frequencies)
    np.testing.assert_allclose(layout.frequencies[order], 8 + 0.2 * np.arange(40))
    np.testing.assert_allclose(layout.phases[order], np.arange(40) % 4 * np.pi / 2)


def test_the_default_has_the_label_order_of_the_benchmark_data_set():
    rows, columns = np.divmod(np.arange(40), 8)
    np.testing.assert_allclose(load_layout("grid5x8").frequencies, 8 + columns + 0.2 * rows)


def test_the_keypad_has_event_codes_1_to_12():
    layout = load_layout("keypad12")
    assert "".join(layout.labels) == "123456789*0#"
    assert [target.code for target in layout.targets] == list(range(1, 13))
    assert (layout.frequencies[4], layout.phases[4]) == (11.75, np.pi / 2)


def test_labels_stay_as_written(load):
    layout = load("rows: [[N, Y, no, off, 0], [007, 1e3, null, ~, SPACE]]")
    assert layout.labels == ("N", "Y", "no", "off", "0", "007", "1e3", "null", "~", "space")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rows: [[a, b]]\nfrequencies: [[10, 10.02]]\nphases_degrees: [[0, 350]]", "'a' and 'b' collide"),
        ("rows: [[a, b]]\nfrequencies: [[8,5, 9,5]]\nphases_degrees: [[0, 90]]", "write decimals with a point"),
        ("rows: [[a, b]]\nfrequencies: [[8, 9]]\nphases_degrees: [[0, 1.57]]", "look like radians"),
        ("rows: [[a, b]]\njfpm: {phase_step_degrees: 0.5}", "look like radians"),
        ("rows: [[a, b]]\nfrequencies: [[8, 9]]", "both frequencies and phases_degrees"),
        ("rows: [[a, A]]", "two keys are labelled"),
        ("rows: [[a, b]]\ncodes: [[1, 1]]", "same event code"),
        ("rows: [[a, b]]\nwidths: {spase: 2}", "no key"),
        ("rows: [[a, b]]\nno_key_code: 2", "a key's code too"),
        ("rows: [[a, b]]\nfrequencies: [[9, 9]]\nphases_degrees: [[0, 180]]\nphase_locked: no", "0.05 Hz apart"),
        ("rows: [[a]]", "2 to 250"),
        ("row: [[a, b]]", "Did you mean 'rows'?"),
    ],
)
def test_bad_layouts_are_refused(load, text, message):
    with pytest.raises(InputError) as caught:
        load(text)
    assert message in str(caught.value)


def test_aliasing_depends_on_the_refresh_rate(load):
    layout = load("rows: [[a, b]]\nfrequencies: [[20, 40]]\nphases_degrees: [[0, 0]]")
    layout.check_codes(120)
    with pytest.raises(InputError, match="'b' at 40 Hz aliases on a 60 Hz screen"):
        layout.check_codes(60)


def test_text_that_cannot_be_typed_is_named():
    layout = load_layout("grid5x8")
    assert layout.targets_for("aB .") == [0, 1, 36, 38]
    with pytest.raises(InputError, match="'!', 'é'"):
        layout.targets_for("café!")


def test_a_recording_gets_its_own_keyboard():
    keypad = load_layout("keypad12")
    assert layout_for_codes(keypad.frequencies, keypad.phases) == keypad
    other = layout_for_codes(np.array([13.0, 17, 21]), np.full(3, np.nan))
    assert (other.labels, other.frequencies.tolist()) == (("A", "B", "C"), [13, 17, 21])


def test_codes_are_numbers_or_text_and_stay_so_in_a_session(load):
    layout = load(
        "rows: [[a, b, c, d]]\nfrequencies: [[13, 17, 21, 25]]\nphase_locked: false\n"
        "codes: [[007, STIM_10, 1_2, 8.57]]\nno_key_code: 33024"
    )
    assert ([target.code for target in layout.targets], layout.no_key_code) == ([7, "STIM_10", "1_2", "8.57"], 33024)
    # A live run draws these.
    assert layout.phases.tolist() == [0, 0, 0, 0]
    assert Library().create("copy", Settings(), layout).layout == layout


@pytest.mark.parametrize(
    ("encoding", "words"), [("cp1252", "Größe… für"), ("gbk", "键盘布局"), ("shift_jis", "表示の設定")]
)
def test_a_code_page_may_touch_comments_only(tmp_path, encoding, words):
    path = tmp_path / "mine.yaml"
    path.write_bytes(f"# {words}\r\nrows: [[a, b]]  # {words}\r\n".encode(encoding))
    assert load_layout(str(path)).labels == ("a", "b")
    path.write_bytes(f"rows: [[a, 'b # {words}']]".encode(encoding))
    with pytest.raises(InputError, match="line 1: the text is in an unknown encoding"):
        load_layout(str(path))
