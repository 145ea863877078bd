"""One Qt application on one virtual display, for all of these tests."""

import os
import shutil
from contextlib import ExitStack

import pytest

from ssvep_speller.app.console import theme
from ssvep_speller.stimulus.virtual_display import virtual_display


@pytest.fixture(scope="session")
def _qt_display(request):
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    # pytest-qt handles events around every later test, and Qt ends the process if its display has gone by then.
    stack = ExitStack()
    request.config.add_cleanup(stack.close)
    stack.enter_context(virtual_display(1280, 800))
    app = theme.application()
    return app, os.environ.pop("DISPLAY")


@pytest.fixture(scope="session")
def qapp(_qt_display):
    return _qt_display[0]


@pytest.fixture
def screen(_qt_display, monkeypatch):
    """Child processes open their windows on the virtual display."""
    monkeypatch.setenv("DISPLAY", _qt_display[1])
