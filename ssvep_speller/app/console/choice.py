"""What the start window offers, what was chosen in it, and the command line that this stands for."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ssvep_speller.config.address import parse_source
from ssvep_speller.config.settings import Settings, load_settings
from ssvep_speller.config.shipped import shipped
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.files import read_text, replacing
from ssvep_speller.library.folder import Library

_MEMORY = "start.json"
SPELLING_LAYOUT = "bedside"
_SIMULATED_TEXT = "HELLO"


@dataclass(frozen=True)
class TaskOption:
    title: str
    explanation: str
    arguments: tuple[str, ...]


TASKS = {
    "spell": TaskOption("Spell", "Type freely, with the participant's stored calibration if there is one.", ("spell",)),
    "calibrate-spell": TaskOption(
        "Calibrate, then spell",
        "Look at each marked key in turn for about a minute, then type freely.",
        ("spell", "--calibrate=1"),
    ),
    "calibrate": TaskOption(
        "Calibrate", "Look at each marked key in turn. The result is kept for later.", ("calibrate",)
    ),
    "copy": TaskOption("Practise", "Select each marked key once, and see how many were right.", ("copy", "--blocks=1")),
    "run": TaskOption("Run a protocol", "Go through the steps of an experiment, or resume it.", ("run",)),
    "monitor": TaskOption(
        "Check the headset", "See the EEG and which electrodes need attention. No flicker.", ("monitor",)
    ),
    "demo": TaskOption(
        "Demonstration", "A simulated participant calibrates and spells. No headset is needed.", ("demo",)
    ),
}


@dataclass(frozen=True)
class HeadsetOption:
    title: str
    preset: str
    source: str


def _presets() -> dict[str, Settings]:
    return {name: load_settings([name]) for name in shipped("presets")}


def headsets() -> list[HeadsetOption]:
    """Every preset that names a headset, between the two sources that need none."""
    named = []
    for name, settings in _presets().items():
        headset = settings.headset
        if headset.name:
            electrode = "" if headset.electrode == "unknown" else f", {headset.electrode} electrodes"
            named.append(HeadsetOption(headset.name + electrode, name, headset.source))
    return [HeadsetOption("Any LSL stream", "", "lsl"), *named, HeadsetOption("Simulated participant", "", "simulated")]


def other_presets() -> list[str]:
    return [name for name, settings in _presets().items() if not settings.headset.name]


class StartChoice(BaseModel):
    """The filled-in form. `config` is a preset or a settings file.

    An empty `layout` leaves it to `config` or the protocol. If they name none, spelling gets `SPELLING_LAYOUT`.
    """

    model_config = ConfigDict(frozen=True)

    # Never stored here, so that removing a participant from the library leaves no trace of them.
    participant: str = Field("", exclude=True)
    headset: str = ""
    source: str = ""
    task: str = "spell"
    layout: str = ""
    config: str = ""
    protocol: str = ""
    console: bool = False

    def arguments(self) -> list[str]:
        """Each value is joined to its option, so that one that starts with a dash stays a value."""
        demo, flickers = self.task == "demo", self.task != "monitor"
        if flickers and not demo and not self.participant:
            raise InputError("Enter the participant's name or ID. Their calibration and words are kept under it.")
        if self.task == "run" and not self.protocol:
            raise InputError("Choose the protocol to run.")
        spells, address = (
            TASKS[self.task].arguments[0] == "spell",
            parse_source("lsl" if demo else self.source or "lsl"),
        )
        options = [("config", self.config)]
        if not demo:
            preset = next((headset.preset for headset in headsets() if headset.title == self.headset), "")
            options = [("preset", preset), *options, ("participant", self.participant), ("source", self.source)]
        if flickers and not demo:
            standard = spells and address.kind != "replay" and not self._config_names_layout()
            options.append(("layout", self.layout or (SPELLING_LAYOUT if standard else "")))
        if spells and address.generated:
            options.append(("intend", _SIMULATED_TEXT))
        flags = ["--json", *["--console"] * self.console, *["--check-contact"] * (not demo)] if flickers else []
        file = ["--", self.protocol] if self.task == "run" else []
        return [*TASKS[self.task].arguments, *(f"--{name}={value}" for name, value in options if value), *flags, *file]

    def _config_names_layout(self) -> bool:
        """What is wrong with the file is for the run to report."""
        with suppress(SpellerError):
            return bool(self.config and load_settings([self.config], base=Settings(layout="")).layout)
        return False


def last_choice(library: Library) -> StartChoice:
    """The form as it was last used by anyone, or a fresh one if that cannot be read."""
    with suppress(SpellerError):
        return _read(library.setup_folder()) or StartChoice()
    return StartChoice()


def choice_of(library: Library, participant: str) -> StartChoice | None:
    """The form as it was last used for this person. It lies in their folder, and is removed with them."""
    with suppress(SpellerError, OSError):
        return _read(library.participant_folder(participant)) if library.knows(participant) else None
    return None


def remember(library: Library, choice: StartChoice) -> None:
    """A library that cannot be written to is for the run to report."""
    with suppress(SpellerError, OSError):
        own = [library.participant_folder(choice.participant)] if choice.participant and choice.task != "demo" else []
        for folder in (library.setup_folder(), *own):
            with replacing(folder / _MEMORY) as file:
                file.write(choice.model_dump_json().encode())


def _read(folder: Path) -> StartChoice | None:
    with suppress(SpellerError, ValidationError):
        return StartChoice.model_validate_json(read_text(folder / _MEMORY))
    return None


def participants(library: Library) -> list[str]:
    """People with a session from a real headset, the most recent first."""
    with suppress(OSError):
        infos = [session.info for session in reversed(library.sessions())]
        return list(dict.fromkeys(info.participant for info in infos if info.origin == "live"))
    return []
