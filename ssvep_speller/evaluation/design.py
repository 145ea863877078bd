"""What an evaluation compares."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Literal

from ssvep_speller.config.schema.decoding import method_name
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.epochs import Electrode
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.registry import loaded_own, preparer_for

LeaveOut = Literal["blocks", "people", "sessions"]
Window = float | Literal["dynamic"]


@dataclass(frozen=True)
class Published:
    """A paper's figures: accuracy from 0 to 1, and ITR in bit/min."""

    accuracy: float | None = None
    itr: float | None = None


@dataclass(frozen=True)
class Condition:
    """One row of the results. Each recording in turn is decoded.

    Attributes:
        blocks: How many of the recording's own blocks calibrate. Its other blocks are decoded.
        leave_out: What the source data are: none (`blocks`), other people's recordings, or the same person's others.
        targets: Calibrate only this many targets.
        electrode: Decode only recordings of this type.
        source_electrode: Transfer from each recording of this type in turn, instead of from all at once.
        changes: (setting, value) pairs that hold for this row alone.
        variant: What tells this row from others with the same method, window and blocks.
    """

    method: str
    window: Window
    blocks: int
    leave_out: LeaveOut = "blocks"
    targets: int | None = None
    electrode: Electrode | None = None
    source_electrode: Electrode | None = None
    changes: tuple[tuple[str, int], ...] = ()
    variant: str = ""
    published: Published = field(default=Published(), compare=False)

    @property
    def title(self) -> str:
        return f"{self.method}, {self.variant}" if self.variant else self.method


@dataclass(frozen=True)
class Design:
    """The conditions, and what holds for all of them.

    Attributes:
        settings: Of these the decoding, the gaze shift, and the headset's channels and mains count.
        folds: The most choices of calibration blocks to try per recording. None starts once from every block.
        sources: The most recordings to transfer from, drawn at random but alike in every run.
        calibration_seconds: Calibration trials are cut to this long after the latency.
        adapt: Let decoders learn from their own selections, in the order of the recording.
    """

    conditions: tuple[Condition, ...]
    settings: Settings
    folds: int | None = None
    sources: int | None = None
    calibration_seconds: float | None = None
    adapt: bool = False

    def __post_init__(self) -> None:
        if self.calibration_seconds is not None and not 0.1 <= self.calibration_seconds <= 60:
            raise InputError(f"Calibration trials cannot be cut to {self.calibration_seconds:g} s. Give 0.1 to 60.")

    def settings_for(self, condition: Condition) -> Settings:
        # Without adaptation oacca would be plain FBCCA.
        adapt = self.adapt or condition.method == "oacca"
        changes = {"method": condition.method, "window": condition.window, "adapt": adapt}
        return self.settings.changed({"decoding": changes, **dict(condition.changes)})


def name_methods(methods: Sequence[str], settings: Settings) -> tuple[list[str], Settings]:
    """The names of methods as the operator typed them, and settings that know those which were given as code."""
    names = []
    for text in _split(methods):
        settings = settings.changed_by_operator({"decoding.method": text}, "--method")
        names.append(settings.decoding.method)
    return names, settings


def grid(
    methods: Sequence[str],
    windows: Sequence[str],
    blocks: Sequence[str],
    leave_out: LeaveOut,
    settings: Settings,
) -> tuple[Condition, ...]:
    """Every combination of values as they were typed: each may be a list with commas. The settings fill gaps."""
    names = [method_name(name) for name in _split(methods)] or [settings.decoding.method]
    for name in names:
        preparer_for(name, settings.decoding)
        loaded_own(name, settings.decoding)
    seconds = [settings.changed({"decoding.window": text}, "--window").decoding.window for text in _split(windows)]
    if wrong := [text for text in _split(blocks) if not (text.isdecimal() and len(text) < 6)]:
        raise InputError(f"--blocks {wrong[0]}: give whole numbers of calibration blocks, such as 0,1,2.")
    counts = [int(text) for text in _split(blocks)] or [1 if leave_out == "blocks" else 0]
    combinations = product(names, seconds or [settings.decoding.window], counts)
    targets = settings.calibration.targets
    return tuple(dict.fromkeys(Condition(*values, leave_out, targets) for values in combinations))


def _split(values: Iterable[str]) -> list[str]:
    return [part.strip() for value in values for part in value.split(",") if part.strip()]
