"""The operator's keys under a keyboard layout without Latin letters."""

import shutil
import subprocess
import sys

import pytest

from harness.desktop import desktop

PRESS_P = """
import subprocess, time
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.stimulus import DisplaySettings
from ssvep_speller.stimulus.display import open_display
with open_display(load_layout("keypad12"), DisplaySettings(fullscreen=False), headless=False) as display:
    for layout in ("ru", "gr"):
        subprocess.run(["setxkbmap", layout], check=True)
        presses, deadline = display.key_presses(), time.monotonic() + 20
        while not presses and time.monotonic() < deadline:
            subprocess.run(["xdotool", "key", "33"], check=True)
            time.sleep(0.2)
            presses = display.key_presses()
        print(*set(presses))
"""


@pytest.mark.xvfb
@pytest.mark.skipif(not shutil.which("setxkbmap"), reason="needs setxkbmap")
def test_the_key_in_the_place_of_p_pauses():
    with desktop(400, 420):
        printed = subprocess.check_output([sys.executable, "-c", PRESS_P], text=True, timeout=150)
    assert printed.splitlines()[-2:] == ["pause"] * 2
