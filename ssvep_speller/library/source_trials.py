"""The trials that a stored session gives to later runs, in bounded size."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Literal, get_args

import numpy as np

from ssvep_speller.acquisition.quality import silenced
from ssvep_speller.core import channels
from ssvep_speller.core.epochs import Epochs, StoredEpochs
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.decoding.resampling import resample_epochs, working_step
from ssvep_speller.library.epochs_cache import cached_study
from ssvep_speller.library.session import Session

Part = Literal["cued", "calibration", "copy", "self-labelled"]
_OTHER_SESSION_BYTES = 2_500_000
_OWN_SESSION_BYTES = 24_000_000
_MOST_READ_BYTES = 150_000_000
_FEW_CHANNELS = 12
_SHORTENED_LEAD_IN, _SHORTENED_SECONDS = 0.3, 2.0
# As a live run learns: from selections this sure, and from this many of the latest.
_SURE, _MOST_SELF_LABELLED = 0.9, 160
_FEWEST_SELF_LABELLED = 4
_TASKS = {"cued": ("calibration", "copy"), "self-labelled": ("spell",)}


def name_of(session_name: str, part: Part) -> str:
    return session_name if part == "cued" else f"{session_name}:{part}"


def split_name(name: str) -> tuple[str, Part]:
    """The inverse of `name_of`."""
    for part in get_args(Part):
        if name.endswith(f":{part}"):
            return name.removesuffix(f":{part}"), part
    return name, "cued"


def may_have(session: Session, part: Part) -> bool:
    """False where `session.json` alone shows that there are no such trials."""
    if not isinstance((session.info.protocol or {}).get("steps"), list):
        return part == "cued" or not session.info.imported
    return any(step.get("task") in _TASKS.get(part, (part,)) for step in session.steps)


def source_trials(session: Session, part: Part, own: bool) -> StoredEpochs | None:
    """They depend on no other session, so a run can be repeated. A calibration is as its own run had it."""

    def chosen(names: tuple[str, ...]) -> Sequence[str]:
        # The participant's own data may stand in for a calibration, and then need whichever channels are chosen.
        if own or len(names) <= _FEW_CHANNELS:
            return names
        return channels.shared(names, channels.occipital(names) + session.info.channels)

    def make() -> Epochs | None:
        epochs = session.read_trials(
            partial(_labelled, part, session.info.imported is not None), chosen, _MOST_READ_BYTES
        )
        if epochs is None or epochs.labels is None or not (epochs.labels >= 0).any():
            return None
        if part != "calibration":
            return _within(epochs, _OWN_SESSION_BYTES if own else _OTHER_SESSION_BYTES)
        for trial, end in zip(epochs.eeg, epochs.ends, strict=True):
            trial[:, :end] = silenced(trial[:, :end], epochs.sampling_rate)
            trial[:, end:] = trial[:, end - 1 : end]
        return epochs

    file = f"{'own' if own else 'source'}-{part}"
    if not may_have(session, part) or (epochs := session.cached_epochs(file, make)) is None:
        return None
    return StoredEpochs(
        **{field.name: getattr(epochs, field.name) for field in fields(epochs)},
        self_labelled=part == "self-labelled",
        stored=session.info.created,
        first_hand=not (session.info.imported or epochs.replayed),
        remembered=partial(cached_study, session.folder / "cache", file),
    )


def _labelled(part: Part, imported: bool, records: Sequence[TrialRecord]) -> list[TrialRecord]:
    """The trials of that part, each with its label as its cue."""
    counted = [record for record in records if record.excluded is None and record.task in _TASKS.get(part, (part,))]
    if part != "self-labelled":
        return [record for record in counted if imported or record.cue is not None]
    # A decoder that never found the response has taught itself nothing.
    if all(record.locked_on is False for record in records if record.window is not None):
        return []
    deleted = {record.undoes for record in records}
    sure = [
        record.model_copy(update={"cue": record.selected})
        for record in counted
        if record.selected is not None and (record.confidence or 0) >= _SURE and record.trial not in deleted
        # One key flickering alone evokes another response, and late eyes show the last key first.
        if not record.paused and not record.arrival
    ]
    return sure[-_MOST_SELF_LABELLED:] if len(sure) >= _FEWEST_SELF_LABELLED else []


def _within(epochs: Epochs, most_bytes: int) -> Epochs:
    """Epochs that are too large lose, in turn, their excess rate, their ends, and each target's earliest trials."""
    step = working_step(epochs.sampling_rate)
    if epochs.eeg.nbytes > most_bytes and step > 1:
        epochs = resample_epochs(epochs, epochs.sampling_rate / step)
    if epochs.eeg.nbytes > most_bytes:
        first = max(0, epochs.onset - round(_SHORTENED_LEAD_IN * epochs.sampling_rate))
        stop = epochs.start + round(_SHORTENED_SECONDS * epochs.sampling_rate)
        lengths = None if epochs.lengths is None else np.minimum(epochs.lengths, stop) - first
        epochs = replace(epochs, eeg=epochs.eeg[:, :, first:stop], onset=epochs.onset - first, lengths=lengths)
    if epochs.labels is None:
        return epochs
    # How many later trials each trial's target has; idle trials teach nothing.
    later = np.full(len(epochs), len(epochs))
    for label in np.unique(epochs.labels[epochs.labels >= 0]):
        trials = np.flatnonzero(epochs.labels == label)
        later[trials] = np.arange(len(trials))[::-1]
    sizes = np.cumsum(np.bincount(later)[: len(epochs)]) * epochs.eeg[0].nbytes
    return epochs.take(later < max(1, np.count_nonzero(sizes <= most_bytes)))
