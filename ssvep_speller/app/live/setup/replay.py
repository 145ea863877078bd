"""What a run must know when its source is `replay:FILE`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ssvep_speller.calibration.source_data import file_digest
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.layout_file import layout_for_codes, load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.arrays import Ints
from ssvep_speller.core.epochs import match_targets
from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Cue, Flicker
from ssvep_speller.core.stimulus import Stimulus
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session


@dataclass(frozen=True, eq=False)
class ReplayFile:
    """
    Attributes:
        settings: The run's, with the file's latency, lead-in, participant and electrode type.
        labels: (targets,) the file's label for each target of `layout`.
        stock: (targets,) how many trials the file has of each.
        longest: Seconds of flicker that every trial holds.
    """

    path: Path
    digest: str
    settings: Settings
    layout: Layout
    labels: Ints
    stock: Ints
    longest: float
    stimulus: Stimulus

    def check_stock(self, needed: Ints, played: Ints) -> None:
        for target in np.flatnonzero(needed + played > self.stock)[:1]:
            used = f", of which an earlier session played {played[target]}" if played[target] else ""
            raise InputError(
                f"The run needs {needed[target]} trials of key '{self.layout.labels[target]}', but {self.path} has "
                f"{self.stock[target]}{used}. No trial is played twice, so ask for fewer blocks or a shorter text."
            )

    def skip(self, played: Ints) -> list[int]:
        """Trials played so far, by the file's labels."""
        return np.bincount(self.labels, played).astype(int).tolist()  # type: ignore[no-any-return]

    def calibrated_before(self, library: Library) -> list[Session]:
        """The participant's latest session that calibrated on this file, if there is one."""
        return [
            session
            for session in library.sessions(self.settings.participant)
            if session.info.data_digest == self.digest
            and session.info.imported is None
            and session.layout == self.layout
            and (session.info.results or {}).get("calibration_trials")
        ][-1:]


def open_replay(settings: Settings) -> ReplayFile | None:
    """None if the source is no replay."""
    address = settings.headset.address
    if address.kind != "replay":
        return None
    path = address.file
    epochs = load_epochs(path)
    if epochs.labels is None:
        raise InputError(f"{path} has no labels, so its trials cannot be matched to cues. Add `labels`.")
    chosen = settings.layout != Settings().layout
    layout = load_layout(settings.layout) if chosen else layout_for_codes(epochs.frequencies, epochs.phases)
    labels = match_targets(layout.frequencies, layout.phases, epochs.frequencies, epochs.phases)
    if (labels < 0).any():
        raise InputError(f"{path} lacks codes of the {layout.name} layout. Leave the layout to the file.")
    rate, looking = epochs.sampling_rate, epochs.labels >= 0
    changes = {
        "participant": settings.participant or epochs.participant or path.stem,
        "timing.latency": epochs.latency,
        "timing.lead_in": min(settings.timing.lead_in, epochs.onset / rate),
        "headset.electrode": settings.headset.electrode if epochs.electrode == "unknown" else epochs.electrode,
        "headset.simulated": epochs.simulated,
    }
    return ReplayFile(
        path=path,
        digest=file_digest(path),
        settings=settings.changed(changes, str(path)),
        layout=layout,
        labels=labels,
        stimulus=replace(epochs, heights=None if epochs.heights is None else epochs.heights[labels]).stimulus,
        stock=np.bincount(epochs.labels[looking], minlength=len(epochs.frequencies))[labels],
        longest=(int(epochs.ends[looking].min(initial=epochs.eeg.shape[2])) - epochs.start) / rate,
    )


def trials_played(sessions: Sequence[Session], targets: int) -> Ints:
    """(targets,) how often each flickered as the cued one."""
    played = np.zeros(targets, int)
    for session in sessions:
        target = None
        for event in session.events():
            if isinstance(event, Cue):
                target = event.target
            elif isinstance(event, Flicker) and target is not None:
                played[target] += 1
    return played
