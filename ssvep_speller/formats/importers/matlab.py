"""Loading MATLAB 5 and 7.3 files, after finding out how large they unpack."""

import struct
import zlib
from pathlib import Path
from typing import IO, Any

from ssvep_speller.core.errors import InputError
from ssvep_speller.formats.importers.sizes import check_size

_HEADER_BYTES = 128
_COMPRESSED = 15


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
