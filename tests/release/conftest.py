"""What the released programs need. Nothing here is private to the package, so they run on a release's tree too."""

import io
import json
import os
import runpy
import shutil
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

HERE = Path(__file__).parent


def _speller(*arguments, status=0):
    """The JSON of `python -m ssvep_speller ... --json`, run in this process to save the time of its imports."""
    said, stdout = io.StringIO(), os.dup(1)
    with tempfile.TemporaryFile() as result, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", ["speller", *map(str, arguments), "--json"])
        os.dup2(result.fileno(), 1)
        try:
            with redirect_stdout(said), redirect_stderr(said), pytest.raises(SystemExit) as ended:
                runpy.run_module("ssvep_speller", run_name="__main__")
        finally:
            os.dup2(stdout, 1)
            os.close(stdout)
        assert ended.value.code == status, said.getvalue()
        result.seek(0)
        return None if status else json.load(result)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `speller` in an empty folder, with an empty library."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPELLER_LIBRARY", str(tmp_path / "library"))
    return _speller


@pytest.fixture
def stored(tmp_path):
    """Gives a copy of a released session, since opening one may write beside it."""
    return lambda name: shutil.copytree(HERE / name, tmp_path / Path(name).name)


@pytest.fixture(scope="session")
def cohort(tmp_path_factory):
    """Epochs files of two simulated people: two blocks of twelve targets."""
    folder = tmp_path_factory.mktemp("cohort")
    options = ["--people", 2, "--blocks", 2, "--seconds", 1, "--layout", "keypad12"]
    return _speller("simulate", "cohort", folder, *options)["files"]
