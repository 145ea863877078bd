"""Where neural language models are kept, and downloading one when asked to. Nothing else here uses the network."""

import hashlib
import os
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

from ssvep_speller.config.schema.spelling import DEFAULT_NEURAL_MODEL
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.files import save_text

FILES = ("config.json", "tokenizer.json", "model.safetensors")
# Written last, so it also shows that a download is complete.
_CHECKSUMS = "SHA256SUMS"
_NAME = re.compile(r"(?P<repository>\w[\w.-]*/\w[\w.-]*)(?:@(?P<revision>\w[\w.-]*))?", re.ASCII)
_DEFAULT_REVISION = "93efa2f097d58c2a74874c7e644dbc9b0cee75a2"
_DEFAULT_CHECKSUMS = """\
1d556eab73b69c7f11f64c557a2f9c6f440bd4c6b89bb2584a6b498c92603843  config.json
9ca9acddb6525a194ec8ac7a87f24fbba7232a9a15ffa1af0c1224fcd888e47c  tokenizer.json
80521b40281d6ce74e35c9282c22539e75aa0ac8578892b2a59955ef78d55da1  model.safetensors
"""


def find_model(name: str) -> Path | None:
    """The folder that `spelling.neural_model` means, or None if that has not been downloaded."""
    if (own := Path(name).expanduser()).is_dir():
        return own
    return folder if ((folder := _folder_for(name)) / _CHECKSUMS).exists() else None


def check_model(folder: Path) -> None:
    """Refuse a folder that lacks a file, or whose files have changed since they were downloaded."""
    for name in FILES:
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}")
    if (folder / _CHECKSUMS).exists() and (folder / _CHECKSUMS).read_bytes() != _checksums(folder).encode():
        raise InputError(f"the files in {folder} are damaged")


def download_model(name: str, progress: Callable[[int, int], None]) -> Path:
    """Download a model, unless it is there and whole. `progress` is given the bytes done and the bytes in all."""
    if Path(name).expanduser().is_dir():
        raise InputError(f"{name} is a folder, so there is nothing to download. Set spelling.neural_model to it.")
    folder = _folder_for(name)
    if find_model(name):
        with suppress(InputError, OSError):
            check_model(folder)
            return folder
        remove_model(name)
    _fetch(name, folder, progress)
    checksums = _checksums(folder)
    if name == DEFAULT_NEURAL_MODEL and checksums != _DEFAULT_CHECKSUMS:
        remove_model(name)
        raise SpellerError(f"{name} was damaged on its way here. Check the network, and download it again.")
    save_text(folder / _CHECKSUMS, checksums, "the language model")
    return folder


def remove_model(name: str) -> bool:
    """Delete a downloaded model, and never a folder of the user's own. False if there was none."""
    if not (folder := _folder_for(name)).exists():
        return False
    try:
        shutil.rmtree(folder)
    except OSError as error:
        raise SpellerError(f"Cannot remove {folder}: {error.strerror}. Close any speller that runs.") from error
    return True


def _folder_for(name: str) -> Path:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"spelling.neural_model: '{name}' is neither a folder nor a Hugging Face name "
            f"such as {DEFAULT_NEURAL_MODEL}. Correct it, or leave it empty."
        )
    root = os.environ.get("SPELLER_MODELS") or user_data_path("ssvep-speller", False) / "models"
    return Path(root).expanduser() / name.replace("/", "--")


def _checksums(folder: Path) -> str:
    lines = []
    for name in FILES:
        with (folder / name).open("rb") as file:
            lines.append(f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {name}\n")
    return "".join(lines)


def _fetch(name: str, folder: Path, progress: Callable[[int, int], None]) -> None:
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
    from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url
    from tqdm import tqdm

    class _ByteCounter(tqdm):  # type: ignore[misc]
        """Draws nothing, and passes the count on."""

        def __init__(self, **options: Any) -> None:
            super().__init__(total=options.get("total"), initial=options.get("initial", 0), disable=True)

        def update(self, n: float = 1) -> None:
            self.n += n
            progress(min(done + int(self.n), total), total)

    repository, _, revision = name.partition("@")
    revision = revision or (_DEFAULT_REVISION if name == DEFAULT_NEURAL_MODEL else "main")
    try:
        found = [get_hf_file_metadata(hf_hub_url(repository, file, revision=revision)) for file in FILES]
        done, total = 0, sum(file.size or 0 for file in found)
        for file, about in zip(FILES, found, strict=True):
            # By the commit, so that all files are of one revision.
            hf_hub_download(repository, file, revision=found[0].commit_hash, local_dir=folder, tqdm_class=_ByteCounter)
            progress(done := done + (about.size or 0), total)
    except Exception as error:
        # The hub's client passes on the errors of whichever network library it uses.
        cause = (str(error).strip() or type(error).__name__).splitlines()[0].rstrip(".")
        raise SpellerError(
            f"Cannot download {name}: {cause}. Check the name, the network and the free space in {folder.parent}."
        ) from error
