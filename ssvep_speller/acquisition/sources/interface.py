"""What every source of live EEG provides."""

from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Origin
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.roles import electrodes


class SourceUnavailable(SpellerError):
    """The source is not there, or no longer. Trying again may help, unlike with any other error."""


@dataclass(frozen=True)
class SourceInfo:
    """A stream of EEG. Triggers and counters are not among `channels`. A recording keeps the first four fields.

    Attributes:
        others: Channels that are no electrodes, though their names may not say so.
        rate_basis: Who gave the rate. The device's (`stated`) must be borne out by measurement. The user's (`given`)
            holds. Where only the user can know it (`assumed`), it holds unless another is measured.
        stated_rate: What the source stated, where `sampling_rate` is a measured one.
        scale_given: The user gave the unit.
    """

    name: str
    channels: tuple[str, ...]
    sampling_rate: float
    origin: Origin = "live"
    others: tuple[str, ...] = field(default=(), compare=False)
    rate_basis: Literal["stated", "given", "assumed"] = field(default="stated", compare=False)
    stated_rate: float | None = field(default=None, compare=False)
    scale_given: bool = field(default=False, compare=False)

    @property
    def electrodes(self) -> tuple[str, ...]:
        """All channels, if none seems to be one."""
        return electrodes([name for name in self.channels if name not in self.others]) or self.channels


@dataclass(frozen=True, eq=False)
class Chunk:
    """Samples as they arrived.

    Attributes:
        samples: (channels, samples) float32 in microvolts. May be empty, to bring triggers alone.
        time: LSL time of the last sample: the sender's stamp if it has one, or else the arrival.
        lost: Samples known to be missing just before these.
        triggers: (index, code) pairs. The index counts from this chunk's first sample, and may lie outside
            the chunk where a device sends events apart from samples.
        impedances: (channels,) in ohms, when the device has just sent them.
        note: Something that the operator should be told, given once.
        provisional: The sampling rate is still only the user's word, and the source may yet refuse it.
        arrival: LSL time at which they came, where `time` is the sender's stamp.
        new_clock: `time` is taken in another way than for the chunk before.
        more: The source has further samples ready.
        repeated: Samples that came a second time, and were dropped.
    """

    samples: Floats
    time: float
    lost: int = 0
    triggers: tuple[tuple[int, int], ...] = ()
    impedances: Floats | None = None
    note: str = ""
    provisional: bool = False
    arrival: float | None = None
    new_clock: bool = False
    more: bool = False
    repeated: int = 0

    def as_repeats(self) -> "Chunk":
        """Without its samples. Their triggers go to the next sample."""
        triggers = tuple((0, code) for _, code in self.triggers)
        return replace(self, samples=self.samples[:, :0], triggers=triggers, repeated=self.samples.shape[1])


class Source(Protocol):
    """Used from one thread. It can be opened again after `close`."""

    def open(self, timeout: float) -> SourceInfo:
        """Connect and start the data, or raise `SourceUnavailable` within about `timeout` seconds."""

    def read(self, timeout: float) -> Chunk | None:
        """What has arrived, as soon as there is any; None after `timeout` seconds of silence."""

    def close(self) -> None:
        """Release the device. Safe to call at any time."""
