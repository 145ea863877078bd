"""One stored session: a folder with `recording.xdf` and `session.json`."""

import hashlib
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from filelock import FileLock, Timeout

from ssvep_speller.acquisition.recording.reader import (
    OpenRecording,
    Recording,
    open_recording,
    read_events,
    read_recording,
)
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.scope import StepScope, joined, numbers_in
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.channels import find
from ssvep_speller.core.epochs import NO_KEY, Epochs, Origin, match_targets, stack_trials, with_stimulus
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.events import Discard, Event, OperatorNote, TrialRecord, standing_answers, trial_records
from ssvep_speller.core.roles import electrodes
from ssvep_speller.core.stimulus import Stimulus
from ssvep_speller.library.epochs_cache import cached
from ssvep_speller.library.results import Results
from ssvep_speller.library.session_info import SessionInfo, info_from, read_info, write_info

INFO_NAME = "session.json"
RECORDING_NAME = "recording.xdf"
_CUED_TASKS = ("calibration", "copy")
_ChooseTrials = Callable[[Sequence[TrialRecord]], Sequence[TrialRecord]]
_ChooseChannels = Callable[[tuple[str, ...]], Sequence[str]]
_Value = TypeVar("_Value")
_LOCK_NAME = ".lock"
# Others take the lock for an instant to see whether it is held.
_CLAIM_SECONDS = 2.0


class Session:
    """A session's folder. Opening it reads only `session.json`, for which `info` can stand in.

    Attributes:
        id: The folder's name.
    """

    def __init__(self, folder: Path, info: SessionInfo | None = None) -> None:
        self.folder = folder
        self.id = folder.name
        self.recording_path = folder / RECORDING_NAME
        self.info: SessionInfo = info or read_info(folder / INFO_NAME)

    @property
    def settings(self) -> Settings:
        return self.info.settings

    @property
    def layout(self) -> Layout:
        return self.info.layout

    @property
    def origin(self) -> Origin:
        return "simulated" if self.settings.headset.simulated else self.info.origin

    @property
    def simulated(self) -> bool:
        return self.origin == "simulated"

    @property
    def steps(self) -> list[dict[str, Any]]:
        """Those of the protocol, in the order that they were run. A session without one has a single, empty step."""
        steps = (self.info.protocol or {}).get("steps")
        return [step if isinstance(step, dict) else {} for step in steps] if isinstance(steps, list) else [{}]

    @property
    def scopes(self) -> list[StepScope]:
        """Each step's condition, and the flicker on the screen."""
        scopes = []
        for number, step in enumerate(self.steps):
            display, condition = self.step_settings(number).display, step.get("condition")
            scopes.append(
                StepScope(condition and str(condition), self.layout_of(number), display.waveform, display.contrast)
            )
        return scopes

    def layout_of(self, step: int) -> Layout:
        return self.info.step_layouts.get(step, self.layout)

    @property
    def all_targets(self) -> Layout:
        """The layout, and after its targets those with further codes that any step showed."""
        return joined([self.layout, *sorted(self.info.step_layouts.values(), key=lambda layout: layout.name)])

    def renumbered(self, records: Sequence[TrialRecord], layout: Layout | None = None) -> list[TrialRecord]:
        """The trials with the target numbers of `layout`, or else of `all_targets`, in place of their own step's."""
        layout = layout or self.all_targets
        numbers = {step: numbers_in(layout, self.layout_of(step)) for step in {record.step for record in records}}

        def renumber(record: TrialRecord) -> TrialRecord:
            own = {"cue": record.cue, "selected": record.selected}
            return record.model_copy(update={k: numbers[record.step][v] for k, v in own.items() if v is not None})

        return [renumber(record) for record in records] if self.info.step_layouts else list(records)

    def stimulus(self, steps: Collection[int] | None = None) -> Stimulus:
        """What evoked the EEG of these steps, or of all. In a replay that is not the flicker on the screen."""
        if imported := self.info.imported:
            return Stimulus(imported.waveform, self.info.refresh_rate, imported.contrast, imported.heights)
        if self.info.origin == "replay":
            return Stimulus()
        scopes = [scope for step, scope in enumerate(self.scopes) if steps is None or step in steps]
        layout = _common(scope.layout for scope in scopes) if scopes else self.layout
        return Stimulus(
            _common(scope.waveform for scope in scopes),
            self.info.refresh_rate,
            _common(scope.contrast for scope in scopes) if scopes else self.settings.display.contrast,
            layout.stimulus(self.settings.display, None).heights if layout else None,
        )

    @property
    def latency(self) -> float:
        """Seconds from flicker onset to the start of the window."""
        return self.info.imported.latency if self.info.imported else self.settings.timing.latency

    @property
    def status(self) -> str:
        """The stored status, or `interrupted` where the speller died before it could store another."""
        return "interrupted" if self.info.status == "running" and not in_use(self.folder) else self.info.status

    def update(self, **changes: Any) -> None:
        """Change keys of `session.json`."""
        stored = read_info(self.folder / INFO_NAME)
        checked = info_from({name: getattr(stored, name) for name in SessionInfo.model_fields} | changes)
        self.info = stored.model_copy(update={name: getattr(checked, name) for name in changes})
        write_info(self.folder / INFO_NAME, self.info)

    @contextmanager
    def claim(self) -> Iterator[None]:
        """Held while the session is recorded, so that no other process resumes, repairs or removes it.

        The system ends the claim with the process, however that dies.
        """
        lock = _lock(self.folder)
        try:
            lock.acquire(timeout=_CLAIM_SECONDS)
        except Timeout as error:
            raise SpellerError(f"Session {self.id} is in use by another speller. Stop that one first.") from error
        try:
            yield
        finally:
            lock.release()

    def step_settings(self, step: int) -> Settings:
        """The settings in force in a step of the protocol."""
        steps = self.steps
        changes = steps[step].get("settings") if 0 <= step < len(steps) else None
        if not changes or not isinstance(changes, dict):
            return self.settings
        return self.settings.changed(changes, f"Session {self.id}, step {step + 1}")

    def recording(self) -> Recording | None:
        """All samples and events, or None if the run ended before any came. A cut file is repaired."""
        if not self._has_recording():
            return None
        recording = read_recording(self.recording_path, repair=not in_use(self.folder))
        return recording if recording.info.channels else None

    @contextmanager
    def opened(self) -> Iterator[OpenRecording | None]:
        """As `recording`, without reading the samples."""
        if not self._has_recording():
            yield None
            return
        with open_recording(self.recording_path, repair=not in_use(self.folder)) as recording:
            yield recording if recording.info.channels else None

    def events(self) -> list[Event]:
        return read_events(self.recording_path, repair=not in_use(self.folder)) if self._has_recording() else []

    def records(self) -> list[TrialRecord]:
        return self._records(self.events())

    def results(self, events: Sequence[Event] | None = None) -> Results:
        """The session's figures. `events` saves reading them again."""
        events = self.events() if events is None else events
        records = self._records(events)
        return Results(
            records=tuple(records),
            discarded=frozenset(trial for event in events if isinstance(event, Discard) for trial in event.trials),
            settings={step: self.step_settings(step) for step in {record.step for record in records}},
            layout=self.layout,
            simulated=self.simulated,
            recording=self.recording_path,
            step_layouts=self.info.step_layouts,
            answers=tuple(standing_answers(events)),
            notes=tuple(event for event in events if isinstance(event, OperatorNote)),
        )

    def epochs(self) -> Epochs | None:
        """The counted cued trials, or None if there are none. Imported ones are as they came."""
        return self.cached_epochs("-".join(_CUED_TASKS), lambda: self.read_trials(self.cued))

    def cached_epochs(self, name: str, make: Callable[[], Epochs | None]) -> Epochs | None:
        """What `make` derives from this session, kept under `name` until either of its files changes."""
        if not self._has_recording():
            return None
        recording = self.recording_path.stat()
        digest = hashlib.sha256(self.info.model_dump_json(exclude={"results", "status"}).encode()).hexdigest()
        key = f"{recording.st_size} {recording.st_mtime_ns} {digest}"
        epochs = cached(self.folder / "cache" / f"{name}.npz", key, make)
        return None if epochs is None else replace(epochs, name=self.id)

    def cut(self, recording: Recording | None) -> Epochs | None:
        """As `epochs`, from a recording that has been read already."""
        return self._cut(recording, self.cued, tuple, math.inf)

    def read_trials(
        self, trials: _ChooseTrials, channels: _ChooseChannels = tuple, most_bytes: float = math.inf
    ) -> Epochs | None:
        """The chosen trials labelled by their cues, or the latest that fit in `most_bytes`. No other EEG is read."""
        with self.opened() as recording:
            return self._cut(recording, trials, channels, most_bytes)

    def cued(self, records: Sequence[TrialRecord]) -> list[TrialRecord]:
        """Those of the trials that `epochs` holds."""
        counted = [record for record in records if record.task in _CUED_TASKS and record.excluded is None]
        return [record for record in counted if record.cue is not None or self.info.imported]

    def _cut(
        self,
        recording: Recording | OpenRecording | None,
        trials: _ChooseTrials,
        channels: _ChooseChannels,
        most_bytes: float,
    ) -> Epochs | None:
        if recording is None:
            return None
        imported, rate = self.info.imported, recording.info.sampling_rate
        onset = imported.onset if imported else round(self.settings.timing.lead_in * rate)
        spans = [
            (record, record.onset_sample - onset, record.onset_sample + record.samples)
            for record in trials(self._records(recording.events))
            if record.onset_sample is not None and (record.samples > 0 or imported)
        ]
        if not (spans := [span for span in spans if span[1] >= 0 and span[2] <= recording.length]):
            return None
        names = tuple(channels(recording.info.channels))
        rows = slice(None) if names == recording.info.channels else find(recording.info.channels, names)
        trial_bytes = 4 * len(names) * max(1, *(stop - start for _, start, stop in spans))
        spans = spans[-max(1, int(min(most_bytes / trial_bytes, len(spans)))) :]
        steps = {record.step for record, _, _ in spans}
        layout = _common(map(self.layout_of, steps)) or self.all_targets
        records = self.renumbered([record for record, _, _ in spans], layout)
        eeg, lengths = stack_trials([recording.read(start, stop)[rows] for _, start, stop in spans])
        places = sorted({(record.step, record.block) for record in records})
        numbers = {place: place[1] if imported else number for number, place in enumerate(places)}
        epochs = Epochs(
            eeg=eeg,
            sampling_rate=rate,
            onset=onset,
            latency=self.latency,
            channels=names,
            frequencies=layout.frequencies,
            phases=layout.phases,
            labels=np.array([NO_KEY if record.cue is None else record.cue for record in records]),
            blocks=np.array([numbers[record.step, record.block] for record in records]),
            lengths=lengths if np.ptp(lengths) or (imported and imported.has_lengths) else None,
            participant=self.info.participant,
            electrode=self.info.electrode,
            simulated=self.simulated,
            replayed=self.origin == "replay",
            name=self.id,
        )
        # An epochs file has only names to tell electrodes by, so it goes without what they would not tell.
        if unmarked := set(electrodes(epochs.channels)) & set(self.info.other_channels) - set(self.info.channels):
            epochs = epochs.pick([name for name in epochs.channels if name not in unmarked] or epochs.channels)
        return with_stimulus(self._as_imported(epochs), self.stimulus(steps))

    def _as_imported(self, epochs: Epochs) -> Epochs:
        if (imported := self.info.imported) is None or epochs.labels is None:
            return epochs
        frequencies, phases = np.array(imported.frequencies), np.array(imported.phases, dtype=float)
        own_labels = match_targets(self.layout.frequencies, self.layout.phases, frequencies, phases)
        return replace(
            epochs,
            frequencies=frequencies,
            phases=phases,
            labels=np.where(epochs.labels < 0, NO_KEY, own_labels[epochs.labels]) if imported.has_labels else None,
            blocks=epochs.blocks if imported.has_blocks else None,
        )

    def _records(self, events: Sequence[Event]) -> list[TrialRecord]:
        records = trial_records(events)
        for record in records:
            if not all(0 <= (key or 0) < len(self.layout_of(record.step)) for key in (record.cue, record.selected)):
                raise InputError(
                    f"Session {self.id} is damaged: trial {record.trial} names a target that its layout lacks. "
                    f"Restore {INFO_NAME} and {RECORDING_NAME} from the same backup."
                )
        return records

    def _has_recording(self) -> bool:
        if self.recording_path.exists():
            return True
        if self.info.status == "finished":
            raise InputError(
                f"Session {self.id} is damaged: {self.recording_path} is missing. "
                "Restore it from a backup, or remove the session."
            )
        return False


def _common(values: Iterable[_Value]) -> _Value | None:
    """The one value that they all have, if they do."""
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None


def in_use(folder: Path) -> bool:
    """Whether a speller holds the claim on the session in this folder."""
    if not (folder / _LOCK_NAME).exists():
        return False
    try:
        with _lock(folder).acquire(timeout=0.1):
            return False
    except Timeout:
        return True
    except OSError:
        # Where a lock cannot be written, nothing can be recorded.
        return False


def _lock(folder: Path) -> FileLock:
    return FileLock(folder / _LOCK_NAME, mode=0o600, thread_local=False)
