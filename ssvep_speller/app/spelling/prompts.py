"""Keys that flicker on an otherwise dark keyboard, to ask one thing."""

from collections.abc import Collection
from dataclasses import dataclass

from ssvep_speller.config.layout import Layout
from ssvep_speller.decoding.interface import Decision

_ALPHA_HZ = 10.0
_APART_HZ = 0.75
_SURE = 0.9  # A fixed window may name a key however weak the evidence.


@dataclass(frozen=True)
class KeyPrompt:
    """Such a key, and its prior probability."""

    target: int
    label: str
    probability: float

    def answered_by(self, decision: Decision) -> bool:
        return decision.target == self.target and decision.confidence >= _SURE


def spare_key(layout: Layout, confirms: int | None = None, avoid: Collection[int] = ()) -> int:
    """The target for a prompt: if the layout allows, none to `avoid`, and unlike the one that it `confirms`."""
    hertz = layout.frequencies

    def unfit(target: int) -> tuple[bool, bool, bool, bool, float]:
        alike = confirms is not None and abs(hertz[target] - hertz[confirms]) < _APART_HZ
        wide = layout.targets[target].width > 1
        # Resting alpha looks like flicker near its frequency.
        return target == confirms, target in avoid, alike, wide, -abs(hertz[target] - _ALPHA_HZ)

    return min(range(len(layout)), key=unfit)
