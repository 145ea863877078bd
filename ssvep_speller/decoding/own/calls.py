"""Calling a lab's own code, so that whatever it does ends in an answer or in one message."""

import ctypes
import hashlib
import sys
import threading
import traceback
from collections.abc import Callable
from functools import reduce
from importlib import import_module, util
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from ssvep_speller.config.own_method import OwnMethod
from ssvep_speller.config.schema.methods import OwnMethodSettings
from ssvep_speller.core.errors import InputError

_Result = TypeVar("_Result")
_LONGEST_REASON = 300


class MethodFailed(InputError):
    """A lab's own method raised an error, took too long, or gave an answer that cannot be used."""


def guarded(method: OwnMethod, limits: OwnMethodSettings, doing: str, work: Callable[[], _Result]) -> _Result:
    """What `work` returns. It runs on a thread of its own, so that it can be given up.

    `doing` is `load`, `fit` or `predict`.
    """
    setting = "predict_seconds" if doing == "predict" else "fit_seconds"
    results: list[_Result] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:  # Even sys.exit() must not end the process that records.
            errors.append(error)

    thread = threading.Thread(target=run, name=f"method {method.name}", daemon=True)
    thread.start()
    thread.join(seconds := getattr(limits, setting))
    if thread.is_alive():
        # An endless loop would otherwise keep a core of a cluster's worker busy for good.
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit))
        raise MethodFailed(
            f"The method {method.name} did not {doing} within {seconds:g} s. "
            f"Look for an endless loop in it, or raise decoding.own.{setting}."
        )
    if errors and isinstance(errors[0], MethodFailed):
        raise errors[0]
    if errors:
        raise MethodFailed(
            f"The method {method.name} failed to {doing}: {_reason(method, errors[0])}. "
            "Mend it; --debug shows the traceback."
        ) from errors[0]
    return results[0]


def load(method: OwnMethod) -> Any:
    """The classifier, its class or the function that makes it. This runs the method's file, once in each process."""
    if method.given is not None:
        return method.given
    module = import_module(method.place) if method.source is None else _module_of(method.place, method.source)
    try:
        return reduce(getattr, method.attribute.split("."), module)
    except AttributeError:
        raise MethodFailed(
            f"The method {method.name} is not there: {Path(method.place).name} defines no '{method.attribute}'. "
            "Check the name and its capitals."
        ) from None


def _module_of(path: str, source: bytes) -> ModuleType:
    name = f"ssvep_speller_method_{hashlib.sha256(path.encode(errors='replace') + source).hexdigest()[:16]}"
    if name not in sys.modules:
        # As a script does, it may import the files beside it. They come last, so that none hides a library.
        if (folder := str(Path(path).parent)) not in sys.path:
            sys.path.append(folder)
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = path
        try:
            exec(compile(util.decode_source(source), path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _reason(method: OwnMethod, error: BaseException) -> str:
    """The error in one line, with the last line of the method's own file that led to it."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == method.place]
    place = f" in line {lines[-1]} of {Path(method.place).name}" if lines else ""
    return f"{type(error).__name__}{place}: {' '.join(str(error).split())[:_LONGEST_REASON]}".rstrip(".: ")
