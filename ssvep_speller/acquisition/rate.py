"""Which sampling rate to work at: the one that a source states, or the one that it is seen to have."""

import math
from dataclasses import dataclass, replace

from ssvep_speller.acquisition.clock import Stamp
from ssvep_speller.acquisition.pace import Pace, PaceMeter
from ssvep_speller.acquisition.sources.interface import Chunk, SourceInfo

TOLERANCE = 0.001  # A stated rate this close to the truth is kept. After 1 s, a 15 Hz flicker is 5 degrees off.
_CLOSE_ENOUGH = 0.0025  # To go on with the stated rate, it must be known to be no further off than this,
_CLOSE_ENOUGH_PER_SECOND = 0.0005  # which widens as the wait grows long.
_GOOD_ENOUGH = 0.01  # No rate is any use unless it is known this well. A short look gets twice the leeway.
_PATIENT_SECONDS = 8.0
_SHORT_SHARE, _SHORT_SECONDS = 0.1, 0.25  # Less EEG than this may be missing only because a packet is late.


@dataclass(frozen=True)
class RateVerdict:
    """What is known so far.

    Attributes:
        rate: To work at; None if it cannot be told.
        final: Listening for longer would gain little.
        measured: In Hz, however roughly.
        arriving: Samples a second by a plain count, if clearly fewer than stated and too unsteady to be a rate.
    """

    rate: float | None = None
    final: bool = False
    measured: float | None = None
    arriving: float | None = None


class RateMeter:
    """Measures one unbroken run of chunks by their stamps and by their arrival, since either can mislead."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._count = 0
        self._first: Stamp | None = None
        self._last = Stamp(0, 0.0)
        self._by_stamps = PaceMeter(rate)
        self._by_arrival = PaceMeter(rate)

    def add(self, chunk: Chunk) -> None:
        self._count += chunk.lost + chunk.samples.shape[1]
        if chunk.new_clock:
            self._by_stamps = PaceMeter(self._rate)
        if chunk.samples.size:
            self._last = Stamp(self._count, chunk.time if chunk.arrival is None else chunk.arrival)
            self._first = self._first or self._last
            self._by_arrival.add(*self._last)
            if chunk.arrival is not None:
                self._by_stamps.add(self._count, chunk.time)

    @property
    def exactly_stamped(self) -> bool:
        pace = self._by_stamps.pace()
        return pace is not None and pace.exact

    def verdict(self, stated: float) -> RateVerdict:
        verdict = self._by_pace(stated)
        if verdict.rate is not None or self._first is None:
            return verdict
        samples, seconds = self._last.sample - self._first.sample, self._last.time - self._first.time
        short = seconds - samples / stated > max(_SHORT_SHARE * seconds, _SHORT_SECONDS)
        return replace(verdict, arriving=samples / seconds) if short else verdict

    def _by_pace(self, stated: float) -> RateVerdict:
        stamped, arrived = self._by_stamps.pace(), self._by_arrival.pace()
        # Stamps that were counted from the stated rate are no evidence for it, but they are all that a backlog has.
        counted = stamped is not None and stamped.exact and stamped.off(stated) < 1e-6
        if stamped and not (arrived and arrived.differs_from(stamped.rate)):
            verdict = _judge(stamped, stated)
            if arrived is None or not counted:
                return replace(verdict, final=verdict.final and arrived is not None)
            if (borne_out := _judge(arrived, stated)).rate == stated:
                return replace(verdict, final=borne_out.final)
        return _judge(arrived, stated) if arrived else RateVerdict()


def about_unknown_rate(info: SourceInfo, measured: float | None) -> str:
    seen = f"about {measured:.0f} Hz arrive" if measured else "too few packets arrive to measure it"
    return (
        f"The sampling rate of {info.name} cannot be established: it states {info.sampling_rate:g} Hz, and {seen}, "
        "unsteadily. Check the amplifier's set-up and its radio link, or add the true rate to the source's address, "
        "as in ?rate=250."
    )


def _judge(pace: Pace, stated: float) -> RateVerdict:
    off = pace.off(stated)
    if off > TOLERANCE and pace.differs_from(stated):
        sure = pace.surely_differs_from(stated) and pace.error + pace.beat <= min(_CLOSE_ENOUGH, off / 2)
        rate = round(pace.rate, 4 - int(math.log10(max(pace.rate, 1))))
        return RateVerdict(rate if pace.error <= _GOOD_ENOUGH else None, sure, pace.rate)
    close = off + pace.error <= max(_CLOSE_ENOUGH, _CLOSE_ENOUGH_PER_SECOND * pace.seconds)
    unproved = off > TOLERANCE + pace.error and pace.seconds < _PATIENT_SECONDS
    known = close or off + pace.error <= _GOOD_ENOUGH * (1 if pace.seconds >= _PATIENT_SECONDS else 2)
    return RateVerdict(stated if known else None, close and not unproved, pace.rate)
