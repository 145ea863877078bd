"""What to import, and what its files do not say."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ssvep_speller.config.layout import Layout
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.limits import MAX_RATE_HZ, MIN_RATE_HZ

Say = Callable[[str], None]
LONGEST_FLICKER_SECONDS = 60.0
_LATEST_ONSET_SECONDS = 20.0


@dataclass(frozen=True)
class ImportRequest:
    """Each attribute is the option of `speller import` with the same name. docs/import.md describes them."""

    path: Path
    layout: Layout | None = None
    flicker: float | None = None
    stream: str | None = None
    cnt_bits: int | None = None
    channels: tuple[str, ...] | None = None
    trigger: str | None = None
    rate: float | None = None
    scale: float | None = None
    onset: float | None = None
    variable: str | None = None
    axes: tuple[str, ...] | None = None
    waveform: str | None = None
    refresh_rate: float | None = None
    events: str | None = None
    event_unit: str | None = None
    order: tuple[str, ...] | None = None
    marker_offset: float | None = None

    def check(self) -> None:
        """Refuse values that no file could make right."""
        for name, low, high, wanted in (
            ("flicker", 0.001, LONGEST_FLICKER_SECONDS, "seconds"),
            ("onset", -_LATEST_ONSET_SECONDS, _LATEST_ONSET_SECONDS, "seconds, not samples,"),
            ("rate", MIN_RATE_HZ, MAX_RATE_HZ, "Hz"),
            ("refresh_rate", 30, 500, "Hz"),
            ("marker_offset", -1e11, 1e11, "seconds"),
        ):
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise InputError(f"{_flag(name)} is {value:g}. Give {wanted} from {low:g} to {high:g}.")
        if self.scale is not None and not (self.scale and math.isfinite(self.scale)):
            raise InputError(f"--scale is {self.scale:g}. Give the factor that turns the values into microvolts.")
        choices = {"cnt_bits": (16, 32), "waveform": ("sine", "square"), "event_unit": ("seconds", "ms", "samples")}
        for name, allowed in choices.items():
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"{_flag(name)} is {value!r}. Use {' or '.join(map(str, allowed))}.")

    def refuse(self, reason: str, *names: str) -> None:
        """Refuse those of the named options that were given, so that none is ignored in silence."""
        for name in names:
            if getattr(self, name) is not None:
                raise InputError(f"{_flag(name)} {reason}. Leave it out.")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
