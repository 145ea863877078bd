"""Storing epochs from elsewhere as an ordinary session, whose recording holds the trials end to end."""

import math
import shutil
from contextlib import closing

import numpy as np

from ssvep_speller.acquisition.recording.recorder import Recorder
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.acquisition.timeline import TimedSamples
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.epochs import NO_KEY, Epochs, match_targets
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.events import SessionDescription, TrialRecord
from ssvep_speller.library.description import describe_session
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session
from ssvep_speller.library.session_info import ImportInfo


def store_epochs(library: Library, epochs: Epochs, layout: Layout, settings: Settings, digest: str | None) -> Session:
    """A finished session whose `epochs()` are these, in the recording's single precision.

    The participant and electrode type of `settings`, where given, override those of the epochs. The layout
    must have each of their targets, in any order.
    """
    cues = _cues(epochs, layout)
    electrode = epochs.electrode if settings.headset.electrode == "unknown" else settings.headset.electrode
    settings = settings.changed(
        {"participant": settings.participant or epochs.participant, "headset.electrode": electrode}
    )
    imported = ImportInfo(
        onset=epochs.onset,
        latency=epochs.latency,
        frequencies=tuple(epochs.frequencies.tolist()),
        phases=tuple(None if math.isnan(phase) else phase for phase in epochs.phases.tolist()),
        has_labels=epochs.labels is not None,
        has_blocks=epochs.blocks is not None,
        has_lengths=epochs.lengths is not None,
        waveform=epochs.waveform,
        contrast=epochs.contrast,
        heights=epochs.stimulus.heights,
    )
    library.check_writable()
    session = library.create(
        "import",
        settings,
        layout,
        origin=epochs.origin,
        refresh_rate=epochs.refresh_rate,
        imported=imported,
        data_digest=digest,
    )
    try:
        with session.claim():
            _record(session, epochs, cues)
            session.update(status="finished", results=session.results().to_json())
    except BaseException:
        # The original is still there, and half an import would pass for a short session.
        shutil.rmtree(session.folder, ignore_errors=True)
        raise
    return session


def _cues(epochs: Epochs, layout: Layout) -> list[int | None]:
    targets = match_targets(epochs.frequencies, epochs.phases, layout.frequencies, layout.phases)
    if (targets < 0).any():
        raise InputError(
            f"The {layout.name} layout has no key with the frequency and phase of the data's "
            f"{epochs.frequencies[targets.argmin()]:g} Hz target. Name the layout that was shown with --layout."
        )
    labels = np.full(len(epochs), NO_KEY) if epochs.labels is None else epochs.labels
    return [None if label == NO_KEY else int(targets[label]) for label in labels]


def _record(session: Session, epochs: Epochs, cues: list[int | None]) -> None:
    rate = epochs.sampling_rate
    source = SourceInfo("imported", epochs.channels, rate, session.origin)
    with closing(Recorder(session.recording_path, source)) as recorder:
        recorder.write_event(0.0, SessionDescription(session=describe_session(session)))
        for trial, (eeg, end, cue) in enumerate(zip(epochs.eeg, epochs.ends.tolist(), cues, strict=True)):
            first = recorder.count
            recorder.write(TimedSamples(eeg[:, :end].astype(np.float32), np.arange(first, first + end) / rate))
            record = TrialRecord(
                trial=trial,
                step=0,
                block=0 if epochs.blocks is None else int(epochs.blocks[trial]),
                task="calibration",
                cue=cue,
                started=first / rate,
                ended=recorder.count / rate,
                flicker_seconds=(end - epochs.onset) / rate,
                frames=0,
                dropped_frames=0,
                onset_sample=first + epochs.onset,
                samples=end - epochs.onset,
            )
            recorder.write_event(record.ended, record)
            if recorder.problem:
                raise SpellerError(recorder.problem)
