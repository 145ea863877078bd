"""Which file holds a recording, which others belong to it, and what its format is."""

import re
from pathlib import Path

from ssvep_speller.core.errors import InputError
from ssvep_speller.library.session import INFO_NAME, RECORDING_NAME

_FORMATS = {
    ".npz": "epochs file",
    ".mat": "MATLAB",
    ".npy": "array",
    ".xdf": "XDF",
    ".xdfz": "XDF",
    ".edf": "EDF",
    ".bdf": "BDF",
    ".gdf": "GDF",
    ".vhdr": "BrainVision",
    ".set": "EEGLAB",
    ".cnt": "Neuroscan",
    ".cdt": "Curry",
    ".dat": "Curry",
    ".fif": "FIF",
    ".csv": "text table",
    ".tsv": "text table",
    ".txt": "text table",
}
_KNOWN = f"{', '.join(_FORMATS)}, or the folder of a BIDS data set or a Neuracle recording"
# The suffix of the file to read, for each suffix of a file that lies beside it.
_MAIN_SUFFIXES = {".vmrk": ".vhdr", ".eeg": ".vhdr", ".fdt": ".set"}
_CURRY_COMPANIONS = (".dpa", ".dpo", ".dap", ".rs3", ".cef", ".ceo")
_NEURACLE_DATA = re.compile(r"data[._-]?\d*\.bdf")
_FIF_STEM = re.compile(r"(.*?)([_-](raw|eeg))?([_-]eve)?\.(fif|eve)(\.gz)?", re.IGNORECASE)
_FIF_EVENTS = re.compile(r".*([_-]eve\.fif(\.gz)?|\.eve)", re.IGNORECASE)
_EDF_FAMILY = {b"GDF": "GDF", b"\xffBI": "BDF", b"0  ": "EDF"}


def main_file(path: Path) -> Path:
    """The file to read, given a folder or any of a recording's files."""
    if not path.exists():
        raise InputError(f"There is no file or folder {path}. Check the path.")
    suffix = path.suffix.lower()
    if path.is_dir():
        found = [path / RECORDING_NAME] if (path / INFO_NAME).is_file() else neuracle_files(path)[0]
        found = found or [file for file in path.iterdir() if file.suffix.lower() in _FORMATS and file.is_file()][:2]
        if not found or (len(found) > 1 and not neuracle_files(path)[0]):
            raise InputError(f"{path} holds {'several files' if found else 'no recording'}. Give one of: {_KNOWN}.")
        return found[0]
    if path.name.lower() == "evt.bdf":
        return _required(path, "data.bdf", next(iter(neuracle_files(path.parent)[0]), None))
    if _FIF_EVENTS.fullmatch(path.name):
        raws = [file for file in _same_fif_stem(path) if not _FIF_EVENTS.fullmatch(file.name)]
        return _required(path, "its raw .fif file", next(iter(raws), None))
    if suffix in _CURRY_COMPANIONS:
        names = (
            [path.stem] if path.stem.lower().endswith((".cdt", ".dat")) else [f"{path.stem}.dat", f"{path.stem}.cdt"]
        )
        return _required(path, names[0], beside(path, *names))
    if suffix in _MAIN_SUFFIXES:
        name = path.stem + _MAIN_SUFFIXES[suffix]
        return _required(path, name, beside(path, name))
    return (beside(path, f"{path.stem}.vhdr") if suffix == ".dat" else None) or path


def format_of(path: Path) -> str:
    """By the file's name, and by its first bytes where one suffix serves several formats."""
    if path.name == RECORDING_NAME and path.with_name(INFO_NAME).is_file():
        return "session"
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    with path.open("rb") as file:
        start = file.read(16)
    if not start:
        raise InputError("it is empty. Copy it again.")
    if start.startswith(b"version https://"):
        raise InputError("it is only a Git LFS pointer to the recording. Fetch that with `git lfs pull`.")
    if suffix in (".xlsx", ".xls", ".ods"):
        raise InputError("it is a spreadsheet's own file. Save the sheet as CSV.")
    if suffix not in _FORMATS:
        raise InputError(f"its format is unknown. Give one of: {_KNOWN}.")
    if _NEURACLE_DATA.fullmatch(path.name.lower()) and neuracle_files(path.parent)[1]:
        return "Neuracle"
    if suffix in (".edf", ".bdf", ".gdf"):
        return _EDF_FAMILY.get(start[:3], _FORMATS[suffix])
    if suffix == ".cnt" and start.startswith((b"RIFF", b"RF64")):
        raise InputError("it is ANT Neuro's .cnt, not Neuroscan's. Export it as EDF or BrainVision.")
    if suffix == ".dat" and start.startswith((b"BCI2000", b"HeaderLen=")):
        raise InputError("it is a BCI2000 file, which is not read. Export it as BrainVision or EDF.")
    if _FORMATS[suffix] == "Curry":
        curry_header(path)
    return _FORMATS[suffix]


def beside(path: Path, *names: str) -> Path | None:
    """The first of the named files that lies in the same folder, whatever its letter case."""
    present = {file.name.lower(): file for file in path.parent.iterdir()}
    return next((present[name.lower()] for name in names if name.lower() in present), None)


def neuracle_files(folder: Path) -> tuple[list[Path], list[Path]]:
    """The data files in order, and the event file if it is there."""
    files = sorted(folder.iterdir(), key=lambda path: (len(path.name), path.name))
    data = [file for file in files if _NEURACLE_DATA.fullmatch(file.name.lower())]
    return data, [file for file in files if file.name.lower() == "evt.bdf"]


def curry_header(path: Path) -> Path:
    if header := beside(path, f"{path.name}.dpa", f"{path.name}.dpo", f"{path.stem}.dap"):
        return header
    raise InputError(
        "no header lies beside it to say what it holds. Curry's is a .dap, .dpa or .dpo file, and BrainVision's a "
        ".vhdr file. If it is a text table, rename it to .txt."
    )


def curry_events(path: Path) -> Path | None:
    return beside(path, *(name + suffix for name in (path.name, path.stem) for suffix in (".cef", ".ceo")))


def fif_events(path: Path) -> Path | None:
    return next((file for file in _same_fif_stem(path) if _FIF_EVENTS.fullmatch(file.name)), None)


def _same_fif_stem(path: Path) -> list[Path]:
    stems = {file: match[1] for file in sorted(path.parent.iterdir()) if (match := _FIF_STEM.fullmatch(file.name))}
    return [file for file, stem in stems.items() if stem == stems.get(path)]


def _required(given: Path, name: str, found: Path | None) -> Path:
    if found is None:
        raise InputError(f"{given} is only a part of a recording. Put {name} beside it.")
    return found
