"""Going through a session's recording as the live worker did, to decode it again or to resume it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ssvep_speller.acquisition.quality import silenced
from ssvep_speller.acquisition.recording.reader import Recording
from ssvep_speller.calibration.request import ModelRequest
from ssvep_speller.calibration.session_model import SessionModel, session_setup
from ssvep_speller.calibration.source_data import SourceData
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.scope import StepScope
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Discard, Fit, SessionDescription, TrialRecord, trial_records
from ssvep_speller.core.loss import LONGEST_LOSS_SECONDS
from ssvep_speller.decoding.selector import Verdict
from ssvep_speller.library.session import Session


def as_learned(record: TrialRecord, trial: Floats, rate: float) -> Floats:
    """A finished trial on all channels, as the model is given it. A later fit may take back a channel that was bad."""
    return silenced(trial, rate) if record.task == "calibration" else trial


def restore_calibration(model: SessionModel, session: Session, recording: Recording) -> None:
    """Give the model the calibration trials that were recorded before an interruption."""
    model.scopes.update(enumerate(session.scopes))
    for record in trial_records(recording.events):
        if record.task == "calibration" and record.excluded is None:
            model.take(record, _cut(recording, model, record, record.samples))


def rerun(
    session: Session, recording: Recording, fit_plan: Callable[[Fit], tuple[DecodingSettings, SourceData]]
) -> Iterator[tuple[TrialRecord, Verdict]]:
    """Each decoded trial that counts, with what its samples give now.

    `fit_plan` gives the settings and source data for each fit. With those of the live run, so are the decisions.
    """
    info, scopes = recording.info, session.scopes
    setup = session_setup(session.settings, session.layout, info.channels, info.sampling_rate, session.info.mains)
    standing = {record.trial for record in trial_records(recording.events) if record.excluded is None}
    for number, event in enumerate(recording.events):
        # A resumed run began with nothing but the calibration so far.
        if number == 0 or isinstance(event, SessionDescription):
            model = SessionModel(setup, ())
            restore_calibration(model, session, replace(recording, events=recording.events[:number]))
        if isinstance(event, Fit):
            decoding, stored = fit_plan(event)
            model.follow_on_from(stored.calibration)
            scope = _scope_of(event, scopes)
            request = ModelRequest(decoding, event.stimulus, scope, event.blank)
            trainer = model.trainer(request, event.channels, stored.epochs)()
            model.use(trainer.fit(model.calibration(scope) or stored.calibration), scope, event.continues)
        elif isinstance(event, Discard):
            model.discard(event.trials)
        elif isinstance(event, TrialRecord) and event.excluded is None:
            if event.task == "calibration":
                model.take(event, _cut(recording, model, event, event.samples))
                continue
            # A trial that was discarded later is decoded too, since the model learned from it until then.
            verdict = _decide(recording, model, event)
            if event.trial in standing:
                yield event, verdict


def _scope_of(fit: Fit, scopes: Sequence[StepScope]) -> StepScope:
    """Where a fit does not name its step, the steps could differ in nothing but the waveform."""
    if fit.step is not None and 0 <= fit.step < len(scopes):
        return scopes[fit.step]
    return replace(scopes[0], waveform=fit.stimulus.waveform or scopes[0].waveform)


def _decide(recording: Recording, model: SessionModel, record: TrialRecord) -> Verdict:
    if not model.sequence.fitted:
        raise InputError("This session was not decoded live. Export it as an epochs file, and decode that.")
    # A longer window than the live one may go on for as long as the flicker did.
    flickered = model.setup.stop(record.flicker_seconds) - model.setup.onset
    trial = _cut(recording, model, record, max(record.samples, flickered))
    prior = None if record.prior is None else np.array(record.prior)
    verdict = model.sequence.decide(trial, prior)
    decision = verdict.likeliest or verdict.decision
    redone = {"selected": decision.target, "confidence": decision.confidence, "window": decision.window}
    model.take(record.model_copy(update=redone), trial, verdict.gaze)
    return verdict


def _cut(recording: Recording, model: SessionModel, record: TrialRecord, samples: int) -> Floats:
    onset = record.onset_sample or 0
    if onset < model.setup.onset or onset + record.samples > recording.samples.shape[1]:
        raise InputError(f"The recording lacks the samples of trial {record.trial}. Restore it from a backup.")
    # A window longer than the live one must not reach across a gap.
    later = recording.times[max(onset + record.samples - 1, 0) : onset + samples]
    if len(gaps := np.flatnonzero(np.diff(later) > LONGEST_LOSS_SECONDS)):
        samples = record.samples + int(gaps[0])
    trial = recording.samples[:, onset - model.setup.onset : onset + samples]
    return as_learned(record, trial, model.setup.sampling_rate)
