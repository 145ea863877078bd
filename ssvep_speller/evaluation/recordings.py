"""Finding and loading the recordings of an evaluation."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from ssvep_speller.core import channels as channel_names
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.decoding.fingerprints import TrialIndex
from ssvep_speller.decoding.learnable import learnable
from ssvep_speller.decoding.offline import FLATTERED
from ssvep_speller.evaluation.folds import labels_of
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session


def load_recordings(
    requests: Sequence[str],
    library: Library,
    choose: Callable[[Epochs], Sequence[str]],
    say: Callable[[str], None],
    blocks: int = 0,
) -> list[Epochs]:
    """The cued trials of epochs files, folders of them, sessions and participants; with no request, of the library.

    `choose` names a recording's channels to keep, and `say` is told of each recording that is left out. A copy,
    import, export or replay of an earlier one is among those, since its trials would help to decode themselves.
    Copies within one recording stay only if it has no more than the `blocks` to calibrate on without them.
    """
    places = [place for request in requests for place in _find(request, library)]
    places = places if requests else [*_real_if_any(library.sessions())]
    if any(isinstance(place, Session) and "conditions" in (place.info.protocol or {}) for place in places):
        say("The conditions of a protocol are pooled here. `speller report` compares them.")
    recordings: list[Epochs] = []
    known = TrialIndex()
    for name, read in chain.from_iterable(map(_parts, places)):
        try:
            epochs = _cued(read(), name)
            epochs = epochs.pick(choose(epochs))
            # Each will be decoded, and may be any other's source data.
            left_out: list[str] = []
            for kept in learnable(
                [epochs], left_out.append, decoded=known, participant=epochs.participant, kind="recording"
            ):
                if _repeats(kept) <= blocks < _repeats(epochs):
                    kept, left_out = epochs, [f"{name} has too few trials without its copies of them. {FLATTERED}"]
                recordings.append(kept)
                known.add(kept)
            for sentence in left_out:
                say(sentence)
        except SpellerError as error:
            say(f"Skipped {name}. {error}")
    if not recordings:
        raise InputError("There is nothing to evaluate. Name epochs files, sessions or participants with cued trials.")
    if len({epochs.simulated for epochs in recordings}) > 1:
        simulated = next(epochs.name for epochs in recordings if epochs.simulated)
        raise InputError(f"{simulated} is simulated and other recordings are real. Evaluate the two kinds apart.")
    return recordings


def recording_of(session: Session, steps: Sequence[int], choose: Callable[[Epochs], Sequence[str]]) -> Epochs:
    """The cued trials of these steps, which showed one keyboard."""
    epochs = _cued(_steps_of(session, steps, session.scopes[steps[0]].blank), session.id)
    return epochs.pick(choose(epochs))


def channel_chooser(required: Sequence[str], preferred: Sequence[str] = ()) -> Callable[[Epochs], Sequence[str]]:
    """The required channels, or else the preferred ones where a recording has them all, or else the occipital ones."""

    def choose(epochs: Epochs) -> Sequence[str]:
        has_preferred = len(channel_names.shared(preferred, epochs.channels)) == len(preferred)
        return channel_names.occipital(epochs.channels, required or (preferred if has_preferred else ()))

    return choose


def _repeats(epochs: Epochs) -> int:
    """The most trials that any target has."""
    return int(np.bincount(labels_of(epochs)).max())


def _find(request: str, library: Library) -> Iterator[Path | Session]:
    # Unlike pathlib, os.path takes a name that no file could have for one that is not there.
    if library.locate(request) is not None:
        yield library.find(request)
    elif os.path.isfile(request):  # noqa: PTH113
        yield Path(request)
    elif os.path.isdir(request) and (files := sorted(Path(request).glob("*.npz"))):  # noqa: PTH112
        yield from files
    elif library.knows(request):
        yield from _real_if_any(library.sessions(request))
    else:
        raise InputError(
            f"'{request}' is no epochs file, no folder of them, and no session or participant in {library.root}. "
            "Check the path, or see `speller sessions`."
        )


def _parts(place: Path | Session) -> Iterator[tuple[str, Callable[[], Epochs | None]]]:
    """Each recording's name, and how to read it. Steps that could not share a calibration are recordings apart."""
    if isinstance(place, Path):
        yield str(place), partial(load_epochs, place)
        return
    try:
        scopes = place.scopes
    except SpellerError:
        scopes = []  # Reading it says what is wrong.
    flickers = defaultdict(list)
    for step, (scope, entry) in enumerate(zip(scopes, place.steps, strict=False)):
        if entry.get("task") in ("calibration", "copy"):
            flickers[scope.layout, scope.contrast, any(s.condition for s in scopes) and scope.waveform].append(step)
    if not flickers or (len(flickers) == 1 and not any(scope.blank for scope in scopes)):
        yield place.id, place.epochs
        return
    for steps in flickers.values():
        names = dict.fromkeys(scopes[step].condition or f"step {step + 1}" for step in steps)
        name = f"{place.id} ({', '.join(names)})" if len(flickers) > 1 else place.id
        yield name, partial(_steps_of, place, steps, scopes[steps[0]].blank)


def _steps_of(session: Session, steps: Sequence[int], blank: Sequence[int]) -> Epochs | None:
    """Without the blank keys that were never cued, which no method could be calibrated for."""
    epochs = session.read_trials(lambda records: [record for record in session.cued(records) if record.step in steps])
    if epochs is None or epochs.labels is None:
        return None
    kept = np.setdiff1d(np.arange(len(epochs.frequencies)), np.setdiff1d(blank, epochs.labels)).astype(int)
    return replace(
        epochs,
        labels=np.searchsorted(kept, epochs.labels),
        frequencies=epochs.frequencies[kept],
        phases=epochs.phases[kept],
        heights=None if epochs.heights is None else epochs.heights[kept],
    )


def _real_if_any(sessions: Sequence[Session]) -> Sequence[Session]:
    """A replay under the ID of someone who was recorded live is not taken for theirs."""
    recorded = {session.info.participant for session in sessions if session.origin == "live"}
    theirs = [session for session in sessions if session.origin != "replay" or session.info.participant not in recorded]
    return [session for session in theirs if not session.simulated] or theirs


def _cued(epochs: Epochs | None, name: str) -> Epochs:
    if epochs is None or epochs.labels is None or not np.any(epochs.labels >= 0):
        raise InputError("It has no trials with a known target.")
    # Two recordings without an ID must not pass for one person's.
    return replace(epochs.take(epochs.labels >= 0), name=name, participant=epochs.participant or name)
