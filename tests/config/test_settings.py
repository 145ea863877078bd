import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssvep_speller.config.settings import Settings, load_settings
from ssvep_speller.config.shipped import shipped
from ssvep_speller.config.yaml_file import parse_yaml
from ssvep_speller.core.errors import InputError

CLEAN = "participant: Zoë\ntiming:\n  gaze_shift: 1.5\nheadset:\n  electrode: dry\n  channels: [O1, Oz]\n"


@pytest.fixture
def load(tmp_path):
    def load(content, *assignments):
        path = tmp_path / "settings.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_settings([str(path)], assignments)

    return load


def test_presets_then_files_then_assignments(load):
    settings = load("preset: quick\ncalibration: {window: 0.9}\ntiming: {rest: 7}", "timing.rest=8")
    assert (settings.calibration.shifts, settings.calibration.window, settings.timing.rest) == (1, 0.9, 8)


@pytest.mark.parametrize("name", shipped("presets"))
def test_every_preset_loads_and_changes_something(name):
    assert load_settings([name.upper()]) == load_settings([], [f"preset={name}"]) != Settings()


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", " \t\n"),
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace("ë", "e\u0308"),
        CLEAN.replace("1.5", "1,5"),
        CLEAN.replace("1.5", "15e-1"),
        CLEAN.replace("timing", "Timing ").replace("dry", "DRY"),
        CLEAN.replace("[O1, Oz]", "O1, Oz"),
        CLEAN.replace("timing:\n  gaze_shift", "timing.gaze_shift"),
        f"---\n{CLEAN}display:\n",
    ],
)
def test_files_as_people_save_them_mean_the_same(load, content):
    settings = load(content)
    assert (settings.participant, settings.timing.gaze_shift) == ("Zoë", 1.5)
    assert settings == load(CLEAN)


@pytest.mark.parametrize("name", ["007", "no", "off", "N", "1e3", "0x10", "1.50", "12:30", "2026-01-01", "~", "null"])
def test_a_participant_is_text(load, name):
    assert load_settings([], [f"participant={name}"]).participant == name
    assert load(f"participant: {name}").participant == name


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("timing: {gaze_shft: 1}", "timing: 'gaze_shft' is unknown. Did you mean 'gaze_shift'?"),
        ("gaze_shift: 1", "Did you mean 'timing.gaze_shift'?"),
        ("preset: quik", "Did you mean 'quick'?"),
        ("display: {gamma: 9}", "display.gamma: should be less than or equal to 4, but is '9'"),
        ("timing: {rest: nan}", "timing.rest: should be a finite number"),
        ("timing:\n  rest: 1,000", "could be a decimal or a thousand"),
        ("timing: {rest: 1,5}", "decimal"),
        ("decoding: {window: fast}", "decoding.window: should be a valid number"),
        ("decoding: {window: fast}", "'dynamic'"),
        ("layout: a\nLAYOUT: b", "line 2: 'layout' is given twice"),
        ("timing:\n\trest: 1", "line 2: not valid YAML"),
        ("layout: a\n---\nlayout: b", "a second document"),
        ("- a", "does not hold `name: value` lines"),
        ("layout: !!python/object:os.system x", "tag"),
        (CLEAN.encode("cp1252"), "line 1: the text is in an unknown encoding. Save the file as UTF-8."),
        ("a: " + "[" * 5000, "nested more than 20 deep"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60)), "aliases expanded"),
        pytest.param(f"a: &a {'x' * 50_000}\nb: [{'*a, ' * 5000}]", "letters, aliases expanded", id="long aliases"),
        pytest.param("#" * 2**21, "over the limit", id="huge"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_files_name_the_cause(load, content, message):
    with pytest.raises(InputError) as caught:
        load(content)
    assert message in str(caught.value)


def test_set_needs_a_value_and_can_empty_one():
    with pytest.raises(InputError, match="key=value"):
        load_settings([], ["timing.rest"])
    assert load_settings(["short"], ["calibration.targets="]).calibration.targets is None


@given(st.lists(st.sampled_from([*"[]{}:,-&*!#'\"\n ?|>", "timing", "preset", "rest", "1", "<<", "."])).map("".join))
def test_any_text_is_settings_or_an_input_error(text):
    try:
        document = parse_yaml(text, "text")
        settings = Settings().changed(document if isinstance(document, dict) else {"preset": document})
    except InputError as error:
        message = str(error)
    else:
        message = "accepted."
        assert Settings().changed(settings.model_dump(mode="json")) == settings
    assert message.endswith((".", "?"))
