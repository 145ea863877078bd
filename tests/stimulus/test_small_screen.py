"""A window that asks for more than the screen has."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import ImageGrab
from scipy import ndimage

from harness.desktop import desktop
from harness.processes import wait_until

SHOW_KEYS = """
import time
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.stimulus import DisplaySettings
from ssvep_speller.stimulus.display import open_display
from ssvep_speller.stimulus.scene import Scene
with open_display(load_layout("bedside"), DisplaySettings(fullscreen=False), headless=False) as display:
    while not display.key_presses():
        display.show(Scene(("blank",) * 40, tuple(range(40))))
        time.sleep(0.1)
"""


def whole_keys():
    """How many grey areas on the screen are as large as the largest."""
    pixels = np.array(ImageGrab.grab(xdisplay=os.environ["DISPLAY"]))
    areas, _ = ndimage.label((np.ptp(pixels, axis=2) == 0) & (pixels[..., 0] > 128))
    sizes = np.bincount(areas.ravel())[1:]
    return np.sum(sizes > 0.95 * sizes.max(initial=0))


@pytest.mark.xvfb
def test_every_key_is_in_view():
    with desktop(400, 420), subprocess.Popen([sys.executable, "-c", SHOW_KEYS]) as process:
        try:
            assert wait_until(lambda: whole_keys() == 40, 60)
        finally:
            process.kill()
