"""All settings, and how presets, a file and `--set` combine into them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from ssvep_speller.config.own_method import names_code, own_method
from ssvep_speller.config.schema.base import Section, validated
from ssvep_speller.config.schema.decoding import DecodingSettings, method_name
from ssvep_speller.config.schema.headset import HeadsetSettings, LslSettings
from ssvep_speller.config.schema.simulation import SimulationSettings
from ssvep_speller.config.schema.spelling import SpellingSettings
from ssvep_speller.config.schema.stimulus import CalibrationSettings, DisplaySettings, TimingSettings
from ssvep_speller.config.schema.trigger import TriggerSettings
from ssvep_speller.config.shipped import locate
from ssvep_speller.config.wording import KEYBOARD_LANGUAGES
from ssvep_speller.config.yaml_file import parse_yaml, read_mapping
from ssvep_speller.core.errors import InputError

# Giving another setting changes these too, so they can differ from a stored session's though nothing else does.
IMPLIED = ("timing.pace", "headset.give_up")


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
        given = flattened(changes)
        if "timing.gaze_shift" in given and "timing.pace" not in given and settings.timing.pace == "auto":
            values["timing"]["pace"] = "fixed"
        if "headset.reconnect_timeout" in given and "headset.give_up" not in given:
            values["headset"]["give_up"] = "always"
        if language := KEYBOARD_LANGUAGES.get(str(given.get("layout")).strip().lower()):
            # Such a keyboard brings its language and wording, unless they have been chosen.
            brought = {"spelling.language": language, "display.wording": language}
            chosen = {*given, *settings.differences(Settings())}
            values = _merged(values, {name: value for name, value in brought.items() if name not in chosen})
        changed = validated(type(self), values, where)
        return changed.model_copy(update={"decoding": changed.decoding.knowing(self.decoding.own_methods)})

    def changed_by_operator(self, changes: Mapping[str, Any], where: str, folder: Path = Path()) -> Self:
        """As `changed`, for the command line and `--config`. Only these may name code: in `methods`, or as the method.

        A method's file is looked for in `folder` first.
        """
        given, methods = flattened(changes), []
        if given.get("methods"):
            raise InputError(f"{where}: methods should hold names with their code, such as {{mine: mine.py:Mine}}.")
        for key in (key for key in given if key.startswith("methods.")):
            if not (name := key.removeprefix("methods.").strip()).replace("-", "_").isidentifier():
                raise InputError(f"{where}: '{name}' cannot name a method. Use letters, digits and hyphens.")
            methods.append(own_method(given[key] or "", f"{where}: {key}", method_name(name), folder))
        rest = {key: value for key, value in changes.items() if key.partition(".")[0] != "methods"}
        if names_code(code := given.get("decoding.method")):
            methods.append(own_method(code, where, folder=folder))
            rest = rest | {"decoding.method": methods[-1].name}
        changed = self.changed(rest, where)
        return changed.model_copy(update={"decoding": changed.decoding.knowing(methods)})

    def differences(self, other: "Settings") -> list[str]:
        """The dotted names of the settings that differ."""
        ours, theirs = flattened(self.model_dump()), flattened(other.model_dump())
        return [name for name in ours if ours[name] != theirs[name]]


def load_settings(files: Sequence[str] = (), assignments: Sequence[str] = (), base: Settings | None = None) -> Settings:
    """Defaults, then each file or preset in turn, then each `key=value`."""
    settings = base or Settings()
    for name in files:
        path = locate("presets", name)
        settings = settings.changed_by_operator(read_mapping(path), str(path), path.parent)
    changes: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: write it as key=value, such as timing.gaze_shift=1.")
        structured = not text.strip() or text.lstrip().startswith(("[", "{"))
        changes[key.strip().lower()] = parse_yaml(text, f"--set {key}") if structured else text
    return settings.changed_by_operator(changes, "--set")


def flattened(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings by their dotted names."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        flat |= flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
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
