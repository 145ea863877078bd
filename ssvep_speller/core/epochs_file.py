"""Reading and writing epochs files (`.npz`). A file that could be misread is refused."""

import math
import zipfile
import zlib
from pathlib import Path
from typing import Any, cast, get_args

import numpy as np

from ssvep_speller.core import limits
from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.channels import canonical
from ssvep_speller.core.epochs import Electrode, Epochs, match_targets
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.files import replacing
from ssvep_speller.core.stimulus import Waveform

_REQUIRED = ("eeg", "sampling_rate", "onset", "latency", "channels", "frequencies", "phases")
# The first release ignored these keys, so a lab's file may use them for something else.
_ADDED = ("replayed", "waveform", "refresh_rate", "contrast", "heights")
_OPTIONAL = ("labels", "blocks", "lengths", "participant", "electrode", "simulated", *_ADDED)
# No EEG is this quiet in microvolts, and none is this loud in volts.
_VOLTS_BELOW = 5e-4
_FEWEST_SAMPLES = 16

Fields = dict[str, np.ndarray[Any, Any]]


def load_epochs(path: str | Path) -> Epochs:
    """Read an epochs file. Data that can only be volts are converted to microvolts."""
    path = Path(path)
    try:
        return epochs_from(_without_foreign(_read_arrays(path)), name=str(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError) as error:
        raise InputError(f"{path} is not a whole epochs file ({error}). Save it with numpy.savez.") from error


def save_epochs(epochs: Epochs, path: str | Path) -> None:
    """Write an epochs file. An existing file is replaced only once the new one is whole."""
    arrays: dict[str, Any] = _fields(epochs)
    with replacing(Path(path)) as file:
        np.savez(file, **arrays)


def checked(epochs: Epochs) -> Epochs:
    """Epochs that a program made, after the checks that a file gets."""
    try:
        return epochs_from(_fields(epochs), epochs.name)
    except InputError as error:
        raise InputError(f"{epochs.name or 'Epochs'}: {error}") from error


def epochs_from(fields: Fields, name: str = "") -> Epochs:
    """Check the arrays of an epochs file and make `Epochs` of them."""
    if missing := [key for key in _REQUIRED if key not in fields]:
        raise InputError(f"it lacks {', '.join(missing)}. An epochs file needs {', '.join(_REQUIRED)}.")
    channels = _texts(fields, "channels")
    if len({canonical(channel) for channel in channels}) < len(channels):
        raise InputError("two channels have the same name. Give each its own.")
    eeg = _eeg(fields, len(channels))
    frequencies, phases = _codes(fields)
    rate = _number(fields, "sampling_rate", limits.MIN_RATE_HZ, limits.MAX_RATE_HZ, "in Hz")
    if frequencies.max() >= rate / 2:
        raise InputError(f"{frequencies.max():g} Hz cannot be seen at {rate:g} samples per second. Use Hz.")
    latency = _number(fields, "latency", 0, 1, "in seconds")
    onset = _number(fields, "onset", 0, eeg.shape[2] - round(latency * rate) - 1, "as a sample index")
    if onset != int(onset):
        raise InputError(f"onset is {onset:g}. Give it as a sample index, not in seconds.")
    electrode = "".join(_texts(fields, "electrode")).lower() or "unknown"
    if electrode not in get_args(Electrode):
        raise InputError(f"electrode is '{electrode}'. Use wet, dry or unknown.")
    return Epochs(
        eeg=eeg,
        sampling_rate=rate,
        onset=int(onset),
        latency=latency,
        channels=channels,
        frequencies=frequencies,
        phases=phases,
        labels=_per_trial(fields, "labels", -1, len(frequencies) - 1, "Number the targets from 0, not 1."),
        blocks=_per_trial(fields, "blocks", 0, limits.MAX_TRIALS, "Number the blocks from 0."),
        lengths=_per_trial(fields, "lengths", int(onset), eeg.shape[2], "Count samples, lead-in included."),
        participant="".join(_texts(fields, "participant")),
        electrode=cast(Electrode, electrode),
        simulated="simulated" in fields and bool(_number(fields, "simulated", 0, 1, "as true or false")),
        name=name,
        **{key: _added(fields, key) for key in _ADDED if key in fields},
    )


def _added(fields: Fields, key: str) -> Any:
    """The value of one of the `_ADDED` keys."""
    match key:
        case "replayed":
            return bool(_number(fields, key, 0, 1, "as true or false"))
        case "refresh_rate":
            return _if_known(fields, key, 1, 2000, "in Hz")
        case "contrast":
            return _if_known(fields, key, 0.001, 1, "as a share of the full depth")
        case "heights":
            return _heights(fields, np.size(fields.get("frequencies", ())))
    waveform = "".join(_texts(fields, key)).lower() or "unknown"
    if waveform not in (*get_args(Waveform), "unknown"):
        raise InputError(f"waveform is '{waveform}'. Use sine, square or unknown.")
    return None if waveform == "unknown" else waveform


def _without_foreign(fields: Fields) -> Fields:
    """An added key whose value is not in our form is the lab's own, and is ignored as any other key is."""
    kept = dict(fields)
    for key in fields.keys() & _ADDED:
        try:
            _added(fields, key)
        except InputError:
            del kept[key]
    return kept


def _fields(epochs: Epochs) -> Fields:
    values = {key: getattr(epochs, key) for key in _REQUIRED + _OPTIONAL}
    return {key: np.asarray(value) for key, value in values.items() if value is not None}


def _read_arrays(path: Path) -> Fields:
    fields: Fields = {}
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            key = member.filename.removesuffix(".npy").strip().lower()
            if key not in _REQUIRED + _OPTIONAL:
                continue
            with archive.open(member) as file:
                if np.lib.format.read_magic(file) == (1, 0):
                    shape, _, dtype = np.lib.format.read_array_header_1_0(file)
                else:
                    shape, _, dtype = np.lib.format.read_array_header_2_0(file)
                most = limits.MAX_ARRAY_BYTES if key == "eeg" else 8 * limits.MAX_TRIALS
                too_large = math.prod(shape) * max(dtype.itemsize, 4) > most
                if key in _ADDED and (dtype.hasobject or too_large):
                    continue
                if dtype.hasobject:
                    raise InputError(f"{key} holds pickled objects. Save plain numbers or strings.")
                if too_large:
                    raise InputError(f"{key} unpacks to over the limit of {most:,} bytes. Split the file.")
                file.seek(0)
                fields[key] = np.lib.format.read_array(file)
    return fields


def _numbers(fields: Fields, key: str) -> Floats:
    if fields[key].dtype.kind not in "biuf":
        raise InputError(f"{key} holds {fields[key].dtype} values. Save real numbers.")
    return fields[key] if fields[key].dtype == np.float32 else fields[key].astype(float, copy=False)


def _number(fields: Fields, key: str, low: float, high: float, unit: str) -> float:
    values = _numbers(fields, key)
    if values.size != 1 or not low <= values.item() <= high:
        got = f"{values.item():g}" if values.size == 1 else f"{values.size} values"
        raise InputError(f"{key} is {got}. Give one number from {low:g} to {high:g}, {unit}.")
    return float(values.item())


def _if_known(fields: Fields, key: str, low: float, high: float, unit: str) -> float | None:
    if np.isnan(_numbers(fields, key)).all():
        return None
    return _number(fields, key, low, high, unit)


def _heights(fields: Fields, targets: int) -> Floats:
    heights = _numbers(fields, "heights").ravel().astype(float)
    if len(heights) != targets or not np.all((heights >= 0) & (heights <= 1)):
        raise InputError(f"heights needs {targets} values, one per target, from 0 at the top of the screen to 1.")
    return heights


def _texts(fields: Fields, key: str) -> tuple[str, ...]:
    values = fields[key].ravel().tolist() if key in fields else []
    return tuple((v.decode(errors="replace") if isinstance(v, bytes) else str(v)).strip() for v in values)


def _eeg(fields: Fields, channels: int) -> Floats:
    eeg = _numbers(fields, "eeg")
    if eeg.ndim != 3 or eeg.shape[1] != channels or eeg.size == 0:
        raise InputError(
            f"eeg has shape {eeg.shape}, with {channels} channels named. Order its axes as (trials, channels, samples)."
        )
    if eeg.shape[2] < _FEWEST_SAMPLES:
        raise InputError(
            f"eeg has shape {eeg.shape}, with too few samples: a trial needs {_FEWEST_SAMPLES}. "
            "Cut longer trials, or order the axes as (trials, channels, samples)."
        )
    if channels > limits.MAX_CHANNELS or len(eeg) > limits.MAX_TRIALS:
        raise InputError(
            f"eeg has shape {eeg.shape}, over the limit of {limits.MAX_TRIALS:,} trials or "
            f"{limits.MAX_CHANNELS} channels. Split the file."
        )
    # Only a trial's first samples count here, since those after a window must not sway its decision.
    rows = eeg[:, :, :_FEWEST_SAMPLES].reshape(-1, _FEWEST_SAMPLES)
    spread = np.ptp(rows[np.isfinite(rows).all(axis=1)], axis=1)
    if spread.any() and np.median(spread[spread > 0]) < _VOLTS_BELOW:
        return eeg * 1e6
    return eeg


def _codes(fields: Fields) -> tuple[Floats, Floats]:
    frequencies, phases = (_numbers(fields, key).ravel().astype(float) for key in ("frequencies", "phases"))
    if len(phases) != len(frequencies) or not 2 <= len(frequencies) <= limits.MAX_TARGETS:
        raise InputError(
            f"it has {len(frequencies)} frequencies and {len(phases)} phases. "
            f"Give one of each per target, for 2 to {limits.MAX_TARGETS} targets."
        )
    if not np.all(frequencies > 0) or np.isinf(phases).any():
        raise InputError("a frequency or phase is not a usable number. Give positive Hz, and radians or NaN.")
    known = phases[np.isfinite(phases) & (phases != 0)]
    if known.size and np.allclose(known * 20, np.round(known * 20), rtol=0, atol=1e-4):
        unit = "degrees" if np.abs(known).max() > 2 * np.pi else "multiples of pi"
        raise InputError(f"phases such as {known[0]:g} look like {unit}. Convert them to radians.")
    if known.size and np.abs(known).max() > 2 * np.pi + 0.01 and not np.allclose(np.sin(known * 20), 0, atol=1e-3):
        raise InputError(f"phases reach {np.abs(known).max():g}. Give radians between 0 and 2 pi.")
    if (match_targets(frequencies, phases, frequencies, phases) < 0).any():
        raise InputError("two targets have the same frequency and phase. List each target once.")
    return frequencies, phases


def _per_trial(fields: Fields, key: str, low: int, high: int, remedy: str) -> Ints | None:
    if key not in fields:
        return None
    values = _numbers(fields, key).ravel()
    if len(values) != len(fields["eeg"]):
        raise InputError(
            f"it has {len(values)} {key} for eeg of shape {fields['eeg'].shape}. "
            "Give one per trial, and order the axes as (trials, channels, samples)."
        )
    if not np.all((values == np.round(values)) & (values >= low) & (values <= high)):
        raise InputError(
            f"{key} run from {values.min():g} to {values.max():g}, but must be whole numbers from "
            f"{low} to {high}. {remedy}"
        )
    return values.astype(int)
