"""An experiment protocol: the steps of a run. `calibrate`, `copy` and `spell` are short protocols too."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ssvep_speller.config.schema.base import Section, validated
from ssvep_speller.config.schema.spelling import OPERATOR_ONLY
from ssvep_speller.config.settings import Settings, flattened
from ssvep_speller.config.shipped import locate
from ssvep_speller.config.yaml_file import read_mapping
from ssvep_speller.core.errors import InputError

_DECODING = {"method", "window", "feedback", "language_model", "source_data"}
_FIELDS_OF = {
    "calibration": {"blocks", "source_data"},
    "copy": {"blocks", "text", "correction", *_DECODING},
    "spell": {"seconds", "intend", *_DECODING},
    "rest": {"seconds", "text"},
    "questions": {"questions"},
    "conditions": {"conditions", "source_data"},
}
_FILES = ("layout", "display.font", "display.wording", "spelling.phrases")
_FIXED_FOR_A_SESSION = (
    *("participant", "display", "headset", "trigger", "lsl", "simulation"),
    *("timing.latency", "timing.lead_in"),
)
_FREE_ALL_THE_SAME = ("display.waveform", "display.contrast", "headset.channels")
_LONGEST_NAME = 60
_MOST_STEPS = 1000


class Question(Section):
    text: str = Field(min_length=1, max_length=1000)
    """What is asked. A question may be written as this text alone."""
    low: int = Field(1, ge=0, le=999)
    """The lowest answer."""
    high: int = Field(7, ge=1, le=1000)
    """The highest answer."""
    low_means: str = ""
    """Words for the lowest answer, such as `not at all`."""
    high_means: str = ""
    """Words for the highest answer."""

    @model_validator(mode="after")
    def _is_a_scale(self) -> Self:
        if self.low >= self.high:
            raise ValueError(f"low is {self.low} and high is {self.high}. Make high the larger.")
        return self


class Step(Section):
    task: Literal["calibration", "copy", "spell", "rest", "questions", "conditions"]
    """What the participant does."""
    blocks: int = Field(1, ge=1, le=1000)
    """Calibration and copy: how often every target, or the text, is cued."""
    text: str = ""
    """Copy: the text to cue in place of every target. Rest: words for the screen."""
    seconds: float | None = Field(None, gt=0, le=86400)
    """Rest: its length; empty waits for Enter. Spell: a time limit; empty, in the last step only, goes on until Esc."""
    method: str | None = None
    """Copy and spell: short for `decoding.method`."""
    window: str | None = None
    """Copy and spell: short for `decoding.window`."""
    feedback: bool = True
    """Copy and spell: show each selection. Off also hides the typed line in copy-spelling."""
    correction: bool = False
    """Copy: errors must be deleted with backspace before the text goes on."""
    language_model: bool | None = None
    """Use the language prior. Empty means no for copy, and `spelling.language_model` for spell."""
    intend: str = ""
    """Spell: what a simulated participant sets out to type. The step ends once it is typed."""
    counterbalance: bool = False
    """Steps marked so change places from one participant to the next. So do conditions, unless their step says no."""
    settings: dict[str, Any] = Field(default_factory=dict)
    """Changes for this step alone, among [those that a step may make](experiments.md#what-a-step-may-change)."""
    source_data: tuple[str, ...] | None = None
    """In place of the run's source data. `[]` lets the library choose."""
    questions: dict[str, Question] = Field(default_factory=dict)
    """Questions: each under the name that tables give it."""
    conditions: dict[str, tuple["Step", ...]] = Field(default_factory=dict)
    """Conditions: the steps of each, under its name."""

    @field_validator("source_data", mode="before")
    @classmethod
    def _one_or_several(cls, requests: Any) -> Any:
        return [part.strip() for part in requests.split(",")] if isinstance(requests, str) else requests

    @field_validator("questions", mode="before")
    @classmethod
    def _text_alone(cls, questions: Any) -> Any:
        if not isinstance(questions, dict):
            raise ValueError("give each question a name, as in `comfort: How comfortable was the flicker?`.")
        return {name: {"text": one} if isinstance(one, str) else one for name, one in questions.items()}

    @field_validator("conditions", mode="before")
    @classmethod
    def _lists_of_steps(cls, conditions: Any) -> Any:
        if not isinstance(conditions, dict) or not all(isinstance(s, list | tuple) and s for s in conditions.values()):
            raise ValueError("give each condition a name and a list of steps, as in `dim: [{task: copy}]`.")
        return conditions

    @model_validator(mode="after")
    def _fits_task(self) -> Self:
        allowed = _FIELDS_OF[self.task] | {"task", "counterbalance", "settings"}
        if unused := sorted(self.model_dump(exclude_defaults=True).keys() - allowed):
            raise ValueError(f"{unused[0]} means nothing in a {self.task} step. Remove it.")
        if self.correction and not (self.text and self.feedback):
            raise ValueError("correction needs a text, and feedback to see errors by.")
        if self.task in ("questions", "conditions") and not (self.questions or self.conditions):
            raise ValueError(f"a {self.task} step needs `{self.task}`. Add them.")
        for name in (*self.questions, *self.conditions):
            # BIDS has no way to keep a spreadsheet from running a name such as `=A1` as a formula.
            if not (name[:1].isalnum() and len(name) <= _LONGEST_NAME and name.isprintable()):
                raise ValueError(
                    f"{name!r:.80} is no name. Begin it with a letter or digit, and keep to {_LONGEST_NAME} characters."
                )
        if any(step.conditions for steps in self.conditions.values() for step in steps):
            raise ValueError("conditions cannot hold conditions. List each combination, with names such as `dim/slow`.")
        return self

    @property
    def flickers(self) -> bool:
        return self.task in ("calibration", "copy", "spell")

    @property
    def keeps_order(self) -> bool:
        """Whether the conditions of this step are to be run as they are written."""
        return "counterbalance" in self.model_fields_set and not self.counterbalance

    def within(self, outer: "Step") -> "Step":
        """This step of a condition, with the settings and source data that the conditions have in common."""
        source_data = outer.source_data if self.source_data is None and self.flickers else self.source_data
        settings = flattened(outer.settings) | flattened(self.settings)
        return self.model_copy(update={"settings": settings, "source_data": source_data})

    @property
    def open_ended(self) -> bool:
        """Whether this is free spelling that only Esc ends."""
        return self.task == "spell" and not (self.seconds or self.intend)

    @property
    def changes(self) -> dict[str, Any]:
        """All that this step changes in the settings, short forms included."""
        prior = bool(self.language_model) if self.task == "copy" else self.language_model
        short = {"decoding.method": self.method, "decoding.window": self.window, "spelling.language_model": prior}
        return self.settings | {key: value for key, value in short.items() if value is not None}

    def apply(self, settings: Settings, where: str) -> Settings:
        """The settings in force during this step."""
        changed = _changed_by_protocol(settings, self.changes, where)
        for name in changed.differences(settings):
            if name.startswith(_FIXED_FOR_A_SESSION) and name not in _FREE_ALL_THE_SAME:
                raise InputError(f"{where}: {name} cannot change within a session. Move it to the top settings.")
        return changed


class Protocol(Section):
    name: str = ""
    """What sessions and reports call it. Empty takes the file's name."""
    seed: int = Field(0, ge=0)
    """With the participant's ID, this fixes every order of cues."""
    settings: dict[str, Any] = Field(default_factory=dict)
    """Settings for the whole run. `--config` and `--set` override them."""
    source_data: tuple[str, ...] = ()
    """As `--source-data`."""
    steps: tuple[Step, ...] = Field(min_length=1, max_length=_MOST_STEPS)
    """What happens, in order."""

    @model_validator(mode="after")
    def _not_too_long(self) -> Self:
        if sum(sum(map(len, step.conditions.values())) or 1 for step in self.steps) > _MOST_STEPS:
            raise ValueError(f"there are over {_MOST_STEPS} steps, with those of the conditions. Use `blocks`.")
        return self

    def base_settings(self) -> Settings:
        """The defaults with this protocol's changes, on which the operator's own then go."""
        return _changed_by_protocol(Settings(), self.settings, self.name)


def _changed_by_protocol(settings: Settings, changes: dict[str, Any], where: str) -> Settings:
    """The outcome is checked and not the keys, so that no way of writing them gets past."""
    if any(key.partition(".")[0] == "methods" for key in changes):
        raise InputError(
            f"{where}: a protocol may not set methods, since that runs code. Move it to your own --config file."
        )
    changed = settings.changed(changes, where)
    for name in OPERATOR_ONLY.keys() & changed.differences(settings):
        raise InputError(
            f"{where}: a protocol may not set {name}, since that runs a program. "
            "Remove it; your own --config file or --set can give it."
        )
    return changed


def load_protocol(name: str) -> Protocol:
    """The shipped protocol called `name`, or the file at that path. Files it names are looked for beside it."""
    path = locate("protocols", name)
    protocol = validated(Protocol, read_mapping(path), str(path))
    settings = _files_beside(path, protocol.settings)
    source_data = tuple(_beside(path, request) for request in protocol.source_data)
    steps = tuple(_step_beside(path, step) for step in protocol.steps)
    return protocol.model_copy(
        update={"name": protocol.name or path.stem, "settings": settings, "source_data": source_data, "steps": steps}
    )


def _step_beside(protocol: Path, step: Step) -> Step:
    found = {
        "settings": _files_beside(protocol, step.settings),
        "source_data": step.source_data and tuple(_beside(protocol, request) for request in step.source_data),
        "conditions": {
            name: tuple(_step_beside(protocol, inner) for inner in steps) for name, steps in step.conditions.items()
        },
    }
    return step.model_copy(update=found)


def _files_beside(protocol: Path, settings: dict[str, Any], section: str = "") -> dict[str, Any]:
    found = dict(settings)
    for name, value in settings.items():
        if isinstance(value, dict):
            found[name] = _files_beside(protocol, value, f"{section}{name}.")
        elif isinstance(value, str) and section + name in _FILES:
            found[name] = _beside(protocol, value)
    return found


def _beside(protocol: Path, name: str) -> str:
    path = protocol.parent / name
    return str(path.resolve()) if path.is_file() else name
