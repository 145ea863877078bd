"""The arrays in a `.mat`, `.npy` or `.npz` file, and a lab's own EEG among them, whose axes the user names."""

import math
import struct
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from ssvep_speller.core.errors import InputError, suggest
from ssvep_speller.core.limits import MAX_CHANNELS
from ssvep_speller.formats.importers.file_recording import EventList, FileEvent, FileRecording, check_size, end_to_end
from ssvep_speller.formats.importers.request import ImportRequest

# In the order in which they are stored: a block of all targets, and then the next.
_AXES = ("blocks", "trials", "targets", "channels", "samples")
_OTHER_WORDS = {"time": "samples", "electrode": "channels", "epoch": "trials", "class": "targets"}
_EXAMPLE = "--axes channels,samples,targets,blocks --rate 250 --onset 0.5"
_MOST_LISTED = 20
_HEADER_BYTES, _COMPRESSED = 128, 15  # Of MATLAB 5 files.

Arrays = Mapping[str, Any]


class AxesUnknown(InputError):
    """The file's arrays cannot be read until the user says what they are."""

    def __init__(self, arrays: Arrays, remark: str = "") -> None:
        self.shapes = {name: list(array.shape) for name, array in arrays.items()}
        super().__init__(
            f"it holds {described(arrays)}{remark}. Say what the EEG is with --variable NAME, its axes in order, "
            f"its rate and the flicker's onset, as in {_EXAMPLE}."
        )


def arrays_in(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Those of numbers and the lists of texts in a file's variables, named through their structs as `data.EEG`."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from arrays_in(inner, f"{name}.{key}" if name else key)
    elif isinstance(value, list):
        # MATLAB's cells, such as one for each trial, become the first axis if they are all of one shape.
        with suppress(ValueError):
            yield from arrays_in(np.array(value), name)
    elif isinstance(value, np.ndarray) and value.size > 1 and value.dtype.kind in "iuf" + "U" * (value.ndim == 1):
        yield name, value


def read_variables(path: Path) -> dict[str, Any]:
    """The file's variables: structs as dictionaries, arrays without axes of length 1."""
    import h5py
    import pymatreader

    if h5py.is_hdf5(path):
        sizes: list[int] = []
        with h5py.File(path, "r") as archive:
            archive.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    else:
        with path.open("rb") as file:
            sizes = _variable_sizes(file)
    check_size("its contents", sum(sizes))
    variables = pymatreader.read_mat(path)
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _variable_sizes(file: IO[bytes]) -> list[int]:
    """Bytes of each variable of a version 5 file. A compressed one starts with the tag of what it holds."""
    order = {b"IM": "<", b"MI": ">"}.get(file.read(_HEADER_BYTES)[-2:])
    if order is None:
        raise InputError("it is not a MATLAB 5 or 7.3 file. Save it with MATLAB's -v7 or -v7.3.")
    tag, sizes = struct.Struct(f"{order}II"), []
    while len(head := file.read(tag.size)) == tag.size and any(head):
        kind, size = tag.unpack(head)
        end = file.tell() + size
        if kind == _COMPRESSED:
            _, size = tag.unpack(zlib.decompressobj().decompress(file.read(1024), tag.size))
        sizes.append(size)
        file.seek(end)
    return sizes


def arrays_of(path: Path) -> Arrays:
    if path.suffix.lower() == ".mat":
        return dict(arrays_in(read_variables(path)))
    try:
        loaded = np.load(path, mmap_mode="r")
        if isinstance(loaded, np.ndarray):
            return dict(arrays_in(loaded, "array"))
        with loaded:
            check_size("its contents", sum(member.file_size for member in loaded.zip.infolist()))
            return dict(arrays_in(dict(loaded)))
    except ValueError as error:
        if isinstance(error, InputError) or not ("pickle" in str(error) or "objects" in str(error)):
            raise
        raise InputError("it is no plain NumPy array, and pickled objects are never run. Save only numbers.") from error


def read_array(request: ImportRequest) -> FileRecording:
    arrays = arrays_of(request.path)
    if request.axes is None:
        raise AxesUnknown(arrays)
    axes = _axes(request.axes)
    array = _chosen(arrays, request.variable, len(axes))
    array = array.transpose([axes.index(axis) for axis in _AXES if axis in axes])
    sizes = dict(zip([axis for axis in _AXES if axis in axes], array.shape, strict=True))
    channels, samples = array.shape[-2:]
    if channels > min(samples, MAX_CHANNELS):
        raise InputError(f"--axes makes it {channels} channels of {samples} samples. Check the order of the axes.")
    if request.layout and sizes.get("targets", len(request.layout)) != len(request.layout):
        raise InputError(
            f"--axes gives it {sizes['targets']} targets, but the {request.layout.name} layout has "
            f"{len(request.layout)} keys. Check the order of the axes, and the layout."
        )
    count = math.prod(array.shape[:-2])
    read = end_to_end(lambda trial: array[np.unravel_index(trial, array.shape[:-2])], samples)
    events, names = [], [""] * channels
    if array.ndim > 2 and request.trigger:
        codes = _codes(arrays, request, count, "trials").tolist()
        texts = [code.strip() if isinstance(code, str) else f"{code:.6g}" for code in codes]
        marked = [FileEvent(trial * samples, text) for trial, text in enumerate(texts)]
        events = [EventList(f"variable {request.trigger!r}", marked)]
    elif request.trigger and (request.trigger in arrays or request.trigger.lower().endswith(".npy")):
        array = np.vstack([array, _codes(arrays, request, samples, "samples")])
        names.append(request.trigger)
    elif "targets" in sizes:
        marked = [FileEvent(trial * samples, str(trial % sizes["targets"] + 1)) for trial in range(count)]
        events = [EventList("the axis of targets", marked, by_place=True)]
    elif array.ndim > 2 and request.layout:
        raise InputError(
            "no axis says which key each trial is of. Name an axis `targets`, or give --trigger the variable or "
            ".npy file that holds each trial's code."
        )
    return FileRecording(
        path=request.path,
        format="array",
        names=names,
        scales=np.ones(len(names)),
        sampling_rate=None,
        length=count * samples,
        read=read if array.ndim > 2 else lambda columns, start, stop: array[list(columns), start:stop].astype(float),
        events=events,
        trial_samples=samples if array.ndim > 2 else 0,
    )


def _axes(words: tuple[str, ...]) -> list[str]:
    spellings = {axis[:-1]: axis for axis in _AXES} | _OTHER_WORDS
    spellings |= {word + ("es" if word.endswith("s") else "s"): axis for word, axis in spellings.items()}
    for word in words:
        if word.lower() not in spellings:
            raise InputError(f"--axes names '{word}'. {suggest(word, _AXES)}")
    axes = [spellings[word.lower()] for word in words]
    if len(set(axes)) < len(axes) or not {"channels", "samples"} <= set(axes):
        raise InputError(f"--axes is {','.join(words)}. Name channels and samples, and no axis twice.")
    return axes


def _chosen(arrays: Arrays, variable: str | None, axes: int) -> Any:
    if variable is not None and variable not in arrays:
        raise InputError(f"it has no array '{variable}', but {described(arrays)}. Give one of them as --variable.")
    named = {variable: arrays[variable]} if variable else arrays
    fitting = [array for array in named.values() if array.ndim == axes]
    if not fitting:
        raise InputError(f"--axes names {axes} axes, but it holds {described(named)}. Name each axis shown here.")
    if len(fitting) > 1:
        raise InputError(f"it holds {described(arrays)}. Say which is the EEG with --variable.")
    return fitting[0]


def _codes(arrays: Arrays, request: ImportRequest, count: int, of: str) -> Any:
    trigger = request.trigger or ""
    if trigger not in arrays and trigger.lower().endswith(".npy"):
        if (path := next(filter(Path.is_file, [Path(trigger), request.path.parent / trigger]), None)) is None:
            raise InputError(f"there is no file {trigger}, here or beside it. Check --trigger.")
        arrays = {trigger: arrays_of(path).get("array", np.empty(0))}
    if trigger not in arrays or np.squeeze(arrays[trigger]).shape != (count,):
        raise InputError(
            f"--trigger must name a variable or .npy file with one code for each of the {count} {of}. "
            f"There is {described(arrays)}."
        )
    return arrays[trigger].ravel()


def described(arrays: Arrays) -> str:
    largest = sorted(arrays, key=lambda name: -arrays[name].size)[:_MOST_LISTED]
    return ", ".join(f"{name} of shape {arrays[name].shape}" for name in largest) or "no array of numbers"
