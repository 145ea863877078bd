"""Epochs, and what a decoder found in them, kept on disk. Any of these files may be deleted at any time."""

import hashlib
import json
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ssvep_speller.core.epochs import Epochs, NamedArrays
from ssvep_speller.core.files import replacing
from ssvep_speller.library.decoder_version import decoder_version

# Raise this when the same recording would give other epochs, so that older caches are rebuilt.
_VERSION = 3
# Each keyboard, window and choice of channels has a study of its own.
_MOST_STUDIES = 4
_DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile)


def cached(path: Path, key: str, make: Callable[[], Epochs | None]) -> Epochs | None:
    """The epochs at `path` if they were stored under `key`; else those of `make`, which are stored for next time.

    This is not the epochs file format, whose reader second-guesses units: here every value comes back as it was.
    """
    return _unpacked(_cached_arrays(path, f"{_VERSION} {key}", lambda: _packed(make())))


def cached_study(folder: Path, name: str, key: str, make: Callable[[], NamedArrays]) -> NamedArrays:
    """The arrays that a decoder derived from the epochs of that name, under that key and with this very code."""
    key = f"{decoder_version()} {np.__version__} {key}"
    path = folder / f"{name}.study-{hashlib.sha256(key.encode()).hexdigest()[:16]}.npz"
    if not path.exists():
        with suppress(OSError):
            studies = sorted(folder.glob(f"{name}.study-*.npz"), key=lambda study: -study.stat().st_mtime)
            for old in studies[_MOST_STUDIES - 1 :]:
                old.unlink()
    return _cached_arrays(path, key, make)


def _cached_arrays(path: Path, key: str, make: Callable[[], NamedArrays]) -> NamedArrays:
    with suppress(*_DAMAGE), path.open("rb") as file, np.lib.npyio.NpzFile(file) as stored:
        if str(stored["key"]) == key:
            return {name: stored[name] for name in stored if name != "key"}
    arrays = make()
    # A read-only or full library only makes loading slower.
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, exist_ok=True)
        with replacing(path) as target:
            np.savez(target, key=key, **arrays)
    return arrays


def _packed(epochs: Epochs | None) -> dict[str, Any]:
    if epochs is None:
        return {}
    values = {field.name: getattr(epochs, field.name) for field in fields(epochs)}
    arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    return {**arrays, "rest": json.dumps({name: value for name, value in values.items() if name not in arrays})}


def _unpacked(arrays: Any) -> Epochs | None:
    if "rest" not in arrays:
        return None
    values = json.loads(str(arrays["rest"])) | {name: arrays[name] for name in arrays if name != "rest"}
    return Epochs(**values | {"channels": tuple(values["channels"])})
