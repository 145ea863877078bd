"""Steps that differ in their condition or flicker: which calibration serves which, and how their targets match."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from ssvep_speller.config.layout import Layout
from ssvep_speller.core.epochs import match_targets
from ssvep_speller.core.stimulus import Waveform

_Key = TypeVar("_Key")


@dataclass(frozen=True)
class StepScope:
    """A step's condition, if it is in one, and its flicker."""

    condition: str | None
    layout: Layout
    waveform: Waveform
    contrast: float

    @property
    def blank(self) -> tuple[int, ...]:
        """The targets that are never cued."""
        return self.layout.blank

    def serving(self, calibrations: Mapping[_Key, "StepScope"]) -> list[_Key]:
        """Those of its own condition or of none, whose flicker is this step's.

        Outside conditions, another waveform will do if there is nothing better.
        """
        near = {
            key: other
            for key, other in calibrations.items()
            if other.condition in (None, self.condition)
            and other.contrast == self.contrast
            and shares_codes(self.layout, other.layout)
        }
        alike = [key for key, other in near.items() if other.waveform == self.waveform]
        return alike if alike or self.condition else list(near)


def shares_codes(layout: Layout, other: Layout) -> bool:
    """Whether most keys of `layout` flicker as one of `other` does, so that a calibration carries over."""
    return 2 * sum(number >= 0 for number in numbers_in(other, layout)) > len(layout)


def numbers_in(layout: Layout, other: Layout) -> list[int]:
    """For each target of `other`, the one of `layout` with its frequency and phase, or -1."""
    if layout == other:
        return list(range(len(layout)))
    return [int(n) for n in match_targets(other.frequencies, other.phases, layout.frequencies, layout.phases)]


def joined(layouts: Sequence[Layout]) -> Layout:
    """The first layout, and below it the keys of the others whose codes it lacks."""
    whole = layouts[0]
    for layout in layouts[1:]:
        new = [target for target, number in zip(layout.targets, numbers_in(whole, layout), strict=True) if number < 0]
        below = (replace(key, y=key.y + whole.size[1], code=len(whole) + k + 1) for k, key in enumerate(new))
        whole = Layout(f"{whole.name}+{layout.name}", (*whole.targets, *below)) if new else whole
    return whole
