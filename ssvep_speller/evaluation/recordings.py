"""Finding and loading the recordings of an evaluation."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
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
    recordings: list[Epochs] = []
    known = TrialIndex()
    for place in places if requests else _real_if_any(library.sessions()):
        name = str(place) if isinstance(place, Path) else place.id
        try:
            epochs = _cued(load_epochs(place) if isinstance(place, Path) else place.epochs(), name)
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
