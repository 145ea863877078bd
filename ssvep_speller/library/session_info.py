"""The contents of `session.json`, and reading and writing it."""

import json
import platform
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from importlib import metadata
from operator import attrgetter
from pathlib import Path
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, JsonValue, ValidationError, field_validator

from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.spelling import OPERATOR_ONLY
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.epochs import Electrode, Origin
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.files import replacing
from ssvep_speller.core.stimulus import Waveform
from ssvep_speller.core.version import VERSION

FORMAT_VERSION = 1
Status = Literal["running", "finished", "stopped", "failed"]
_MAX_BYTES = 16 * 1024**2
# A participant's folder begins with the letters and digits of their ID.
_PARTICIPANT_FOLDER = re.compile(r"(?<=participants[/\\])[a-z0-9-]+-[0-9a-f]{12}")
_PACKAGES = ("numpy", "scipy", "pylsl", "psychopy-lib", "brainflow")


class ImportInfo(BaseModel):
    """What the settings and layout cannot say about imported epochs. A phase of None is not locked."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    onset: int = Field(ge=0)
    latency: float = Field(ge=0)
    frequencies: tuple[float, ...]
    phases: tuple[float | None, ...]
    has_labels: bool
    has_blocks: bool
    has_lengths: bool
    waveform: Waveform | None = None
    contrast: float | None = None
    heights: tuple[float, ...] | None = None


class SessionInfo(BaseModel):
    """All that is known of a session beside its recording. docs/formats.md describes each key."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, extra="allow")

    format_version: Literal[1] = 1
    participant: str
    task: str
    status: Status = "running"
    created: AwareDatetime
    headset: str = ""
    electrode: Electrode = "unknown"
    origin: Origin = "live"
    refresh_rate: float | None = None
    clock_paced: bool = False
    display_problem: str | None = None
    display_delay: float | None = None
    mains: float | None = None
    channels: tuple[str, ...] = ()
    other_channels: tuple[str, ...] = ()
    source_data: tuple[str, ...] = ()
    source_request: str | None = None
    skipped: tuple[str, ...] = ()
    expected_accuracy: float | None = None
    data_digest: str | None = None
    imported: ImportInfo | None = None
    results: dict[str, JsonValue] | None = None
    versions: dict[str, str] = Field(default_factory=dict)
    methods: dict[str, str] = Field(default_factory=dict)
    protocol: dict[str, JsonValue] | None = None
    settings: Settings
    layout: Layout
    step_layouts: dict[int, Layout] = Field(default_factory=dict)

    @field_validator("settings", mode="before")
    @classmethod
    def _known_settings(cls, values: Any) -> Any:
        """A release that only adds settings keeps the format version, so its sessions must open here."""
        if not isinstance(values, dict) or not isinstance(participant := values.get("participant"), str):
            return _pruned(values, Settings)
        # Most sessions have the same settings, and checking them is most of the time that a large library takes.
        with suppress(ValueError, TypeError):
            shared = _stored_settings(json.dumps(values | {"participant": ""}))
            return shared.model_copy(update={"participant": participant})
        return _pruned(values, Settings)

    @field_validator("settings")
    @classmethod
    def _without_program(cls, settings: Settings) -> Settings:
        """A program's arguments may hold a password, and a session is handed on."""
        given = any(attrgetter(name)(settings) for name in OPERATOR_ONLY)
        return settings.changed(OPERATOR_ONLY) if given else settings

    @field_validator("results")
    @classmethod
    def _without_paths(cls, results: dict[str, JsonValue] | None) -> dict[str, JsonValue] | None:
        """A session can be moved or handed on, so it does not say where it lies."""
        return results and {key: value for key, value in results.items() if key not in ("session", "recording")}

    @field_validator("skipped")
    @classmethod
    def _without_other_people(cls, skipped: tuple[str, ...]) -> tuple[str, ...]:
        """Release 1.0.0 stored the paths of damaged sessions."""
        return tuple(map(without_folders, skipped))

    @field_validator("layout")
    @classmethod
    def _has_targets(cls, layout: Layout) -> Layout:
        if len(layout) < 2:
            raise ValueError("it has fewer than 2 targets")
        return layout


def without_folders(text: str) -> str:
    """The text with `*` for each participant's folder in a path, so that it can be kept in someone else's session."""
    return _PARTICIPANT_FOLDER.sub("*", text)


def info_from(values: Mapping[str, Any]) -> SessionInfo:
    """Values given by a program. Unlike in a file, an unknown key is a mistake."""
    info = SessionInfo.model_validate(values)
    if info.model_extra:
        raise TypeError(f"A session has no {', '.join(info.model_extra)}.")
    return info


def read_info(path: Path) -> SessionInfo:
    """The file's contents, or an `InputError` that names the session."""
    damaged = f"Session {path.parent.name} is damaged: {path}"
    remedy = "Restore it from a backup, or remove the session."
    try:
        with path.open("rb") as file:
            values = json.loads(file.read(_MAX_BYTES))
    except OSError as error:
        raise InputError(f"{damaged} cannot be read ({error.strerror}). {remedy}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{damaged} is not whole JSON. {remedy}") from error
    version = values.get("format_version") if isinstance(values, dict) else None
    if not isinstance(version, int):
        raise InputError(f"{damaged} has no format version. {remedy}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"Session {path.parent.name} has format version {version}, but this release reads up to version "
            f"{FORMAT_VERSION}. Install a newer ssvep-speller to open it."
        )
    try:
        return SessionInfo.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
        key = ".".join(map(str, problem["loc"]))
        raise InputError(f"{damaged} has a bad '{key}' ({problem['msg']}). {remedy}") from error


def write_info(path: Path, info: SessionInfo) -> None:
    """Replace the file in one step, so that a reader or a crash never meets half of it."""
    try:
        with replacing(path) as file:
            file.write(info.model_dump_json(indent=1).encode() + b"\n")
    except OSError as error:
        raise SpellerError(
            f"Cannot write {path}: {error.strerror}. Check the free space and the permissions."
        ) from error


def software_versions() -> dict[str, str]:
    """The versions that could change a result."""
    versions = {"python": platform.python_version(), "system": platform.system(), "ssvep-speller": VERSION}
    for package in _PACKAGES:
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return versions


@lru_cache(maxsize=64)
def _stored_settings(text: str) -> Settings:
    return Settings.model_validate(_pruned(json.loads(text), Settings))


def _pruned(values: Any, schema: Any) -> Any:
    fields = getattr(schema, "model_fields", None)
    if fields is None or not isinstance(values, dict):
        return values
    return {name: _pruned(value, fields[name].annotation) for name, value in values.items() if name in fields}
