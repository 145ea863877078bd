"""How acquisition is doing."""

from dataclasses import dataclass

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import SpellerError


@dataclass(frozen=True, eq=False)
class Health:
    """At one moment.

    Attributes:
        message: Why the source is not connected.
        fatal: Why acquisition has ended for good.
        measured_rate: In Hz; None for the first second.
        received_samples: Samples that really arrived in this run.
        lost_samples: Samples that a counter or stamps showed to be missing, or that fell in a reconnection.
        repeated_samples: Samples that came a second time, and were dropped.
        triggers: The hardware trigger codes seen, in order.
        impedances: (channels,) in ohms, as last sent by the device.
        provisional: The source has yet to confirm or refuse the sampling rate that the user gave.
    """

    connected: bool
    message: str = ""
    fatal: SpellerError | None = None
    measured_rate: float | None = None
    received_samples: int = 0
    lost_samples: int = 0
    repeated_samples: int = 0
    gaps: int = 0
    triggers: tuple[int, ...] = ()
    impedances: Floats | None = None
    provisional: bool = False
