"""What the session logic and the worker tell each other, over a pipe."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ssvep_speller.acquisition.quality import State
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.calibration.plan import Block
from ssvep_speller.calibration.request import ModelRequest
from ssvep_speller.config.address import SourceAddress
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.scope import StepScope
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.arrays import Ints
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import (
    Answer,
    BlockEnd,
    Discard,
    KeyboardState,
    Note,
    OnsetOrigin,
    SessionDescription,
    Task,
    TrialRecord,
)
from ssvep_speller.decoding.interface import Decision, FitReport

Action = Literal[
    "start",
    "pause",
    "resume",
    "skip_rest",
    "repeat_block",
    "exclude_channel",
    "include_channel",
    "stop",
    "note",
    "answer",
    "type",
]
# What can keep the participant from the keyboard. Each has a rule in `availability.py`, and words in `wording.yaml`.
Cause = Literal[
    "paused", "no_eeg", "no_disk", "no_signal", "no_focus", "poor_signal", "no_response", "no_operator", "resting"
]
# After `Finish`: a device may take 10 s to let go, and a slow disk far longer over the samples held for it.
CLOSING_SECONDS = 60.0
NOT_CLOSED = (
    f"The recording could not be closed within {CLOSING_SECONDS:g} s, so its end may be lost. "
    "Keep the library on a local disk, and see what is there with `speller sessions`."
)


@dataclass(frozen=True)
class Command:
    """A button that the operator pressed. `channel` goes with `exclude_channel` and `include_channel`.

    `text` is a `note`, or a whole `answer`. With `type` it is a digit of an answer, or empty to delete one.
    """

    action: Action
    channel: str | None = None
    text: str = ""


@dataclass(frozen=True, eq=False)
class ModelRequirement:
    """A model that the run will ask for in a block, and the calibration that will serve it by then.

    Attributes:
        trials_per_target: (targets,) of those that are not blank.
        seconds: The length of the shortest trial.
        passed_over: Whether the run has calibrated before, but in another condition or with another flicker.
    """

    block: Block
    trials_per_target: Ints
    seconds: float
    passed_over: bool

    @property
    def decoding(self) -> DecodingSettings:
        return self.block.settings.decoding


@dataclass(frozen=True, kw_only=True)
class WorkerConfig:
    """What the worker starts with.

    Attributes:
        source: Where to acquire from, which for a simulated source is its LSL stream.
        markers: `uid` of the speller's marker stream.
        source_data: As `--source-data`.
        earlier_replay: The session, if any, that calibrated on other trials of the replayed file.
        step_channels: Each choice of channels that a step has in place of the run's.
        check_contact: Report the electrodes' `Contact` until it is accepted, before the signal check.
    """

    settings: Settings
    source: SourceAddress
    markers: str
    library_folder: Path
    session_folder: Path
    resumed: bool
    source_data: tuple[str, ...]
    earlier_replay: tuple[str, ...]
    requirements: tuple[ModelRequirement, ...]
    console: bool
    check_contact: bool = False
    step_channels: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Contact:
    """The name and state of each channel that is chosen for decoding. `usable` is whether any carries EEG."""

    channels: tuple[tuple[str, State], ...]
    usable: bool


@dataclass(frozen=True)
class ContactAccepted:
    """The operator is content with the electrodes."""


@dataclass(frozen=True)
class BlockBegins:
    """`task` is None if nothing flickers. A lost source is waited for `reconnect_timeout` s, which may be inf."""

    task: Task | None
    reconnect_timeout: float
    step: int
    scope: StepScope
    channels: tuple[str, ...] | None


@dataclass(frozen=True)
class DisplayDelay:
    """Seconds from an onset, as markers or triggers give it, to its light; measured by `speller timing`."""

    seconds: float


@dataclass(frozen=True)
class TrialRequest:
    """A trial has been cued. Its onset will come as an LSL marker. `seconds` is the planned flicker."""

    trial: int
    task: Task
    cue: int | None
    seconds: float
    prior: tuple[float, ...] | None
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class FitModel:
    """Bring the model up to date. Answered by `ModelReady`, at once if nothing has changed."""

    request: ModelRequest
    step: int


@dataclass(frozen=True)
class PrepareModel:
    """Start on the source data now, so that this fit will be quick."""

    fit: FitModel


@dataclass(frozen=True)
class ScreenText:
    """What the participant's screen says, for the console."""

    text: str


@dataclass(frozen=True)
class PossibleActions:
    """Which of the commands to the session would do something now, for the console's buttons."""

    actions: frozenset[Action]


@dataclass(frozen=True)
class ConsoleHasFocus:
    """Whether Esc would reach the console. It repeats a yes several times a second, so that a frozen one is noticed."""

    held: bool


@dataclass(frozen=True)
class Finish:
    """Close the recording and end."""


@dataclass(frozen=True)
class WorkerStarted:
    """The source streams, is being recorded, and has passed the signal check."""

    info: SourceInfo
    channels: tuple[str, ...]
    mains: float | None
    skipped: tuple[str, ...]


@dataclass(frozen=True)
class TrialOutcome:
    """All that the EEG says about a trial.

    Attributes:
        arrival: Seconds into the window at which the eyes reached the selected key.
        locked_on: As in the decoder's `FitReport`.
        problem: Why the trial is spoiled.
    """

    trial: int
    onset_sample: int | None = None
    onset_origin: OnsetOrigin | None = None
    samples: int = 0
    decision: Decision | None = None
    arrival: float | None = None
    locked_on: bool | None = None
    problem: str | None = None


@dataclass(frozen=True)
class TrialSaved:
    """A trial's record is in the recording."""

    trial: int


@dataclass(frozen=True)
class ModelReady:
    """The model is fitted; `fresh` is False if it is the one from before."""

    report: FitReport
    fresh: bool
    channels: tuple[str, ...]
    left_out: tuple[str, ...]
    source_data: tuple[str, ...]
    skipped: tuple[str, ...]


@dataclass(frozen=True)
class DecoderChanged:
    """The decoder has noticed a change in the EEG, or has recovered from one. Its expected accuracy no longer holds."""

    text: str


@dataclass(frozen=True)
class RefitNeeded:
    """The channels have changed, so the model must be fitted again before the next trial."""


@dataclass(frozen=True)
class Fault:
    """A cause has arisen, for this reason; None when it is gone."""

    cause: Cause
    reason: str | None


@dataclass(frozen=True)
class WorkerFailed:
    error: SpellerError


ToWorker = (
    DisplayDelay
    | TrialRequest
    | PrepareModel
    | FitModel
    | ContactAccepted
    | BlockBegins
    | ScreenText
    | PossibleActions
    | KeyboardState
    | Finish
    | TrialRecord
    | Answer
    | BlockEnd
    | Discard
    | Note
    | SessionDescription
)
FromWorker = (
    WorkerStarted
    | TrialOutcome
    | TrialSaved
    | ModelReady
    | DecoderChanged
    | RefitNeeded
    | Fault
    | WorkerFailed
    | Note
    | Command
    | Contact
    | ConsoleHasFocus
)
