"""From a path to a recording or to finished trials: choosing the reader, and applying what the user said."""

import logging
import re
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from logging.handlers import BufferingHandler
from pathlib import Path

import numpy as np

from ssvep_speller.acquisition.recording.xdf import PREAMBLE
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.epochs_file import checked, load_epochs
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.formats.importers import amplitude, arrays, bids, own_exports
from ssvep_speller.formats.importers.columns import LEFT_OUT, with_roles
from ssvep_speller.formats.importers.companions import format_of
from ssvep_speller.formats.importers.datasets import read_dataset
from ssvep_speller.formats.importers.event_tables import with_given_events
from ssvep_speller.formats.importers.file_recording import FileRecording
from ssvep_speller.formats.importers.request import ImportRequest, Say
from ssvep_speller.formats.importers.tables import read_table
from ssvep_speller.formats.importers.timing import in_time
from ssvep_speller.library.session import Session

_MEASURED_PIECES, _PIECE_SECONDS = 15, 2
_ASSUMED_RATE = 250.0
# Warnings about what is never imported, and about what the importers see to themselves. All others are passed on.
_HARMLESS = re.compile(
    r"(?i)meas(urement)? date|patient|filter|cutoff|coordinate|position|fiducial|head radius|montage|HPI|naming conv"
    r"|not unique|'boundary'|mixed sampling|Number of records|multiple events|no event|Limited \d|clock-segments"
    r"|stream_id|DataPoints|Unknown types|Complex objects"
)


@dataclass(frozen=True)
class FinishedTrials:
    """From a file that says all about its trials: one part, or two for dry and wet electrodes."""

    path: Path
    format: str
    parts: list[Epochs]
    layout: Layout | None = None


def read_file(request: ImportRequest, settings: Settings, say: Say) -> FileRecording | FinishedTrials:
    """A recording comes with its roles, its true times and its scale."""
    if request.events is None:
        request.refuse("is only for the onsets of --events", "event_unit")
    with _warnings_told(say):
        found = _read(replace(request, trigger=None) if request.events else request, settings, say)
        if request.events is not None and isinstance(found, FileRecording):
            found = with_given_events(found, request, say)
    if isinstance(found, FinishedTrials):
        request.refuse(f"is not needed: this {found.format} gives its trials", "trigger", "onset", "events", "order")
        return replace(found, parts=[_as_told(epochs, request) for epochs in found.parts])
    recording = in_time(with_roles(found, request, say), request, say)
    if request.scale is None and amplitude.in_volts(measure(recording)):
        say("The values can only be volts, and are converted to microvolts.")
        return replace(recording, scales=recording.scales * 1e6, converted=1e6)
    return replace(recording, scales=recording.scales * (request.scale or 1))


def measure(found: FileRecording | Epochs) -> Floats:
    """(electrodes,) amplitudes, from pieces spread over a recording or its trials."""
    rate = found.sampling_rate or _ASSUMED_RATE
    size = round(_PIECE_SECONDS * rate)
    if isinstance(found, Epochs):
        trials = np.unique(np.linspace(0, len(found) - 1, _MEASURED_PIECES).astype(int))
        return amplitude.amplitudes((found.eeg[k, :, : min(found.ends[k], size)] for k in trials), rate)
    step = found.trial_samples or min(size, found.length)
    starts = np.unique(np.linspace(0, found.length // step - 1, _MEASURED_PIECES).astype(int)) * step
    return amplitude.amplitudes((found.eeg(start, start + min(step, size)) for start in starts.tolist()), rate)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the path into every refusal. Others' readers fail on a damaged file with errors of every type."""
    try:
        yield
    except InputError as error:
        if str(path) in str(error):
            raise
        raise InputError(f"{path}: {error}") from error
    except (SpellerError, MemoryError):
        raise
    except OSError as error:
        lacking = isinstance(error, FileNotFoundError)
        remedy = "Put all files of the recording into one folder" if lacking else "Check that it is whole and readable"
        raise InputError(f"{path} cannot be read: {_last_line(error)}. {remedy}.") from error
    except Exception as error:
        # Only an error that a reader raised on purpose has words for its user.
        plain = type(error) in (ValueError, RuntimeError) and not re.search(r"Error|Path\(", _last_line(error))
        told = f" (its reader says: {_last_line(error)})" if plain else ""
        raise InputError(
            f"{path} is damaged, cut short, or not what its name says{told}. Copy or export it again."
        ) from error


@contextmanager
def _warnings_told(say: Say) -> Iterator[None]:
    """Others' readers go on after damage, and only warn or log."""
    logger, logged = logging.getLogger("pyxdf"), BufferingHandler(sys.maxsize)
    logger.addHandler(logged)
    try:
        with warnings.catch_warnings(record=True, action="always", category=RuntimeWarning) as warned:
            yield
    finally:
        logger.removeHandler(logged)
    if any(record.levelno >= logging.ERROR for record in logged.buffer):
        say("The file is damaged or cut short. What is whole in it has been read.")
    texts = [str(warning.message) for warning in warned if issubclass(warning.category, RuntimeWarning | UserWarning)]
    texts += [record.getMessage() for record in logged.buffer if record.levelno == logging.WARNING]
    for text in dict.fromkeys(" ".join(text.split()) for text in texts if not _HARMLESS.search(text)):
        say(f"The file's reader warns: {text!r:.300}")


def _last_line(error: Exception) -> str:
    lines = [line.strip() for line in str(error).splitlines() if line.strip() and not line.startswith((" ", "WARN"))]
    return (lines or ["nothing"])[-1].removeprefix(f"{type(error).__name__}: ").rstrip(".")[:300]


def _read(request: ImportRequest, settings: Settings, say: Say) -> FileRecording | FinishedTrials:
    path, kind = request.path, format_of(request.path)
    for name, formats in (("stream", ["XDF"]), ("cnt_bits", ["Neuroscan"])):
        if kind not in formats:
            request.refuse(f"is only for {formats[0]} files", name)
    if kind not in ("MATLAB", "array", "epochs file"):
        request.refuse("is only for arrays in .mat, .npy and .npz files", "variable", "axes")
    if kind == "array" or request.axes or request.variable or (kind == "epochs file" and _is_plain_npz(path)):
        return arrays.read_array(request)
    if kind in ("MATLAB", "epochs file", "session"):
        finished = _finished(path, kind, settings, say)
        request.refuse(f"is not needed: this {finished.format} gives its trials' lengths", "flicker")
        return finished
    if kind == "text table":
        return read_table(request, say)
    found = _xdf(request) if kind == "XDF" else _vendor(request, kind, say)
    if isinstance(found, FileRecording):
        return found
    epochs, layout = own_exports.exported_trials(found, request, settings.timing, say)
    return FinishedTrials(found.path, "export", [epochs], layout)


def _is_plain_npz(path: Path) -> bool:
    """One without the keys that only an epochs file has."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return not {"latency.npy", "frequencies.npy", "phases.npy"} & set(archive.namelist())


def _finished(path: Path, kind: str, settings: Settings, say: Say) -> FinishedTrials:
    if kind == "MATLAB":
        return FinishedTrials(path, "data set", read_dataset(path, settings.headset.electrode, say))
    if kind == "epochs file":
        return FinishedTrials(path, kind, [load_epochs(path)])
    session = Session(path.parent)
    if (epochs := session.cut(session.recording())) is None:
        raise InputError("the session has no cued trials. Use a calibration or copy-spelling session.")
    return FinishedTrials(path, kind, [epochs], session.layout)


def _xdf(request: ImportRequest) -> FileRecording | own_exports.OwnExport:
    from ssvep_speller.formats.importers.xdf import read_xdf

    with request.path.open("rb") as file:
        is_own = file.read(len(PREAMBLE)) == PREAMBLE
    return own_exports.own_xdf(request.path) if is_own else read_xdf(request.path, request.stream)


def _vendor(request: ImportRequest, kind: str, say: Say) -> FileRecording | own_exports.OwnExport:
    # MNE takes seconds to load.
    from ssvep_speller.formats.importers.vendors import read_vendor

    recording = read_vendor(request, kind, say)
    if not (subject := bids.subject_of(request.path)):
        return own_exports.own_fif(recording) or recording
    recording, events = bids.with_channels(recording, request.path), bids.table_of(request.path, "events.tsv")
    own = own_exports.own_bids(replace(recording, participant=subject), bids.sidecar_of(request.path), events)
    return own or bids.with_sidecars(recording, request.path, request.trigger)


def _as_told(epochs: Epochs, request: ImportRequest) -> Epochs:
    if request.channels:
        if len(request.channels) != len(epochs.channels):
            raise InputError(
                f"--channels gives {len(request.channels)} names, but it has {len(epochs.channels)} channels. "
                f"Name each, with {LEFT_OUT} for those to leave out."
            )
        kept = [row for row, name in enumerate(request.channels) if name != LEFT_OUT]
        epochs = replace(epochs, eeg=epochs.eeg[:, kept], channels=tuple(request.channels[row] for row in kept))
    if request.scale:
        epochs = replace(epochs, eeg=epochs.eeg * request.scale)
    if request.channels or request.rate:
        return checked(replace(epochs, sampling_rate=request.rate or epochs.sampling_rate, name=""))
    return epochs
