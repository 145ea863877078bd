"""Telling which decoder made a stored decision or cache."""

import hashlib
from functools import cache
from pathlib import Path

from ssvep_speller.core.version import VERSION


@cache
def decoder_version() -> str:
    """The release and a digest of the decoder's code, such as `1.1.0+3fa94c0d`."""
    files = sorted(Path(__file__).parents[1].glob("decoding/**/*.py"), key=Path.as_posix)
    code = "".join(file.read_text("utf-8") for file in files)
    return f"{VERSION}+{hashlib.sha256(code.encode()).hexdigest()[:8]}"
