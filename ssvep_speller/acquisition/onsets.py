"""The sample at which a flicker began: from the photodiode, or else the trigger, or else the marker."""

from collections import deque
from dataclasses import dataclass
from statistics import median

from ssvep_speller.acquisition.photodiode import first_light
from ssvep_speller.acquisition.ring import RingBuffer
from ssvep_speller.core.events import OnsetOrigin

SEARCH_SECONDS = 0.25  # How far from its marker a trigger, or the light, may lie.
_DARK_BEFORE_SECONDS = 0.12
_LATE_TRIGGER_SECONDS = 0.2  # Some devices send a trigger one block after its sample.
_OFFSETS_KEPT = 25


@dataclass(frozen=True)
class Onset:
    """The column of the recording at which a flicker began, and what showed it."""

    sample: int
    origin: OnsetOrigin


class OnsetFinder:
    """Matches each marker to a trigger by code and nearness, never by order, so either may go missing.

    When the best origin fails for a trial, the next one is shifted by the offset seen between the two so
    far. All onsets of a run then mean the same instant, which is what phase-coded targets need.
    """

    def __init__(self, ring: RingBuffer, rate: float, photodiode_row: int | None) -> None:
        self._ring = ring
        self._rate = rate
        self._row = photodiode_row
        self._triggers: deque[tuple[int, int]] = deque(maxlen=1024)
        self._light_after_marker: deque[float] = deque(maxlen=_OFFSETS_KEPT)
        self._light_after_trigger: deque[float] = deque(maxlen=_OFFSETS_KEPT)
        self._trigger_after_marker: deque[float] = deque(maxlen=_OFFSETS_KEPT)

    def add_trigger(self, sample: int, code: int) -> None:
        self._triggers.append((sample, code))

    def find(self, marker: float, code: int) -> Onset | None:
        """The onset for a marker at this fractional sample, or None until the samples that decide are in."""
        trigger = self._nearest_trigger(marker, code)
        waited = (self._ring.count - 1 - marker) / self._rate
        if (trigger is None or self._row is not None) and waited < SEARCH_SECONDS:
            return None
        light = self._light(round(marker))
        overdue = trigger is None and light is None and bool(self._trigger_after_marker)
        if overdue and waited < SEARCH_SECONDS + _LATE_TRIGGER_SECONDS:
            return None
        if trigger is not None:
            self._triggers.remove((trigger, code))
            self._trigger_after_marker.append(trigger - marker)
        if light is not None:
            self._light_after_marker.append(light - marker)
            if trigger is not None:
                self._light_after_trigger.append(light - trigger)
            return Onset(light, "photodiode")
        if trigger is not None and (self._light_after_trigger or not self._light_after_marker):
            return Onset(round(trigger + median(self._light_after_trigger or [0])), "trigger")
        return Onset(round(marker + median(self._light_after_marker or self._trigger_after_marker or [0])), "marker")

    def _nearest_trigger(self, marker: float, code: int) -> int | None:
        reach = SEARCH_SECONDS * self._rate
        near = [sample for sample, seen in self._triggers if seen == code and abs(sample - marker) <= reach]
        return min(near, key=lambda sample: abs(sample - marker), default=None)

    def _light(self, marker: int) -> int | None:
        if self._row is None:
            return None
        start = marker - round(_DARK_BEFORE_SECONDS * self._rate)
        trace = self._ring.read(start, marker + int(SEARCH_SECONDS * self._rate), [self._row])[0]
        index = first_light(trace, self._rate)
        return None if index is None else start + index
