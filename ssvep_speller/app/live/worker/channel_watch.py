"""Watching the electrodes all through a run, and telling everyone what changes."""

from collections.abc import Callable, Sequence

from ssvep_speller.app.live.messages import Fault, FromWorker, RefitNeeded
from ssvep_speller.app.live.worker.channels import LOOK_SECONDS, DecodedChannels
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.events import Task


class ChannelWatch:
    """`send` reaches the session, and `changed` is given a sentence whenever the channels in use have changed."""

    def __init__(
        self,
        channels: DecodedChannels,
        rate: float,
        first: int,
        send: Callable[[FromWorker], None],
        changed: Callable[[str], None],
    ) -> None:
        self._channels = channels
        self._length = round(LOOK_SECONDS * rate)
        self._looked_to = first
        self._send = send
        self._changed = changed
        self._task: Task | None = None

    def begin(self, task: Task | None) -> None:
        self._task, self._channels.calibrating = task, task == "calibration"

    def choose(self, channels: tuple[str, ...] | None) -> None:
        """Follow a step's `headset.channels`, or with None the run's. Its next fit is due anyway."""
        if self._channels.choose(channels):
            self._changed(f"The channels to decode from are now {', '.join(self._channels.used)}.")

    def advance(self, count: int, read: Callable[[int, int, Sequence[str]], Floats]) -> None:
        """Look at what has come of the `count` samples since the last call."""
        channels = self._channels
        while self._looked_to + self._length <= count:
            before, start, self._looked_to = channels.problem, self._looked_to, self._looked_to + self._length
            channels.look(read(start, self._looked_to, channels.chosen))
            # An experiment keeps its channels until the next fit, unless it could not go on with them.
            if self._task == "spell" or channels.all_used_are_dead:
                self._refit_if(self.take_back())
            if channels.problem != before:
                self._send(Fault("no_signal", channels.problem))

    def take_back(self) -> bool:
        """Whether any channel came back."""
        for name in (back := self._channels.take_back()):
            self._changed(f"Channel {name} has recovered, and is decoded from again.")
        return bool(back)

    def leave_out(self, channel: str, reason: str, for_good: bool) -> None:
        if name := self._channels.leave_out(channel, for_good):
            self._changed(f"Channel {name} is left out from here on: {reason}.")
        self._refit_if(name is not None)

    def include(self, channel: str) -> None:
        if name := self._channels.include(channel):
            self._changed(f"Channel {name} is no longer excluded, and is decoded from once its signal is sound.")
            self._refit_if(self.take_back())

    def _refit_if(self, changed: bool) -> None:
        if changed:
            self._send(RefitNeeded())
