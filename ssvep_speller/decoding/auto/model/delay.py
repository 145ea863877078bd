"""The delay and polarity of the response, as a hidden state that may jump between trials."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from ssvep_speller.core.arrays import Floats, Ints

LONGEST_DELAY = 0.25
# Standard deviations, in seconds, by which trials may wander around the state. The last is no phase-locking at all.
JITTERS = np.array([0.0025, 0.009, 0.04])
# The chance per trial that the state jumps. One trial strays alone as often, and a third as often the jitter changes.
_JUMP = 0.01
# Half of all jumps are about this many seconds, a fifth invert the polarity, and the rest go anywhere.
_SMALL_JUMP = 0.03


@dataclass(frozen=True, eq=False)
class DelayBelief:
    """`chances` is (jitters, shifts): the probability of each jitter together with each of `shifts(rate)`."""

    rate: float
    chances: Floats

    @classmethod
    def of(
        cls, rate: float, jitters: Sequence[float], votes: Sequence[tuple[float, int, float]] = ((0, 1, 1),)
    ) -> Self:
        """From the chance of each of `JITTERS`, and votes for a shift: its samples, its sign and their number."""
        delays, signs = shifts(rate)
        states = sum(count * _peak(delays - delay, 0.3) * (signs == sign) for delay, sign, count in votes)
        return cls(rate, np.outer(jitters, states / np.sum(states)))

    @cached_property
    def next_trial(self) -> Floats:
        """(shifts,) probability of each in the next trial."""
        chances: Floats = np.einsum("js,jst->t", self._stepped, _kernels(self.rate)[1])
        return chances

    @property
    def state(self) -> tuple[int, int]:
        """The most probable samples by which trials are later than the templates, and their sign."""
        delay, sign = shifts(self.rate)[:, self.chances.sum(axis=0).argmax()].tolist()
        return delay, sign

    @property
    def certainty(self) -> float:
        """The probability that trials are phase-locked, and within 9 ms of `state`."""
        (delays, signs), (delay, sign) = shifts(self.rate), self.state
        return float(self.chances[:-1, (np.abs(delays - delay) <= JITTERS[1] * self.rate) & (signs == sign)].sum())

    def after(self, likelihood: Floats) -> Self:
        """Given a trial's (shifts,) log-likelihood. A flat one changes nothing, however long a rest lasts."""
        if np.ptp(likelihood) < 1:
            return self
        chances = self._stepped * (_kernels(self.rate)[1] @ np.exp(likelihood - likelihood.max()))
        return replace(self, chances=chances / chances.sum())

    @cached_property
    def _stepped(self) -> Floats:
        chances = self.chances @ _kernels(self.rate)[0]
        stepped: Floats = chances + _JUMP / 3 * (chances.mean(axis=0) - chances)
        return stepped


@lru_cache(maxsize=4)
def shifts(rate: float) -> Ints:
    """(2, shifts): the samples by which a trial may be later than its template, and its sign."""
    delays = np.arange(-round(LONGEST_DELAY * rate), round(LONGEST_DELAY * rate) + 1)
    return np.array([np.tile(delays, 2), np.repeat([1, -1], len(delays))])


@lru_cache(maxsize=4)
def _kernels(rate: float) -> tuple[Floats, Floats]:
    """(shifts, shifts) chances from one state to the next, and (jitters, shifts, shifts) from a state to its trial."""
    delays, signs = shifts(rate)
    seconds, same = (delays[:, None] - delays) / rate, signs[:, None] == signs

    def near(spread: float, sign: Floats) -> Floats:
        odds = _peak(seconds, spread) * sign + 1e-12
        chances: Floats = odds / odds.sum(axis=1, keepdims=True)
        return chances

    jumps = 0.5 * near(_SMALL_JUMP, same) + 0.2 * near(JITTERS[0], ~same) + 0.3 * near(np.inf, same + 0.1)
    trials = [(1 - _JUMP) * near(jitter, same) + _JUMP * jumps for jitter in JITTERS]
    return (1 - _JUMP) * np.eye(len(jumps)) + _JUMP * jumps, np.array(trials)


def _peak(distance: Floats, spread: float) -> Floats:
    peak: Floats = np.exp(-np.minimum((distance / spread) ** 2 / 2, 50))
    return peak
