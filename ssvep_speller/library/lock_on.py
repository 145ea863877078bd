"""When a decoder that teaches itself locked on to the response, worked out from the trial records."""

from dataclasses import dataclass
from typing import Self

from ssvep_speller.core.events import TrialRecord

_PATIENCE_SECONDS = 60.0


@dataclass(frozen=True)
class LockOn:
    """`locked` is None where the decoder does not teach itself. `trials` and `seconds` are of the latest search."""

    locked: bool | None = None
    trials: int = 0
    seconds: float = 0.0

    def after(self, record: TrialRecord) -> Self:
        if record.locked_on is None:
            return self
        if record.locked_on:
            return type(self)(True, self.trials, self.seconds)
        trials, seconds = (0, 0.0) if self.locked else (self.trials, self.seconds)
        return type(self)(False, trials + 1, seconds + record.ended - record.started)

    @property
    def overdue(self) -> bool:
        return self.locked is False and self.seconds >= _PATIENCE_SECONDS

    def __str__(self) -> str:
        if self.locked is None:
            return ""
        spent = f"{self.trials} trial{'s' * (self.trials != 1)} ({self.seconds:.0f} s)"
        if self.overdue:
            return (
                f"The decoder has not locked on after {spent}. "
                "Check the electrodes and that the participant looks at the keys, or calibrate."
            )
        return f"The decoder locked on after {spent}." if self.locked else f"The decoder is still learning: {spent}."
