"""What a file holds, as `import` would read it. Nothing is stored."""

from collections import Counter
from dataclasses import dataclass, field, replace

from ssvep_speller.config.settings import Settings
from ssvep_speller.core.epochs import NO_KEY
from ssvep_speller.core.roles import Role, column_roles
from ssvep_speller.formats.importers.amplitude import typical, warn_of_amplitudes
from ssvep_speller.formats.importers.arrays import AxesUnknown
from ssvep_speller.formats.importers.file_recording import FileRecording
from ssvep_speller.formats.importers.importing import recordings_at
from ssvep_speller.formats.importers.markers import marker_counts
from ssvep_speller.formats.importers.reading import FinishedTrials, measure, naming, read_file
from ssvep_speller.formats.importers.request import ImportRequest, Say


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
    """The keys of `--inspect --json`, which docs/import.md describes."""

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
        inspection = (
            _trials(found, request, say) if isinstance(found, FinishedTrials) else _recording(found, request, say)
        )
    seconds = inspection.samples / inspection.sampling_rate if inspection.sampling_rate else None
    return replace(inspection, seconds=seconds, recordings=list(map(str, paths)))


def _recording(recording: FileRecording, request: ImportRequest, say: Say) -> Inspection:
    levels, electrodes = measure(recording), recording.columns("electrode")
    names = [recording.names[column] for column in electrodes]
    warn_of_amplitudes(names, levels, (request.scale or 1) * recording.converted, say)
    level_of = dict(zip(names, levels.tolist(), strict=True))
    return Inspection(
        format=recording.format,
        channels=[
            InspectedChannel(name, role, level_of.get(name))
            for name, role in zip(recording.names, recording.roles, strict=True)
        ],
        sampling_rate=recording.sampling_rate,
        samples=recording.length,
        trials=recording.length // recording.trial_samples if recording.trial_samples else None,
        amplitude=typical(levels),
        markers=[
            MarkerCount(account.name, marker, count)
            for account in recording.events
            for marker, count in marker_counts(account).items()
        ],
    )


def _trials(found: FinishedTrials, request: ImportRequest, say: Say) -> Inspection:
    epochs = found.parts[-1]
    levels = measure(epochs)
    warn_of_amplitudes(epochs.channels, levels, request.scale or 1, say)
    counts = Counter(label for part in found.parts if part.labels is not None for label in part.labels.tolist())
    names = {label: f"target {label}, {hz:g} Hz" for label, hz in enumerate(epochs.frequencies)} | {NO_KEY: "no key"}
    return Inspection(
        format=found.format,
        channels=list(map(InspectedChannel, epochs.channels, column_roles(epochs.channels), levels.tolist())),
        sampling_rate=epochs.sampling_rate,
        samples=sum(int(part.ends.sum()) for part in found.parts),
        trials=sum(map(len, found.parts)),
        amplitude=typical(levels),
        markers=[MarkerCount("the trials' labels", names[label], counts[label]) for label in sorted(counts)],
    )
