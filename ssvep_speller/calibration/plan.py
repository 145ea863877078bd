"""From a protocol to its blocks: which targets are cued, in what order, and for how long."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ssvep_speller.calibration.order import PlacedStep, id_digest, participant_number, steps_in_order
from ssvep_speller.config.key_commands import BACKSPACE, BLANK
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.protocol import Protocol, Step
from ssvep_speller.config.scope import StepScope
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.arrays import Ints
from ssvep_speller.core.errors import InputError

# Kept after each calibration trial, for methods that delay copies of the signal.
SPARE_SECONDS = 0.02


@dataclass(frozen=True)
class Block:
    """
    Attributes:
        step: Place of its step in the order that this participant gets.
        index: Which of the step's blocks this is.
        cues: The targets to look at, in order; none in free spelling, rests and questions.
        flicker: Seconds by target. Dynamic stopping ends the flicker sooner.
        rest_before: Seconds of rest between the block before and this one.
        channels: As `headset.channels`, where the step has others than the run.
    """

    step: int
    index: int
    spec: Step
    settings: Settings
    scope: StepScope
    cues: tuple[int, ...]
    flicker: tuple[float, ...]
    rest_before: float
    channels: tuple[str, ...] | None

    @property
    def layout(self) -> Layout:
        return self.scope.layout

    @property
    def decodes(self) -> bool:
        return self.spec.task in ("copy", "spell")

    @property
    def seconds(self) -> float:
        """The longest that the block takes if no trial is repeated. An open-ended one counts as 0."""
        timing = self.settings.timing
        waits = timing.latency * (self.spec.correction or not timing.overlap)
        shows = timing.feedback * (self.spec.feedback and not timing.overlap)
        between = timing.gaze_shift + (waits + shows) * self.decodes
        return (self.spec.seconds or 0) + sum(between + self.flicker[cue] for cue in self.cues)


def make_plan(
    protocol: Protocol, settings: Settings, layout: Layout, longest: float = math.inf, order: int | None = None
) -> list[Block]:
    """The same blocks for the same protocol and participant. No flicker lasts over `longest` seconds.

    `order`, from 0, stands in for the participant's number.
    """
    random = np.random.default_rng([protocol.seed, id_digest(settings.participant)])
    steps = steps_in_order(protocol, participant_number(settings.participant) if order is None else order)
    layout_named = cache(lambda name: layout if name == settings.layout else load_layout(name))
    blocks: list[Block] = []
    for number, step in enumerate(steps):
        spec = step.spec
        own = _within(spec.apply(settings, step.where), longest, spec.task in ("copy", "spell"))
        scope = StepScope(step.condition, layout_named(own.layout), own.display.waveform, own.display.contrast)
        _check(step, scope, last=number == len(steps) - 1)
        channels = None if own.headset.channels == settings.headset.channels else own.headset.channels
        for index in range(spec.blocks):
            rests = bool(blocks) and spec.flickers and blocks[-1].spec.task != "rest"
            cues = _cues(spec, own, scope, random)
            flicker = _flicker(spec, own, scope.layout, longest)
            blocks.append(Block(number, index, spec, own, scope, cues, flicker, own.timing.rest * rests, channels))
    return blocks


def _check(step: PlacedStep, scope: StepScope, last: bool) -> None:
    spec, where, layout = step.spec, step.where, scope.layout
    if spec.open_ended and (spec.counterbalance or step.condition or not last):
        raise InputError(f"{where}: only Esc would end this step, and with it the run. Give it `seconds`.")
    if spec.correction and BACKSPACE not in layout.labels:
        raise InputError(f"{where}: correction needs a backspace key, which {layout.name} lacks. Remove it.")
    if spec.task in ("calibration", "copy") and len(layout) - len(scope.blank) < 2:
        raise InputError(f"{where}: the {layout.name} layout has fewer than 2 keys that are not blank. Label more.")


def cue_counts(blocks: Sequence[Block], targets: int) -> Ints:
    """(targets,) how often each is cued in these blocks."""
    return np.bincount(np.array([cue for block in blocks for cue in block.cues], int), minlength=targets)


def calibrated_targets(layout: Layout, count: int | None) -> list[int]:
    """`count` targets from the middles of equal stretches of frequency, or all. None is blank."""
    ascending = [int(key) for key in np.argsort(layout.frequencies, kind="stable") if layout.labels[key] != BLANK]
    if count is None or count >= len(ascending):
        return ascending
    return [ascending[math.ceil(len(ascending) * (i + 0.5) / count) - 1] for i in range(count)]


def _cues(spec: Step, settings: Settings, scope: StepScope, random: np.random.Generator) -> tuple[int, ...]:
    layout = scope.layout
    if spec.task == "calibration":
        return tuple(random.permutation(calibrated_targets(layout, settings.calibration.targets)).tolist())
    if spec.task == "copy":
        cues = layout.targets_for(spec.text) if spec.text else random.permutation(len(layout)).tolist()
        return tuple(cue for cue in cues if cue not in scope.blank)
    return ()


def _flicker(spec: Step, settings: Settings, layout: Layout, longest: float) -> tuple[float, ...]:
    if spec.task == "calibration":
        extended = settings.calibration.window + settings.calibration.shifts / layout.frequencies
        return tuple(np.minimum(extended, longest - SPARE_SECONDS).tolist())
    decoding = settings.decoding
    return (decoding.max_window if decoding.window == "dynamic" else decoding.window,) * len(layout)


def _within(settings: Settings, longest: float, decodes: bool) -> Settings:
    window = settings.decoding.window
    if decodes and window != "dynamic" and window > longest:
        raise InputError(
            f"The window is {window:g} s, but the replayed trials hold only {longest:.3f} s after the latency. "
            "Choose a shorter window."
        )
    return settings.changed({"decoding.max_window": min(settings.decoding.max_window, longest)})
