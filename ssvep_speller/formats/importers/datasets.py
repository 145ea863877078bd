"""The public SSVEP data sets, each known by the variable and the shape of its files."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Electrode, Epochs
from ssvep_speller.core.epochs_file import epochs_from
from ssvep_speller.formats.importers.arrays import AxesUnknown, arrays_in, read_variables
from ssvep_speller.formats.importers.request import Say

_CAP = (
    "FP1,FPZ,FP2,AF3,AF4,F7,F5,F3,F1,FZ,F2,F4,F6,F8,FT7,FC5,FC3,FC1,FCZ,FC2,FC4,FC6,FT8,T7,C5,C3,C1,CZ,C2,C4,C6,T8,"
    "M1,TP7,CP5,CP3,CP1,CPZ,CP2,CP4,CP6,TP8,M2,P7,P5,P3,P1,PZ,P2,P4,P6,P8,PO7,PO5,PO3,POZ,PO4,PO6,PO8,CB1,O1,OZ,O2,CB2"
)
_ORDER = ("electrode", "block", "target", "channel", "time")


class _DataSet(NamedTuple):
    """Attributes:
    variable: Where the array stands, through structs.
    keys: A first frequency, a step in Hz, and each label's number of steps. Its phase takes as many quarter turns.
    flicker: The longest flicker in seconds.
    """

    name: str
    variable: str
    axes: str
    keys: tuple[float, float, tuple[int, ...]]
    flicker: float
    latency: float = 0.14
    channels: str = _CAP
    electrodes: tuple[Electrode, ...] = ("wet",)
    sampling_rate: float = 250.0
    onset: int = 125

    @property
    def sizes(self) -> dict[str, int]:
        return {"electrode": len(self.electrodes), "target": len(self.keys[2]), "channel": self.channels.count(",") + 1}

    @property
    def shape(self) -> str:
        axes = (f"{self.sizes[axis]} {axis}s" if axis in self.sizes else axis for axis in self.axes.split())
        return f"{self.name} has {self.variable} ({', '.join(axes)})"


def _down_columns(rows: int, columns: int) -> tuple[int, ...]:
    return tuple(column * rows + row for row in range(rows) for column in range(columns))


_GRID, _NINE, _KEYPAD = (8, 0.2, _down_columns(5, 8)), (8, 0.5, _down_columns(3, 3)), (9.25, 0.5, _down_columns(4, 3))
_BETA = (8, 0.2, tuple((label + 3) % 40 for label in range(40)))
_WEARABLE, _NAKANISHI = "POz,PO3,PO4,PO5,PO6,Oz,O1,O2", "PO7,PO3,POz,PO4,PO8,O1,Oz,O2"
_DATA_SETS = (
    _DataSet("Benchmark", "data", "channel time target block", _GRID, 5),
    _DataSet("BETA", "data.EEG", "channel time block target", _BETA, 3, 0.13),
    _DataSet("eldBETA", "data.EEG.Epoch", "channel time target block", _NINE, 5),
    _DataSet("Wearable", "data", "channel time electrode block target", _KEYPAD, 2, 0.14, _WEARABLE, ("dry", "wet")),
    _DataSet("Nakanishi", "eeg", "target channel time block", _KEYPAD, 4, 0.135, _NAKANISHI, ("wet",), 256, 38),
)
# BETA's first 15 people saw 2 s of flicker, in trials of this many samples.
_SHORT_BETA_SAMPLES = 750


def read_dataset(path: Path, electrode: Electrode, say: Say) -> list[Epochs]:
    """One person's trials for each electrode type in the file, or only for `electrode` where it has two."""
    variables = read_variables(path)
    for data_set in _DATA_SETS:
        if (array := _ordered(data_set, _inside(variables, data_set.variable))) is not None:
            break
    else:
        arrays = dict(arrays_in(variables))
        alike = "; ".join(data_set.shape for data_set in _DATA_SETS if data_set.variable in arrays)
        raise AxesUnknown(arrays, ", which is none of the known data sets" + (alike and f" ({alike})"))
    say(f"Read as the {data_set.name} data set.")
    # Every set numbers its people from 1, so the set's name is part of the ID.
    number = re.fullmatch(r"s0*([0-9]+)", path.stem.lower())
    participant = f"{data_set.name.lower()}-{number[1]}" if number else ""
    return [
        _epochs(data_set, part, kind, participant, _inside(variables, "data.suppl_info"))
        for kind, part in zip(data_set.electrodes, array, strict=True)
        if len(array) == 1 or electrode in ("unknown", kind)
    ]


def _inside(value: Any, variable: str) -> Any:
    for key in variable.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _ordered(data_set: _DataSet, array: Any) -> Floats | None:
    """(electrodes, blocks, targets, channels, samples), or None for an array of another shape."""
    axes = data_set.axes.split()
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "iuf":
        return None
    if array.ndim == len(axes) - 1:
        axes.remove("block")
    if array.ndim != len(axes) or any(
        data_set.sizes.get(axis, n) != n for axis, n in zip(axes, array.shape, strict=True)
    ):
        return None
    axes += [axis for axis in _ORDER if axis not in axes]
    array = array.reshape(array.shape + (1,) * (len(_ORDER) - array.ndim))
    ordered: Floats = array.transpose([axes.index(axis) for axis in _ORDER])
    return ordered if ordered.shape[-1] > data_set.onset else None


def _epochs(data_set: _DataSet, array: Floats, electrode: Electrode, participant: str, stated: Any) -> Epochs:
    blocks, targets, channels, samples = array.shape
    flicker = 2 if data_set.name == "BETA" and samples == _SHORT_BETA_SAMPLES else data_set.flicker
    # What follows is the response to a dark screen.
    end = data_set.onset + round(data_set.latency * data_set.sampling_rate) + round(flicker * data_set.sampling_rate)
    first_hz, step_hz, steps = data_set.keys
    frequencies, phases = np.round(first_hz + step_hz * np.array(steps), 6), np.array(steps) % 4 * np.pi / 2
    own = _inside(stated, "freqs")
    if np.shape(own) == frequencies.shape and not np.allclose(own, frequencies):
        frequencies, phases = own, stated.get("phases", np.full(targets, np.nan))
    fields = {
        "eeg": np.ascontiguousarray(array[..., :end], np.float32).reshape(blocks * targets, channels, -1),
        "sampling_rate": data_set.sampling_rate,
        "onset": data_set.onset,
        "latency": data_set.latency,
        "channels": data_set.channels.split(","),
        "frequencies": frequencies,
        "phases": phases,
        "labels": np.tile(np.arange(targets), blocks),
        "blocks": np.repeat(np.arange(blocks), targets),
        "participant": participant,
        "electrode": electrode,
    }
    return epochs_from({key: np.asarray(value) for key, value in fields.items()})
