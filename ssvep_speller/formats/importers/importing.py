"""From a path to stored sessions: cutting each recording, choosing its layout and participant, and checking it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import numpy as np

from ssvep_speller.calibration.source_data import file_digest
from ssvep_speller.config.layout_file import layout_for_codes
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.sites import is_site
from ssvep_speller.core.stimulus import Waveform
from ssvep_speller.formats.importers import bids
from ssvep_speller.formats.importers.amplitude import warn_of_amplitudes
from ssvep_speller.formats.importers.companions import main_file
from ssvep_speller.formats.importers.cutting import cut_trials
from ssvep_speller.formats.importers.reading import FinishedTrials, measure, naming, read_file
from ssvep_speller.formats.importers.request import ImportRequest, Say
from ssvep_speller.formats.importers.response import ResponseCheck, check_response
from ssvep_speller.library.folder import Library
from ssvep_speller.library.imported import store_epochs
from ssvep_speller.library.session import Session


@dataclass(frozen=True)
class ImportedSession:
    session: Session
    trials: int
    channels: tuple[str, ...]
    sampling_rate: float
    response: ResponseCheck


@dataclass(frozen=True)
class ImportResult:
    """A session for each recording and electrode type, and a sentence for each recording that was refused."""

    imported: tuple[ImportedSession, ...]
    skipped: tuple[str, ...] = ()


def recordings_at(path: Path) -> list[Path]:
    """The file of each recording: one, unless the path is a folder of a BIDS data set."""
    path = path.expanduser()
    if path.name == "dataset_description.json" and path.is_file():
        path = path.parent
    return (bids.bids_recordings(path) if path.is_dir() else []) or [main_file(path)]


def import_path(
    library: Library,
    request: ImportRequest,
    settings: Settings,
    say: Say,
    progress: Callable[[int, int], None] | None = None,
) -> ImportResult:
    """Read and store what is at the path. `say` is told what was assumed or left out."""
    request.check()
    paths = recordings_at(request.path)
    if settings.participant and len(subjects := set(map(bids.subject_of, paths))) > 1:
        raise InputError(
            f"{request.path} holds {len(subjects)} subjects, who cannot all be participant {settings.participant}. "
            "Give no participant, or give one subject's folder."
        )
    earlier: defaultdict[str | None, list[str]] = defaultdict(list)
    for session in library.sessions():
        earlier[session.info.data_digest].append(session.id)
    if len(paths) == 1:
        return ImportResult(tuple(_import_file(library, replace(request, path=paths[0]), settings, earlier, say)))
    imported, skipped = [], []
    for done, path in enumerate(paths, 1):
        said: list[str] = []
        try:
            imported += _import_file(library, replace(request, path=path), settings, earlier, said.append)
        except InputError as error:
            skipped.append(str(error))
        for sentence in said:
            say(f"{path.name}: {sentence}")
        if progress:
            progress(done, len(paths))
    if not imported:
        raise InputError(f"None of the {len(paths)} recordings could be imported. The first: {skipped[0]}")
    return ImportResult(tuple(imported), tuple(skipped))


def _import_file(
    library: Library, request: ImportRequest, settings: Settings, earlier: dict[str | None, list[str]], say: Say
) -> list[ImportedSession]:
    with naming(request.path):
        found = read_file(request, settings, say)
        layout, scale = request.layout or found.layout, request.scale or 1.0
        if isinstance(found, FinishedTrials):
            parts = found.parts
        elif layout is None:
            raise InputError(
                "it does not say how its keys flickered. Name the keyboard that was shown, such as --layout keypad12. "
                "--inspect lists its markers."
            )
        else:
            parts, scale = [cut_trials(found, layout, settings.timing, request, say)], scale * found.converted
        digest = file_digest(found.path)
    if earlier[digest]:
        say(f"This file is in the library already, as {', '.join(earlier[digest])}. Remove what you do not need twice.")
    # An export's own layout does not count here: the speller's flicker is locked with any layout.
    imported, unlocked = [], request.layout is not None and not request.layout.phase_locked
    for epochs in parts:
        epochs = replace(
            epochs,
            # A file's name often holds the person's, and imports without an ID must not pass for one person.
            participant=epochs.participant or f"imported-{digest[:8]}",
            phases=np.full_like(epochs.phases, np.nan) if unlocked else epochs.phases,
            waveform=cast(Waveform | None, request.waveform) or epochs.waveform,
            refresh_rate=request.refresh_rate or epochs.refresh_rate,
        )
        _warn(epochs, scale, say)
        shown = layout or layout_for_codes(epochs.frequencies, epochs.phases)
        response = check_response(epochs)
        session = store_epochs(
            library, epochs, shown, settings.changed({"layout": settings.layout or shown.name}), digest
        )
        imported.append(ImportedSession(session, len(epochs), epochs.channels, epochs.sampling_rate, response))
    return imported


def _warn(epochs: Epochs, scale: float, say: Say) -> None:
    if epochs.labels is None:
        say("The trials have no labels, so they cannot serve as calibration or source data.")
    if not any(map(is_site, epochs.channels)):
        say("No channel is named for its place on the scalp, so all are decoded from. --channels names them.")
    warn_of_amplitudes(epochs.channels, measure(epochs), scale, say)
