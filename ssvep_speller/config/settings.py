"""All settings, and how presets, a file and `--set` combine into them."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from ssvep_speller.config.schema.base import Section, validated
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.schema.headset import HeadsetSettings, LslSettings
from ssvep_speller.config.schema.simulation import SimulationSettings
from ssvep_speller.config.schema.spelling import SpellingSettings
from ssvep_speller.config.schema.stimulus import CalibrationSettings, DisplaySettings, TimingSettings
from ssvep_speller.config.schema.trigger import TriggerSettings
from ssvep_speller.config.shipped import locate
from ssvep_speller.config.wording import KEYBOARD_LANGUAGES
from ssvep_speller.config.yaml_file import parse_yaml, read_mapping
from ssvep_speller.core.errors import InputError


class Settings(Section):
    participant: str = ""
    """ID of the person wearing the headset; `--participant` sets this."""
    layout: str = "grid5x8"
    """Name of a shipped layout, or the path of your own."""
    display: DisplaySettings = DisplaySettings()
    timing: TimingSettings = TimingSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    decoding: DecodingSettings = DecodingSettings()
    spelling: SpellingSettings = SpellingSettings()
    headset: HeadsetSettings = HeadsetSettings()
    trigger: TriggerSettings = TriggerSettings()
    lsl: LslSettings = LslSettings()
    simulation: SimulationSettings = SimulationSettings()

    def changed(self, changes: Mapping[str, Any], where: str = "settings") -> Self:
        """A copy with changes, nested or dotted (`{"timing.rest": 0}`). `preset` applies presets first."""
        settings, changes = self, dict(changes)
        presets = changes.pop("preset", None) or []
        for name in presets.split(",") if isinstance(presets, str) else list(presets):
            path = locate("presets", str(name), files=False)
            settings = settings.changed(read_mapping(path), f"preset {path.stem}")
        values = _merged(settings.model_dump(), changes)
        given = _flattened(changes)
        if "timing.gaze_shift" in given and "timing.pace" not in given and settings.timing.pace == "auto":
            values["timing"]["pace"] = "fixed"
        if "headset.reconnect_timeout" in given and "headset.give_up" not in given:
            values["headset"]["give_up"] = "always"
        if language := KEYBOARD_LANGUAGES.get(str(given.get("layout")).strip().lower()):
            # Such a keyboard brings its language and wording, unless they have been chosen.
            brought = {"spelling.language": language, "display.wording": language}
            chosen = {*given, *settings.differences(Settings())}
            values = _merged(values, {name: value for name, value in brought.items() if name not in chosen})
        return validated(type(self), values, where)

    def differences(self, other: "Settings") -> list[str]:
        """The dotted names of the settings that differ."""
        ours, theirs = _flattened(self.model_dump()), _flattened(other.model_dump())
        return [name for name in ours if ours[name] != theirs[name]]


def load_settings(files: Sequence[str] = (), assignments: Sequence[str] = (), base: Settings | None = None) -> Settings:
    """Defaults, then each file or preset in turn, then each `key=value`."""
    settings = base or Settings()
    for name in files:
        path = locate("presets", name)
        settings = settings.changed(read_mapping(path), str(path))
    changes: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: write it as key=value, such as timing.gaze_shift=1.")
        structured = not text.strip() or text.lstrip().startswith(("[", "{"))
        changes[key.strip().lower()] = parse_yaml(text, f"--set {key}") if structured else text
    return settings.changed(changes, "--set")


def _flattened(values: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        flat |= _flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
    return flat


def _merged(values: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(values)
    for path, change in changes.items():
        key, _, rest = path.partition(".")
        value = {rest: change} if rest else change
        if isinstance(merged.get(key), dict) and isinstance(value, dict | None):
            merged[key] = _merged(merged[key], value or {})
        else:
            merged[key] = value
    return merged
