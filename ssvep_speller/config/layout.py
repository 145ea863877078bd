"""A keyboard: where each target is, what it says, and how it flickers."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from ssvep_speller.config.casing import casing_of
from ssvep_speller.config.key_commands import BLANK, character
from ssvep_speller.config.schema.stimulus import DisplaySettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.stimulus import Stimulus

# Codes closer than this in both respects stay alike through the longest trial.
_LEAST_HZ = 0.05
_LEAST_RADIANS = 0.3
# Where the renderer puts a keyboard, in shares of the screen's height. A wide keyboard is less tall.
_MIDDLE_HEIGHT, _TALLEST_SHARE, _SHARE_PER_SHAPE = 0.554, 0.758, 1.77


@dataclass(frozen=True)
class Target:
    """One key. `x` and `y` are its centre, in cells from the top left; `code` marks its trials in imports."""

    label: str
    frequency: float
    phase: float
    x: float
    y: float
    width: float
    code: int | str


@dataclass(frozen=True)
class Layout:
    """Targets in label order, which is row by row.

    Attributes:
        second_page: Other labels for the targets, or none.
        no_key_code: In imports, marks a trial of looking at no key.
        phase_locked: In imports, whether each flicker began at its target's phase. The speller's own always does.
        commands: Which labels such as `alarm` and `urgent` are commands here, and not words to type.
        third_page: The labels that the `more` key leads to, or none.
    """

    name: str
    targets: tuple[Target, ...]
    second_page: tuple[str, ...] = ()
    no_key_code: int | str | None = None
    phase_locked: bool = True
    commands: tuple[str, ...] = ()
    third_page: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.targets)

    @cached_property
    def frequencies(self) -> Floats:
        return np.array([target.frequency for target in self.targets])

    @cached_property
    def phases(self) -> Floats:
        return np.array([target.phase for target in self.targets])

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(target.label for target in self.targets)

    @property
    def blank(self) -> tuple[int, ...]:
        return tuple(target for target, label in enumerate(self.labels) if label == BLANK)

    @property
    def all_labels(self) -> tuple[str, ...]:
        return self.labels + self.second_page + self.third_page

    @property
    def size(self) -> tuple[float, float]:
        """Cells across and down."""
        return max(t.x + t.width / 2 for t in self.targets), max(t.y + 0.5 for t in self.targets)

    def stimulus(self, display: DisplaySettings, refresh_rate: float | None) -> Stimulus:
        """This keyboard on such a display. The heights are those on a 16:9 screen, and differ little on others."""
        across, down = self.size
        share = min(_TALLEST_SHARE, _SHARE_PER_SHAPE * down / across)
        heights = tuple(round(_MIDDLE_HEIGHT + share * (target.y / down - 0.5), 3) for target in self.targets)
        return Stimulus(display.waveform, refresh_rate, display.contrast, heights)

    def targets_for(self, text: str) -> list[int]:
        """The targets that type `text`, whatever its letter case."""
        fold = casing_of(self.labels).fold
        keys = {fold(character(label)): target for target, label in enumerate(self.labels)}
        # Both sigmas may have a key.
        keys |= {character(label): target for target, label in enumerate(self.labels)}
        if missing := sorted({letter for letter in text if fold(letter) not in keys}):
            raise InputError(
                f"The {self.name} layout cannot type {', '.join(map(repr, missing))}. "
                "Change the text or choose another layout."
            )
        return [keys.get(letter, keys[fold(letter)]) for letter in text]

    def check_codes(self, refresh_rate: float = math.inf) -> None:
        """Refuse codes that collide, or that a screen at `refresh_rate` would show as other frequencies."""
        for target in self.targets:
            if target.frequency >= refresh_rate / 2:
                raise InputError(
                    f"Layout {self.name}: key '{target.label}' at {target.frequency:g} Hz aliases on a "
                    f"{refresh_rate:g} Hz screen. Keep below {refresh_rate / 2:g} Hz, or use a faster screen."
                )
        for one, other in combinations(self.targets, 2):
            alike_in_phase = not self.phase_locked or math.cos(one.phase - other.phase) > math.cos(_LEAST_RADIANS)
            if alike_in_phase and abs(one.frequency - other.frequency) < _LEAST_HZ - 1e-9:
                raise InputError(
                    f"Layout {self.name}: keys '{one.label}' and '{other.label}' collide at "
                    f"{one.frequency:g} Hz. Set them {_LEAST_HZ} Hz "
                    + (
                        f"or {math.ceil(math.degrees(_LEAST_RADIANS))} degrees apart."
                        if self.phase_locked
                        else "apart."
                    )
                )
