"""Which channels a run decodes from: those that fail are left out, and those that recover come back.

A channel is judged by today's signal alone, whatever it gave in a stored calibration.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from ssvep_speller.acquisition.quality import assess, usable_channels
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.channels import occipital, shared

LOOK_SECONDS = 0.5
_BAD_TRIALS_TO_DROP = 2
_BAD_LOOKS_TO_STOP = 2
# For this long a channel must have been sound to come back. Each further failure makes it four times as long, so
# that a loose electrode does not cost a fit every few trials.
_SOUND_SECONDS, _LONGEST_SOUND_SECONDS = 3.0, 600.0


class DecodedChannels:
    """
    Attributes:
        chosen: All that the settings choose for decoding.
        used: To decode from, at the next fit.
        excluded: By the operator.
        problem: Why too few of them carry EEG for trials to go on, if that is so.
        calibrating: A calibration needs half of the channels that have worked in this run. Other trials need one.
    """

    def __init__(self, info: SourceInfo, used: tuple[str, ...], left_out: tuple[str, ...]) -> None:
        self.chosen = used + left_out
        self.used = used
        self.excluded: tuple[str, ...] = ()
        self.problem: str | None = None
        self.calibrating = False
        self._info = info
        self._of_the_run = self.chosen
        self._not_used = set(left_out)
        self._worked = set(used)
        self._bad_trials: Counter[str] = Counter()
        self._failures: Counter[str] = Counter()
        self._sound_seconds = dict.fromkeys(self.chosen, 0.0)
        self._bad_looks = 0

    @property
    def left_out(self) -> tuple[str, ...]:
        return tuple(name for name in self.chosen if name not in self.used)

    def usable(self, wanted: tuple[str, ...] | None) -> tuple[str, ...]:
        """What `used` would be after `choose`."""
        if (chosen := self._named(wanted)) == self.chosen:
            return self.used
        bad = self._not_used.difference(self.chosen).union(self.left_out)
        return tuple(name for name in chosen if name not in bad) or chosen

    def choose(self, wanted: tuple[str, ...] | None) -> bool:
        """Go on with these `headset.channels`, or with None the run's. Any that was left out stays so. True if new."""
        if (chosen := self._named(wanted)) == self.chosen:
            return False
        used = self.usable(wanted)
        self._not_used = self._not_used.difference(self.chosen).union(self.left_out)
        self.chosen, self.used = chosen, used
        self._worked.update(used)
        self._bad_trials.clear()
        self._sound_seconds = {name: self._sound_seconds.get(name, LOOK_SECONDS) for name in chosen}
        return True

    def leave_out(self, channel: str, for_good: bool) -> str | None:
        """The channel's own name, or None if nothing changed. The last channel stays."""
        dropped = shared(self.used, [channel]) if len(self.used) > 1 else ()
        self.used = tuple(name for name in self.used if name not in dropped)
        if for_good:
            self.excluded += tuple(name for name in shared(self.left_out, [channel]) if name not in self.excluded)
        else:
            self._failures.update(dropped)
            self._sound_seconds |= dict.fromkeys(dropped, 0.0)
        return dropped[0] if dropped else None

    def include(self, channel: str) -> str | None:
        """Undo the operator's exclusion, so that the channel comes back once it is sound. As `leave_out` returns."""
        names = shared(self.excluded, [channel])
        self.excluded = tuple(name for name in self.excluded if name not in names)
        for name in names:
            del self._failures[name]
        return names[0] if names else None

    def failing(self, trial: Floats) -> list[str]:
        """Those that have been bad for too many trials in a row, given a new one of (used, samples)."""
        dead = self._dead(trial, self.used)
        sound = usable_channels(trial, self._info.sampling_rate)
        bad = [name for name, good in zip(self.used, sound, strict=True) if name in dead or not good]
        # When too many fail at once, the fault is the cap's or the connection's.
        if len(bad) < len(self.used) and not self._too_many(dead):
            self._bad_trials = Counter({name: self._bad_trials[name] + 1 for name in bad})
        return [name for name, trials in self._bad_trials.items() if trials >= _BAD_TRIALS_TO_DROP]

    def lacking(self, trial: Floats) -> bool:
        """Whether too many channels are dead in a trial of (chosen, samples)."""
        return self._too_many(self._dead(trial, self.chosen))

    def look(self, eeg: Floats) -> None:
        """Take the next `LOOK_SECONDS` of (chosen, samples), and bring `problem` up to date."""
        dead = self._dead(eeg, self.chosen)
        self._sound_seconds = {
            name: 0.0 if name in dead else seconds + LOOK_SECONDS for name, seconds in self._sound_seconds.items()
        }
        self._bad_looks = self._bad_looks + 1 if self._too_many(dead) else 0
        if self.problem is None and self._bad_looks >= _BAD_LOOKS_TO_STOP:
            states = " or ".join(sorted(set(dead.values())))
            self.problem = (
                f"{len(dead)} of {len(self.chosen)} channels are {states}: {', '.join(dead)}. "
                "Check that the cap is on and plugged in, with its reference and ground."
            )
        elif not self._too_many([name for name, seconds in self._sound_seconds.items() if seconds < _SOUND_SECONDS]):
            self.problem = None

    def take_back(self) -> tuple[str, ...]:
        """Use again those that have been sound for long enough, and return them."""
        back = tuple(name for name in self.left_out if name not in self.excluded and self._has_recovered(name))
        if back:
            self.used = tuple(name for name in self._info.channels if name in self.used + back)
            self._worked.update(back)
            self._bad_trials.clear()
        return back

    @property
    def all_used_are_dead(self) -> bool:
        return not any(self._sound_seconds[name] for name in self.used)

    def _named(self, wanted: tuple[str, ...] | None) -> tuple[str, ...]:
        if wanted is None:
            return self._of_the_run
        return occipital(self._info.channels if wanted else self._info.electrodes, wanted)

    def _has_recovered(self, name: str) -> bool:
        # With nothing else to decode from, even a loose electrode is welcome.
        repeats = 0 if self.all_used_are_dead else max(self._failures[name] - 1, 0)
        return self._sound_seconds[name] >= min(_SOUND_SECONDS * 4.0 ** min(repeats, 10), _LONGEST_SOUND_SECONDS)

    def _too_many(self, dead: Collection[str]) -> bool:
        wanted = {name for name in self.chosen if name not in self.excluded}
        needed = len(wanted & self._worked) / 2 if self.calibrating else 0
        return len(wanted.difference(dead)) < max(needed, 1)

    def _dead(self, eeg: Floats, names: tuple[str, ...]) -> dict[str, str]:
        """The state of each channel that carries no EEG."""
        quality = assess(eeg, replace(self._info, channels=names))
        unusable = quality.unusable
        return {channel.name: channel.state for channel in quality.channels if channel.name in unusable}
