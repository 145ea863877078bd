"""Eyes that reach their key late: from evidence about the whole window to evidence about the key that was meant.

A decoder gives E_k(a, t), the log-likelihood ratio that key k was looked at from a to t seconds into the window. If the
eyes arrive at a, only that speaks for k. Before a they are searching: on the previous key, on another, or on none. With
U(a) the likelihood ratio of that search and P the prior of a,

    L_k(t) = P(0) exp E_k(0, t)  +  sum over 0 < a < t of P(a) U(a) exp E_k(a, t)  +  P(a >= t) U(t).

The last term is the same for every key. It holds back a selection for as long as the eyes may still be on their way.
Where a decoder can only judge whole windows, E_k(a, t) is taken to be E_k(0, t) - E_k(0, a).
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ssvep_speller.core.arrays import Floats, Ints

_STEP = 0.05
_TIMES = np.arange(0, 6, _STEP)
# What is assumed of a new person: this share of trials is late, by exponential times of this mean in seconds.
_LATE_SHARE, _LATE_SECONDS = 0.3, 0.35
_ASSUMED = np.append(1 - _LATE_SHARE, -np.diff(_LATE_SHARE * np.exp(-_TIMES / _LATE_SECONDS)))
# That assumption counts as this many trials, beside the person's own latest ones.
_ASSUMED_TRIALS, _REMEMBERED_TRIALS = 3.0, 20.0
# Where each fixation of searching eyes falls. The rest fall on no key.
_ON_PREVIOUS, _ON_ANOTHER = 0.4, 0.45
_FIXATION_SECONDS = 0.3
# Calibration trials are few, so one counts as late only when its being on time is as improbable as this.
_ON_TIME_RULED_OUT = 0.1


@dataclass(frozen=True, eq=False)
class Gaze:
    """What a trial has shown so far. Arrays over keys end with an entry for no key, and hold logarithms.

    Attributes:
        late: (times,) prior probability that the eyes arrive after each of `_TIMES`.
        glances: (keys + 1,) where searching eyes go next.
        search: U(t) at the latest window.
        windows: 0 and each window so far.
        fixations: (windows,) U at each, times the probability that searching eyes move just then.
        whole: (windows, keys + 1) E_k(0, t) at each.
        before: (windows - 1,) P(a) U(a) for an arrival at each window but the latest.
        since: (windows - 1, keys + 1) E_k(a, t) from each of those to the latest.
    """

    late: Floats
    glances: Floats
    search: float
    windows: tuple[float, ...]
    fixations: Floats
    whole: Floats
    before: Floats
    since: Floats

    def after(self, window: float, evidence: Floats) -> Self:
        """With a decoder's evidence for the next window: (1, keys), or (windows, keys) from each of `windows` on."""
        last = self.windows[-1]
        evidence = np.hstack([evidence, np.zeros((len(evidence), 1))])
        since = evidence if len(evidence) > 1 else evidence - self.whole
        # An arrival is put down to the nearest window, so the latest one's share is known only now.
        chance = self._waiting() - self._later_than((last + window) / 2)
        # A glance is judged by the same evidence as an arrival, or it would pass for one.
        lasting = self.fixations - (last - np.array(self.windows)) / _FIXATION_SECONDS
        search = float(np.logaddexp.reduce(lasting[:, None] + self.glances + since, axis=None))
        return replace(
            self,
            search=search,
            fixations=np.append(self.fixations, search + np.log(-np.expm1((last - window) / _FIXATION_SECONDS))),
            windows=(*self.windows, window),
            whole=np.vstack([self.whole, evidence[0]]),
            before=np.append(self.before, np.log(max(chance, 1e-12)) + self.search),
            since=since,
        )

    def intention(self) -> Floats:
        """(keys,) log-likelihood ratios that each key is the one meant, against none being meant."""
        ratios = np.logaddexp.reduce(self._by_arrival())
        intention: Floats = ratios[:-1] - ratios[-1]
        return intention

    def arrivals(self, target: int) -> Floats:
        """(windows,) probability that the eyes reached `target` at each of `windows`; the last means not yet."""
        terms = self._by_arrival()[:, target]
        chances: Floats = np.exp(terms - np.logaddexp.reduce(terms))
        return chances

    def arrival(self, target: int, certainty: float = 0.5) -> float:
        """The seconds into the window by which the eyes had reached `target`, with that probability."""
        return self.windows[int(np.argmax(np.cumsum(self.arrivals(target)) >= certainty))]

    def _by_arrival(self) -> Floats:
        waiting = np.log(max(self._waiting(), 1e-12)) + self.search
        return np.vstack([self.before[:, None] + self.since, np.full(len(self.glances), waiting)])

    def _waiting(self) -> float:
        """The prior of all arrivals that `before` does not hold."""
        return self._later_than(sum(self.windows[-2:]) / 2) if len(self.windows) > 1 else 1.0

    def _later_than(self, seconds: float) -> float:
        return float(np.interp(seconds, _TIMES + _STEP / 2, self.late))


class GazeHistory:
    """What earlier trials say about the next: the key that the eyes come from, and how late this person tends to be.

    Attributes:
        previous: The key that was looked at last, if any.
    """

    def __init__(self, targets: int, previous: int | None = None) -> None:
        self.previous = previous
        self._targets = targets
        self._counts = np.zeros(len(_TIMES))

    def begin(self, prior: Floats | None = None) -> Gaze:
        """A new trial. Keys to which the (keys + 1,) prior gives 0 are dark."""
        lit = np.ones(self._targets, bool) if prior is None else prior[:-1] > 0
        chances = _ASSUMED_TRIALS * _ASSUMED + self._counts
        keys = _ON_ANOTHER * lit / max(lit.sum(), 1)
        if self.previous is not None and lit[self.previous]:
            keys[self.previous] += _ON_PREVIOUS
        with np.errstate(divide="ignore"):
            places = np.log(np.append(keys, 1 - keys.sum()))
        late = 1 - np.cumsum(chances) / chances.sum()
        nothing = np.zeros((1, len(places)))
        return Gaze(late, places, 0.0, (0.0,), np.zeros(1), nothing, np.zeros(0), nothing[:0])

    def finish(self, target: int | None, gaze: Gaze | None) -> None:
        """Take a trial in which the eyes were meant for `target`, or for no key."""
        self.previous = target
        if target is None or gaze is None:
            return
        *known, not_yet = gaze.arrivals(target)
        counts = np.zeros(len(_TIMES))
        for window, chance in zip(gaze.windows[1:-1], known[1:], strict=True):
            # The next late trial will not be late by just the same time.
            near = np.exp(-(((_TIMES[1:] - window) / (_STEP + window / 4)) ** 2) / 2) + 1e-12
            counts[1:] += chance * near / near.sum()
        later = -np.diff(gaze.late, prepend=1.0) * (gaze.windows[-1] - _STEP / 2 <= _TIMES) + 1e-12
        counts += not_yet * later / later.sum()
        counts[0] += known[0]
        self._counts = (1 - 1 / _REMEMBERED_TRIALS) * self._counts + counts


def arrivals_of(by_window: dict[float, Floats], cues: Ints) -> list[float]:
    """Seconds until the eyes were on each cued key, from (trials, targets) evidence at some ascending windows."""
    arrivals, history = [], GazeHistory(by_window[max(by_window)].shape[1])
    for trial, cue in enumerate(cues.tolist()):
        gaze = history.begin()
        for seconds, evidence in by_window.items():
            gaze = gaze.after(seconds, evidence[[trial]])
        history.finish(cue, gaze)
        arrivals.append(gaze.arrival(cue) if gaze.arrivals(cue)[0] < _ON_TIME_RULED_OUT else 0.0)
    return arrivals
