"""A real-time SSVEP brain-computer interface speller.

The names in `__all__` are the whole public Python interface. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ssvep_speller.core.epochs import Epochs
    from ssvep_speller.core.epochs_file import load_epochs, save_epochs
    from ssvep_speller.core.errors import InputError, SpellerError
    from ssvep_speller.decoding.estimator import SSVEPClassifier
    from ssvep_speller.decoding.interface import Decision
    from ssvep_speller.decoding.offline import decode

__all__ = [
    "Decision",
    "Epochs",
    "InputError",
    "SSVEPClassifier",
    "SpellerError",
    "decode",
    "load_epochs",
    "save_epochs",
]

# Each is imported on first use, so that the command line starts quickly.
_HOMES = {
    "Decision": "decoding.interface",
    "Epochs": "core.epochs",
    "InputError": "core.errors",
    "SSVEPClassifier": "decoding.estimator",
    "SpellerError": "core.errors",
    "decode": "decoding.offline",
    "load_epochs": "core.epochs_file",
    "save_epochs": "core.epochs_file",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
