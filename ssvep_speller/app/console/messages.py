"""What travels between a run and its console."""

from dataclasses import dataclass

from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.app.live.messages import BlockBegins, DecoderChanged, PossibleActions
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.events import Discard, KeyboardState, OperatorNote, TrialRecord

# The console shows this much EEG, so one that fell behind is sent no more.
HISTORY_SECONDS = 5.0


@dataclass(frozen=True)
class ConsoleSetup:
    """The first message. `channels` are those decoded from; without a run, the console only monitors."""

    info: SourceInfo
    layout: Layout
    channels: tuple[str, ...]
    settings: Settings
    has_run: bool


@dataclass(frozen=True)
class TrialStart:
    """`labels` are what the keys show; empty for those of the layout."""

    onset_sample: int
    cue: int | None
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class StatusLine:
    text: str


@dataclass(frozen=True)
class DecodingFrom:
    """`excluded` are those that the operator has taken out."""

    channels: tuple[str, ...]
    excluded: tuple[str, ...] = ()


ConsoleEvent = (
    TrialStart
    | TrialRecord
    | Discard
    | StatusLine
    | DecodingFrom
    | KeyboardState
    | PossibleActions
    | DecoderChanged
    | BlockBegins
    | OperatorNote
)


@dataclass(frozen=True, eq=False)
class StreamHealth:
    """The health of the source. `problem` is empty while it delivers; `impedances` are in ohms."""

    problem: str = ""
    measured_rate: float | None = None
    lost_samples: int = 0
    impedances: Floats | None = None


@dataclass(frozen=True, eq=False)
class ConsoleUpdate:
    """All that happened since the last frame.

    Attributes:
        samples: (channels, samples) of every channel, in microvolts.
        stop: Column of the recording after the last of `samples`.
        evidence: (targets + 1,) newest probabilities of the newest trial, if they changed.
    """

    samples: Floats
    stop: int
    stream: StreamHealth = StreamHealth()
    events: tuple[ConsoleEvent, ...] = ()
    evidence: Floats | None = None
