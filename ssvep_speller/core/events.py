"""What a recording holds beside EEG: one JSON object per event, told apart by its `event` key."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self, TypeVar, cast

from pydantic import BaseModel, ConfigDict, Field, JsonValue, TypeAdapter, ValidationError, model_validator

from ssvep_speller.core.stimulus import Stimulus, Waveform

Task = Literal["calibration", "copy", "spell"]
OnsetOrigin = Literal["photodiode", "trigger", "marker"]
Call = Literal["alarm", "alert"]
MARKER_STREAM_NAME = "ssvep-speller-markers"
UNCUED_CODE = 255
# Stored events hold this much of the end of the text. It is more than any one key adds or replaces.
STORED_CHARACTERS = 500


class _Event(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    def to_json(self) -> str:
        return self.model_dump_json(exclude_none=True)


class Cue(_Event):
    """LSL marker: a trial's gaze shift begins. It holds all that a person sees."""

    event: Literal["cue"] = "cue"
    trial: int
    target: int | None = None
    seconds: float
    typed: str
    typed_offset: int | None = Field(None, ge=0)
    labels: tuple[str, ...]
    flickering: tuple[int, ...]
    frequencies: tuple[float, ...]
    phases: tuple[float, ...]
    stimulus: Stimulus | None = None

    @model_validator(mode="after")
    def _names_its_own_keys(self) -> Self:
        keys = range(len(self.labels))
        if not len(keys) == len(self.frequencies) == len(self.phases):
            raise ValueError("labels, frequencies and phases differ in length")
        if self.stimulus and self.stimulus.heights and len(self.stimulus.heights) != len(keys):
            raise ValueError("labels and heights differ in length")
        if any(target not in keys for target in (*self.flickering, self.target or 0)):
            raise ValueError("a target is not among the keys")
        return self


class Flicker(_Event):
    """LSL marker: the first flicker frame. `code` is also sent as the hardware trigger."""

    event: Literal["flicker"] = "flicker"
    trial: int
    code: int = Field(ge=1, le=UNCUED_CODE)


class Stop(_Event):
    """LSL marker: the first frame after the flicker, or after a cue that was broken off."""

    event: Literal["stop"] = "stop"
    trial: int


class TrialRecord(_Event):
    """One finished trial. Every result and every stored calibration is derived from these.

    Attributes:
        trial: Unique in the session, rising.
        step, block: Place in the protocol, from 0.
        condition: The name of the protocol's condition that the step is in.
        cue, selected: Target labels in the step's layout; None when uncued, and when nothing was selected.
        targets: How many keys could have been cued, where that is not all.
        started, ended: LSL times of the cue and of the trial's end, feedback included.
        gaze_shift: Seconds given to find the key, reading time included. None in release 1.0.0.
        onset_sample: Column of the recording at flicker onset.
        samples: How many samples from `onset_sample` on belong to the trial.
        window: Seconds of EEG that the decision used.
        arrival: Seconds into the window at which the eyes reached the selected key.
        locked_on: Whether a decoder that teaches itself had found the response before this trial.
        key: Label of the selected key, as it was shown.
        typed: The block's text after this trial, without its first `typed_offset` characters.
        start_text: The text before this trial, where that is not what the trial before it left.
        paused: Whether the participant's own pause was on during this trial.
        prior: What the evidence was multiplied by: one value per target, then one for no key.
        undoes: The earlier trial whose selection this one deleted.
        excluded: Why the trial does not count.
    """

    event: Literal["trial"] = "trial"
    trial: int
    step: int
    block: int
    task: Task
    condition: str | None = None
    cue: int | None = None
    targets: int | None = Field(None, ge=2)
    started: float
    ended: float
    gaze_shift: float | None = None
    waveform: Waveform = "sine"
    flicker_seconds: float
    frames: int
    dropped_frames: int
    onset_sample: int | None = None
    onset_origin: OnsetOrigin | None = None
    samples: int = 0
    selected: int | None = None
    confidence: float | None = None
    window: float | None = None
    arrival: float | None = None
    locked_on: bool | None = None
    key: str | None = None
    typed: str = ""
    typed_offset: int | None = Field(None, ge=0)
    start_text: str | None = None
    paused: bool = False
    prior: tuple[float, ...] | None = None
    undoes: int | None = None
    excluded: str | None = None


class BlockEnd(_Event):
    """A block is complete, so a resumed run does not repeat it."""

    event: Literal["block"] = "block"
    step: int
    block: int


class Discard(_Event):
    """Earlier trials no longer count, because their block starts again."""

    event: Literal["discard"] = "discard"
    trials: tuple[int, ...]
    reason: str


class Fit(_Event):
    """A model was fitted, with these decoding settings and channels, on the trials recorded before.

    `calibration` names the stored trials that were the calibration, in a session that has none of its own.
    `version` is that of the decoder. Release 1.0.0 did not store it.
    It `continues` if only the channels have changed, and then keeps what the model before it had learned.
    It was made for the protocol's `step`, whose `blank` targets are never cued. `digest` is the SHA-256 of the file of
    a lab's own method.
    """

    event: Literal["fit"] = "fit"
    decoding: dict[str, JsonValue]
    channels: tuple[str, ...]
    source_data: tuple[str, ...]
    calibration: str | None = None
    stimulus: Stimulus = Stimulus()
    version: str | None = None
    continues: bool = False
    step: int | None = None
    blank: tuple[int, ...] = ()
    digest: str | None = None


class Note(_Event):
    """Something that the operator was told, such as a gap in the data or a dropped channel."""

    event: Literal["note"] = "note"
    text: str


class Answer(_Event):
    """A rating from `low` to `high`, or None if the question was skipped. `question` is its name in the protocol."""

    event: Literal["answer"] = "answer"
    step: int
    condition: str | None = None
    question: str
    text: str
    low: int
    high: int
    value: int | None = None


class OperatorNote(_Event):
    """What the operator wrote, `seconds` into the recording."""

    event: Literal["operator_note"] = "operator_note"
    text: str
    seconds: float
    step: int
    condition: str | None = None


class KeyboardState(_Event):
    """Whether the participant can use the keyboard from now on, and if not, why.

    Attributes:
        cause: What is in the way, such as `no_signal`; None if nothing is.
        reason: The details and the remedy, in English.
        call: `alarm` while the participant is calling for help, and `alert` while the speller is.
    """

    event: Literal["state"] = "state"
    cause: str | None = None
    reason: str = ""
    call: Call | None = None


class SessionDescription(_Event):
    """Keys of `session.json`, with which the recording can be imported alone."""

    event: Literal["session"] = "session"
    session: dict[str, JsonValue] = Field(default_factory=dict)


Marker = Cue | Flicker | Stop
Event = (
    Marker | TrialRecord | BlockEnd | Discard | Fit | Note | Answer | OperatorNote | KeyboardState | SessionDescription
)
_EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="event")])


_EventT = TypeVar("_EventT", bound=Event)


def as_stored(event: _EventT) -> _EventT:
    """The event with only the end of a long text, so that a recording grows in step with its trials."""
    if isinstance(event, Cue | TrialRecord) and (offset := len(event.typed) - STORED_CHARACTERS) > 0:
        return cast(_EventT, event.model_copy(update={"typed": event.typed[offset:], "typed_offset": offset}))
    return event


def parse_event(text: str | bytes) -> Event | None:
    """The event, or None for text that is not one of ours."""
    try:
        return _EVENT.validate_json(text)
    except ValidationError:
        return None


def trial_records(events: Iterable[Event]) -> list[TrialRecord]:
    """Every finished trial in order, with discarded ones marked as excluded."""
    records: dict[int, TrialRecord] = {}
    cues: dict[int, Cue] = {}
    for event in events:
        if isinstance(event, Cue):
            cues[event.trial] = event
        elif isinstance(event, TrialRecord):
            records[event.trial] = _completed(event, cues.pop(event.trial, None))
        elif isinstance(event, Discard):
            for trial in records.keys() & event.trials:
                records[trial] = records[trial].model_copy(update={"excluded": event.reason})
    return list(records.values())


def standing_answers(events: Iterable[Event]) -> list[Answer]:
    """A question that was asked again, as after an interruption, keeps its last answer."""
    return list({(event.step, event.question): event for event in events if isinstance(event, Answer)}.values())


def _completed(record: TrialRecord, cue: Cue | None) -> TrialRecord:
    """Release 1.0.0 stored neither `paused` nor `start_text`, but its cues show both."""
    if record.task != "spell" or cue is None or "paused" in record.model_fields_set:
        return record
    return record.model_copy(update={"paused": len(cue.flickering) == 1, "start_text": cue.typed})
