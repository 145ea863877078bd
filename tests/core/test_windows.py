"""What Windows needs. The tests that call Windows itself run only there."""

import ctypes
import os
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core import files
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.priority import raised_priority
from ssvep_speller.library.folder import Library
from ssvep_speller.stimulus.triggers import _inpout_library

windows_only = pytest.mark.skipif(sys.platform != "win32", reason="calls Windows")


def printed_by(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True, timeout=100).splitlines()[-1]


@pytest.fixture
def scanner(monkeypatch):
    """Refuses the next renames, as Windows does while a virus scanner reads. True in the list is a refusal."""
    refusals = []

    def guard(name, real):
        def guarded(*arguments):
            if refusals and refusals.pop(0):
                raise PermissionError(13, "Access is denied")
            return real(*arguments)

        monkeypatch.setattr(Path, name, guarded)

    guard("rename", Path.rename)
    guard("replace", Path.replace)
    monkeypatch.setattr(files, "_RETRY_PAUSES", (0,) * 5)
    return refusals


def test_a_session_is_created_although_a_scanner_holds_its_file_and_its_folder(scanner):
    scanner += [True, True, False, True, True]
    session = Library().create("copy", Settings(), load_layout("keypad12"))
    assert not scanner
    assert [found.id for found in Library().sessions()] == [session.id]


def test_a_refusal_that_lasts_is_reported_and_leaves_nothing(scanner):
    scanner += [False] + [True] * 6
    with pytest.raises(SpellerError, match="Access is denied"):
        Library().create("copy", Settings(), load_layout("keypad12"))
    assert not list(Library().root.glob("participants/*/sessions/*"))


def test_priority_is_raised_where_that_is_allowed_and_put_back():
    before = psutil.Process().nice()
    with raised_priority():
        during = psutil.Process().nice()
    assert psutil.Process().nice() == before
    if sys.platform == "win32":
        assert during == psutil.HIGH_PRIORITY_CLASS
    else:
        assert during in (before, max(-20, before - 5))


def test_priority_is_lowered():
    code = "import psutil; from ssvep_speller.core.priority import *; lower_priority(); print(+psutil.Process().nice())"
    lower = psutil.BELOW_NORMAL_PRIORITY_CLASS if sys.platform == "win32" else min(19, os.nice(0) + 5)
    assert int(printed_by(code)) == lower


@windows_only
def test_liblsl_gets_the_cpp_runtime_that_comes_with_qt():
    code = """
import ctypes
from ssvep_speller.core import lsl
lsl.now()
name = ctypes.create_unicode_buffer(1000)
ctypes.windll.kernel32.GetModuleFileNameW(ctypes.c_void_p(ctypes.WinDLL("msvcp140")._handle), name, 1000)
print(name.value)
"""
    assert "PyQt6" in printed_by(code)


@windows_only
def test_looking_for_screens_makes_the_process_aware_of_scaling():
    code = """
import ctypes
from ssvep_speller.stimulus.desktop import screens
screens()
ctypes.windll.shcore.GetProcessDpiAwareness(None, ctypes.byref(awareness := ctypes.c_int()))
print(("unaware", "system", "each screen")[awareness.value])
"""
    assert printed_by(code) == "each screen"


@windows_only
def test_inpout_is_found_on_the_path_and_in_the_working_folder(tmp_path, monkeypatch):
    library = tmp_path / "inpoutx64.dll"
    shutil.copy(Path(sys.base_prefix) / "python3.dll", library)
    with monkeypatch.context() as patch:
        patch.setenv("PATH", str(tmp_path))
        assert library.samefile(_inpout_library())
    monkeypatch.chdir(tmp_path)
    assert library.samefile(_inpout_library())
    assert ctypes.WinDLL(_inpout_library()).Py_GetVersion
