"""What a file holds, as `import` would read it. Nothing is stored."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from ssvep_speller.config.settings import Settings
from ssvep_speller.core.epochs import NO_KEY, Epochs
from ssvep_speller.core.roles import Role, column_roles
from ssvep_speller.formats.importers.amplitude import mending_factor, typical, warn_of_amplitudes
from ssvep_speller.formats.importers.arrays import AxesUnknown
from ssvep_speller.formats.importers.cutting import LONGEST_PULSE_SECONDS, later_start
from ssvep_speller.formats.importers.file_recording import FileRecording
from ssvep_speller.formats.importers.importing import recordings_at
from ssvep_speller.formats.importers.markers import marker_counts
from ssvep_speller.formats.importers.reading import FinishedTrials, measure, naming, read_file
from ssvep_speller.formats.importers.request import ImportRequest, Say

_OPENVIBE_LABELS = ("3302", "3303")


@dataclass(frozen=True)
class InspectedChannel:
    """`amplitude` is in microvolts, and None for what is no electrode."""

    name: str
    role: Role
    amplitude: float | None


@dataclass(frozen=True)
class MarkerCount:
    source: str
    marker: str
    count: int


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """The keys of `--inspect --json`, which docs/import.md describes. `options` are those that the file calls for."""

    format: str
    channels: list[InspectedChannel] = field(default_factory=list)
    sampling_rate: float | None = None
    samples: int = 0
    seconds: float | None = None
    trials: int | None = None
    amplitude: float | None = None
    markers: list[MarkerCount] = field(default_factory=list)
    arrays: dict[str, list[int]] = field(default_factory=dict)
    recordings: list[str] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)


def inspect_path(request: ImportRequest, settings: Settings, say: Say) -> Inspection:
    """Of a data set's recordings, the first is looked into."""
    request.check()
    paths = recordings_at(request.path)
    with naming(paths[0]):
        try:
            found = read_file(replace(request, path=paths[0]), settings, say)
        except AxesUnknown as error:
            say(f"{paths[0]}: {error}")
            return Inspection(format="array", arrays=error.shapes, recordings=[str(paths[0])])
        levels = measure(found.parts[-1] if isinstance(found, FinishedTrials) else found)
    if isinstance(found, FinishedTrials):
        names, rate, scale = found.parts[-1].channels, found.parts[-1].sampling_rate, request.scale or 1
        electrodes, roles, markers, options = list(names), column_roles(names), _label_counts(found.parts), {}
        samples, trials = sum(int(part.ends.sum()) for part in found.parts), sum(map(len, found.parts))
    else:
        names, rate, scale = tuple(found.names), found.sampling_rate or 0, (request.scale or 1) * found.converted
        electrodes, roles = [names[column] for column in found.columns("electrode")], list(found.roles)
        markers = [MarkerCount(own.name, *count) for own in found.events for count in marker_counts(own).items()]
        samples, trials = found.length, found.trial_samples and found.length // found.trial_samples
        options = _options(found, scale, typical(levels))
    warn_of_amplitudes(electrodes, levels, scale, say)
    level_of = dict(zip(electrodes, levels.tolist(), strict=True))
    return Inspection(
        format=found.format,
        channels=list(map(InspectedChannel, names, roles, map(level_of.get, names))),
        sampling_rate=rate or None,
        samples=samples,
        seconds=samples / rate if rate else None,
        trials=trials or None,
        amplitude=typical(levels),
        markers=markers,
        recordings=list(map(str, paths)),
        options=options,
    )


def _options(recording: FileRecording, scale: float, level: float) -> dict[str, str]:
    """Capitals stand for what only the user knows."""
    events, factor = [event for account in recording.events for event in account.events], mending_factor(level)
    labels = np.array([int(event.at) for event in events if event.text.startswith(_OPENVIBE_LABELS)])
    delay = later_start(recording, labels) if len(labels) else None
    lasting = recording.trial_samples or any(event.seconds > LONGEST_PULSE_SECONDS for event in events)
    needed = {
        "--layout": recording.layout is None and "LAYOUT",
        "--rate": not recording.sampling_rate and "HZ",
        "--events": not events and ("ONSETS,CODES" if recording.format == "array" else "FILE"),
        "--marker-offset": recording.offset and f"{recording.offset:.3f}",
        "--onset": "SECONDS" if recording.trial_samples and recording.trial_onset is None else delay,
        "--flicker": not lasting and "SECONDS",
        "--scale": factor and f"{scale * factor:g}",
    }
    return {option: str(value) for option, value in needed.items() if value}


def _label_counts(parts: list[Epochs]) -> list[MarkerCount]:
    counts = Counter(label for part in parts if part.labels is not None for label in part.labels.tolist())
    names = {label: f"target {label}, {hz:g} Hz" for label, hz in enumerate(parts[-1].frequencies)} | {NO_KEY: "no key"}
    return [MarkerCount("the trials' labels", names[label], counts[label]) for label in sorted(counts)]
