"""Whether the times at which samples arrive leave room for a loss that a counter claims.

Samples can come late but never early. A loss that would put the samples after it ahead of their time did not happen.
"""

from collections import deque
from statistics import median
from typing import NamedTuple

_BIN_SECONDS = 0.25  # Of samples. The least late of each bin stands for it.
_BINS, _RECENT_BINS, _FEWEST_BINS = 40, 8, 3
_SLACK_SECONDS = 0.03
_STEADY_SLACK_SECONDS = 0.1
_LONGEST_PACKET_SECONDS = 0.14
_RATE_ERROR = 0.03  # Amplifiers that state 250 Hz have been seen to send 256.


class _Point(NamedTuple):
    """A sample's time, and the seconds of samples up to it: those that came, with the believed and with all losses."""

    time: float
    received: float
    believed: float
    claimed: float


class Arrivals:
    """The last ten seconds of one stream, whose stated rate is `rate`.

    Attributes:
        believed, refuted: How many claims of a loss were found possible, and how many not.
    """

    def __init__(self, rate: float) -> None:
        self.rate = rate
        self.believed = self.refuted = 0
        self._points: deque[_Point] = deque(maxlen=_BINS)
        self._now = _Point(0.0, 0.0, 0.0, 0.0)

    def add(self, samples: int, time: float) -> None:
        """More samples came, the last of them at `time`."""
        if not samples:
            return
        seconds, (_, received, believed, claimed) = samples / self.rate, self._now
        self._now = now = _Point(time, received + seconds, believed + seconds, claimed + seconds)
        last = self._points[-1] if self._points else None
        if last is None or now.received // _BIN_SECONDS != last.received // _BIN_SECONDS:
            self._points.append(now)
        elif now.time - now.believed < last.time - last.believed:
            self._points[-1] = now

    def believe(self, lost: int, time: float) -> bool:
        """Whether `lost` samples can be missing before the next one, which came at `time`."""
        seconds = lost / self.rate
        sudden = self._too_sudden(seconds, time)
        # A long jump that is refuted at once says nothing of the counter's usual pace.
        if not (sudden and seconds > _LONGEST_PACKET_SECONDS):
            self._now = self._now._replace(claimed=self._now.claimed + seconds)
        if sudden or self._too_many(time):
            self.refuted += 1
            return False
        self.believed += 1
        self._now = self._now._replace(believed=self._now.believed + seconds)
        return True

    def _too_sudden(self, seconds: float, time: float) -> bool:
        """Whether the next sample is on time without this loss, and early with it."""
        late = [point.time - point.believed for point in list(self._points)[-_RECENT_BINS:]]
        if len(late) < _FEWEST_BINS:
            return False
        slack = _SLACK_SECONDS + median(late) - min(late)
        early = min(late) - (time - self._now.believed - 1 / self.rate)
        return early <= slack and early + seconds > max(slack, seconds / 2)

    def _too_many(self, time: float) -> bool:
        """Whether samples have long come at the stated rate, so that all the claimed losses have no room."""
        if len(self._points) < _RECENT_BINS:
            return False
        now, older = self._now, list(self._points)[: len(self._points) // 2]
        rooms = [(point, (time - point.time) * (1 + _RATE_ERROR) + _STEADY_SLACK_SECONDS) for point in older]
        fits = any(now.received - point.received <= room for point, room in rooms)
        return fits and all(now.claimed - point.claimed > room for point, room in rooms)
