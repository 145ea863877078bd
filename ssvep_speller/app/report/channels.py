"""Channel quality over a whole session, from trials spread evenly through it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from ssvep_speller.acquisition.quality import ChannelQuality, assess
from ssvep_speller.acquisition.recording.reader import Recording
from ssvep_speller.core import channels
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.library.session import Session

_MOST_LOOKS = 40
_LOOK_SECONDS = 2.0


@dataclass(frozen=True)
class ChannelRow:
    """One channel over the session.

    Attributes:
        amplitude, mains: Median RMS in microvolts.
        faults: Such as `noisy 25%`: each state other than good, and the share of the time it was seen.
    """

    name: str
    decoded: bool
    amplitude: float
    mains: float
    faults: str


def decoded_channels(session: Session, recording: Recording) -> tuple[str, ...]:
    """Those that the session decoded from, or else would have."""
    available = recording.info.channels
    return channels.shared(available, session.info.channels) or channels.occipital(available)


def channel_rows(session: Session, recording: Recording, records: Sequence[TrialRecord]) -> list[ChannelRow]:
    """Excluded trials are looked at too, since a fault may be why they were excluded."""
    size, total = round(_LOOK_SECONDS * recording.info.sampling_rate), recording.samples.shape[1]
    if not size or total < size // 2:
        return []
    spans = [
        # A live recording runs on after a trial; an imported one jumps to the next.
        (record.onset_sample, record.onset_sample + (min(size, record.samples) if session.info.imported else size))
        for record in records
        if record.onset_sample is not None and 0 <= record.onset_sample < total - size // 4
    ] or [(start, start + size) for start in range(0, max(1, total - size), size)]
    decoded, info = decoded_channels(session, recording), recording.info
    wanted = {*replace(info, others=session.info.other_channels).electrodes, *decoded}
    rows = [row for row, name in enumerate(info.channels) if name in wanted]
    info = replace(info, channels=tuple(info.channels[row] for row in rows))
    looks = [
        assess(recording.samples[rows, start:stop], info).channels
        for start, stop in spans[:: 1 + (len(spans) - 1) // _MOST_LOOKS]
    ]
    return [_row(seen, seen[0].name in decoded) for seen in zip(*looks, strict=True)]


def _row(seen: Sequence[ChannelQuality], decoded: bool) -> ChannelRow:
    faults = Counter(look.state for look in seen if look.state != "good")
    return ChannelRow(
        seen[0].name,
        decoded,
        median(look.amplitude for look in seen),
        median(look.mains for look in seen),
        ", ".join(f"{state} {count / len(seen):.0%}" for state, count in faults.most_common()),
    )
