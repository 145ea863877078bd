"""What is said about a session in words, the same in the terminal and in the report."""

from collections.abc import Iterator, Mapping
from typing import Any

from ssvep_speller.acquisition.recording.reader import Recording
from ssvep_speller.config.settings import Settings
from ssvep_speller.library.results import Results
from ssvep_speller.library.session import Session

_ORIGINS = {"live": "recorded from a person", "replay": "replayed from a file", "simulated": "simulated"}


def facts_of(session: Session, recording: Recording | None) -> list[tuple[str, str]]:
    """Who, when and with what. Facts that are not known are left out."""
    info = session.info
    origin = "imported" if info.imported and not session.simulated else _ORIGINS[session.origin]
    electrodes = "" if info.electrode == "unknown" else f"{info.electrode} electrodes"
    layouts = dict.fromkeys([session.layout, *info.step_layouts.values()])
    facts = {
        "Session": session.id,
        "Participant": info.participant or "not named",
        "Started": f"{info.created:%Y-%m-%d %H:%M %z}",
        "Task": f"{info.task} ({session.status})",
        "Protocol": str((info.protocol or {}).get("name") or ""),
        "Conditions": ", ".join(dict.fromkeys(scope.condition for scope in session.scopes if scope.condition)),
        "Layout": "; ".join(f"{layout.name}, {len(layout)} targets" for layout in layouts),
        "Own methods": "; ".join(f"{name}, SHA-256 {digest[:12]}" for name, digest in info.methods.items()),
        "EEG": origin,
        "Headset": ", ".join(filter(None, (info.headset, electrodes))),
        "Display": f"used although it failed the refresh test: {info.display_problem}" if info.display_problem else "",
    }
    if recording is not None:
        channels, samples = recording.samples.shape
        rate = recording.info.sampling_rate
        facts["Recording"] = f"{channels} channels at {rate:g} Hz, {samples / rate:.0f} s"
    if any(session.folder.glob(f"{session.recording_path.name}.original*")):
        facts["Repair"] = "the recording was cut short or damaged; the original lies beside it"
    return [(name, value) for name, value in facts.items() if value]


def language_prior(results: Results) -> str:
    """Whether the language model had a say in the selections."""
    trials = results.scored + results.counted("spell")
    # Free spelling has a prior even without the model, for dark keys and pauses.
    helped = sum(
        r.prior is not None and (r.task == "copy" or results.settings[r.step].spelling.language_model) for r in trials
    )
    if not helped:
        return "off"
    return "on" if helped == len(trials) else f"on in {helped} of {len(trials)} trials"


def methods_of(results: Results) -> str:
    """The methods that made selections."""
    steps = dict.fromkeys(record.step for record in results.records if record.task != "calibration")
    return ", ".join(dict.fromkeys(results.settings[step].decoding.method for step in steps))


def setting_rows(settings: Settings, against: Settings) -> list[tuple[str, str, bool]]:
    """Each setting's dotted name, its value, and whether that differs in `against`."""
    others = dict(_flattened(against.model_dump(mode="json")))
    return [(name, value, value != others.get(name)) for name, value in _flattened(settings.model_dump(mode="json"))]


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that it cannot move a terminal's cursor."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in values.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif isinstance(value, list):
            yield prefix + name, ", ".join(map(str, value))
        else:
            yield prefix + name, str(value).lower() if isinstance(value, bool) else "" if value is None else str(value)
