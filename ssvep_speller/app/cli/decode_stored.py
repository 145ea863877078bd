"""Decoding an epochs file or a session, and showing the decisions."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from pathlib import Path

from rich.table import Table

from ssvep_speller.app.cli.output import Output
from ssvep_speller.calibration.rerun import rerun
from ssvep_speller.calibration.source_data import SourceData, exists, gather
from ssvep_speller.config.own_method import OwnMethod
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.settings import IMPLIED, Settings
from ssvep_speller.core.epochs import NO_KEY, Epochs
from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Event, Fit, TrialRecord
from ssvep_speller.core.version import VERSION
from ssvep_speller.decoding.fingerprints import TrialIndex
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.decoding.learnable import learnable
from ssvep_speller.decoding.offline import FLATTERED, decode_apart, setup_for
from ssvep_speller.decoding.registry import own_method_named
from ssvep_speller.library.decoder_version import decoder_version
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session
from ssvep_speller.library.source_trials import split_name


@dataclass(frozen=True)
class DecodeRequest:
    """`settings` applies the command's options to the settings that it is given."""

    name: str
    calibration: str | None
    source_data: tuple[str, ...]
    settings: Callable[[Settings], Settings]


@dataclass(frozen=True)
class _Decoded:
    """`cues` holds each trial's true label, or None where that is unknown.

    `forced` are the trials whose flicker ended before a decision, and which give the most probable key.
    """

    decisions: list[Decision]
    cues: list[int | None]
    simulated: bool
    same_as_live: int | None = None
    forced: Collection[int] = ()


def decode_stored(request: DecodeRequest, folder: Path | None, output: Output) -> None:
    library = Library(folder)
    session = _session(library, request.name)
    if session and any(isinstance(event, Fit) for event in session.events()) and not request.calibration:
        decoded = _decode_session(request, session, library, output)
    else:
        decoded = _decode_epochs(request, _epochs(library, request.name), _blank_of(session), library, output)
    pairs = list(zip(decoded.decisions, decoded.cues, strict=True))
    hits = [(NO_KEY if d.target is None else d.target) == cue for d, cue in pairs if cue is not None]
    accuracy = sum(hits) / len(hits) if hits else None
    if not output.as_json:
        table = Table("Trial", "Target", "Confidence", "Window (s)", "Cued", box=None)
        for number, (decision, cue) in enumerate(pairs):
            target = "none" if decision.target is None else str(decision.target)
            target += "*" * (number in decoded.forced)
            cued = {None: "", NO_KEY: "none"}.get(cue, str(cue))
            table.add_row(str(number), target, f"{decision.confidence:.2f}", f"{decision.window:.2f}", cued)
        output.show(table)
    if decoded.forced:
        output.show(f"* The flicker ended before a decision in {len(decoded.forced)}: this is the most probable key.")
    if accuracy is not None:
        output.show(f"Accuracy {accuracy:.1%} ({sum(hits)} of {len(hits)}){', simulated EEG' * decoded.simulated}")
    if decoded.same_as_live is not None:
        output.show(f"{decoded.same_as_live} of {len(pairs)} decisions are the same as they were live.")
    trials = [asdict(each) | {"forced": number in decoded.forced} for number, each in enumerate(decoded.decisions)]
    output.result({"trials": trials, "accuracy": accuracy, "simulated": decoded.simulated})


def _session(library: Library, name: str) -> Session | None:
    if library.locate(name):
        return library.find(name)
    if Path(name).suffix.lower() == ".xdf":
        raise InputError(f"{name} has no session.json beside it. Keep the two together, or use `speller import`.")
    return None


def _epochs(library: Library, name: str) -> Epochs:
    if (session := _session(library, name)) is None:
        return load_epochs(name)
    if (epochs := session.epochs()) is None:
        raise InputError(f"Session {session.id} has no cued trials. Choose a calibration or copy-spelling session.")
    return epochs


def _blank_of(session: Session | None) -> tuple[int, ...]:
    """The blank keys of its one keyboard, unless it is from a release that cued them."""
    if session is None or not session.layout.blank or session.info.step_layouts or session.info.imported:
        return ()
    cued = {record.cue for record in session.records()}
    return tuple(key for key in session.layout.blank if key not in cued)


def _decode_epochs(
    request: DecodeRequest, epochs: Epochs, blank: tuple[int, ...], library: Library, output: Output
) -> _Decoded:
    settings = request.settings(Settings(decoding=DecodingSettings(adapt=False)))
    calibration = _epochs(library, request.calibration) if request.calibration else None
    participant = settings.participant or epochs.participant or (calibration.participant if calibration else "")
    epochs = replace(epochs, participant=participant)
    # The library is used only when asked for, so that a result depends on the command line alone.
    sources = gather(library, request.source_data or ["none"], participant, epochs.simulated)
    setup = setup_for(epochs, settings.decoding, settings.headset.channels, settings.headset.mains_hz)
    setup = replace(setup, blank=blank)
    for sentence in sources.skipped:
        output.say(sentence)
    decisions, selector = decode_apart(epochs, setup, settings.decoding, calibration, sources.epochs, output.say)
    for sentence in selector.report.notes + selector.report.changes:
        output.say(sentence)
    cues = [None] * len(epochs) if epochs.labels is None else epochs.labels.tolist()
    return _Decoded(decisions, cues, epochs.simulated)


def _decoded_trials(records: Sequence[TrialRecord]) -> list[TrialRecord]:
    return [record for record in records if record.window is not None]


def _decode_session(request: DecodeRequest, session: Session, library: Library, output: Output) -> _Decoded:
    recording = session.recording()
    if recording is None:
        raise InputError(f"Session {session.id} recorded nothing. Choose another.")

    info = session.info
    tested = session.read_trials(_decoded_trials) if request.source_data else None

    @cache
    def load(*names: str, decoded: TrialIndex | None = None, beside: str | None = None) -> tuple[Epochs, ...]:
        found = gather(
            library,
            names or ["none"],
            info.participant,
            session.simulated,
            [session.id],
            live=info.origin == "live",
            moment=info.created,
            decoded=decoded,
            calibration=library.find(split_name(beside)[0]) if beside else None,
        )
        for sentence in found.skipped:
            output.say(sentence)
        return found.epochs

    @cache
    def beside_calibration(source_data: tuple[Epochs, ...], calibration: Epochs | None = None) -> tuple[Epochs, ...]:
        return tuple(learnable(source_data, output.say, calibration=calibration))

    def fit_plan(fit: Fit, index: TrialIndex | None = None) -> tuple[DecodingSettings, SourceData]:
        stored = session.settings.changed({"decoding": fit.decoding}, f"Session {session.id}")
        calibration = load(fit.calibration) if fit.calibration and still_there(fit.calibration) else ()
        if request.source_data:
            source_data = load(*request.source_data, decoded=index, beside=fit.calibration if calibration else None)
        else:
            source_data = load(*filter(still_there, fit.source_data))
        source_data = beside_calibration(source_data, *calibration)
        settings = request.settings(stored)
        for name in settings.differences(stored):
            if not name.startswith(("decoding.", *IMPLIED)):
                raise InputError(
                    f"{name} is fixed by the session. To change it, export an epochs file and decode that."
                )
        if fit.digest and (own := own_method_named(settings.decoding.method, settings.decoding)):
            compare_files(own, fit.digest)
        return settings.decoding, SourceData(source_data, calibration=next(iter(calibration), None))

    @cache
    def compare_files(method: OwnMethod, digest: str) -> None:
        if method.digest() != digest:
            output.say(f"The code of {method.name} is not the one that decoded live, so decisions may differ.")

    @cache
    def still_there(name: str) -> bool:
        if not (there := exists(library, name)):
            output.say(f"Source data {name} are gone, so decisions may differ from the live ones.")
        return there

    try:
        trials = list(
            rerun(session, recording, partial(fit_plan, index=None if tested is None else TrialIndex(tested)))
        )
    except InputError:
        if tested is None:
            raise
        trials = list(rerun(session, recording, fit_plan))
        output.say(f"The method cannot do without these source data. {FLATTERED}")
    if not trials:
        raise InputError(f"Session {session.id} decoded no trials. To test its calibration, use `speller evaluate`.")
    guesses = {}
    if other := _other_version(session, recording.events):
        output.say(
            f"Version {other} decoded this session live, and this is {decoder_version()}, so decisions may differ. "
            "The stored results stay as they are."
        )
        guesses = {number: verdict.likeliest for number, (_, verdict) in enumerate(trials) if verdict.likeliest}
    records = [record for record, _ in trials]
    decisions = [guesses.get(number, verdict.decision) for number, (_, verdict) in enumerate(trials)]
    # Another version may well stop at another window.
    same = sum(
        now.target == live.selected and (now.window == live.window or other is not None)
        for live, now in zip(records, decisions, strict=True)
    )
    return _Decoded(decisions, [record.cue for record in records], session.simulated, same, guesses.keys())


def _other_version(session: Session, events: Sequence[Event]) -> str | None:
    """The version that decoded any part of the session, unless that is this one."""
    if (release := session.info.versions.get("ssvep-speller", "unknown")) != VERSION:
        return release
    versions = {event.version or release for event in events if isinstance(event, Fit)}
    return min(versions - {decoder_version()}, default=None)
