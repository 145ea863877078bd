import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.stimulus import DisplaySettings
from ssvep_speller.stimulus import artwork
from ssvep_speller.stimulus.geometry import Box, arrange
from ssvep_speller.stimulus.text.fonts import load_fonts


@pytest.mark.xvfb
def test_square_flicker_switches_each_key_between_dark_and_bright_in_phase():
    command = [sys.executable, Path(__file__).with_name("read_back.py"), "display.waveform=square"]
    _, _, pixels = zip(*json.loads(subprocess.check_output(command).splitlines()[-1]), strict=True)
    layout, shown = load_layout("grid5x8"), np.array(pixels)[1:40, :-1]
    wave = np.sin(2 * np.pi * np.outer(np.arange(39) / 60, layout.frequencies) + layout.phases)
    assert set(shown.ravel()) == {0, 255}
    assert np.array_equal(shown[np.abs(wave) > 0.01] == 255, wave[np.abs(wave) > 0.01] > 0)


@pytest.mark.parametrize("name", ["grid5x8", "grid4x10", "qwerty", "keypad12"])
@pytest.mark.parametrize("size", [(1920, 1080), (1920, 1200)])
def test_the_heights_that_the_decoder_is_told_are_those_drawn(name, size):
    layout = load_layout(name)
    drawn = np.array([(box.top + box.height / 2) / size[1] for box in arrange(layout, *size, 0.8).keys])
    np.testing.assert_allclose(layout.stimulus(DisplaySettings(), 60).heights, drawn, atol=0.05)


@pytest.mark.xvfb
@pytest.mark.parametrize(("rate", "gamma", "contrast"), [(60, 2.2, 1), (120, 1, 1), (144, 2.2, 0.5)])
def test_all_40_codes_are_recovered_from_the_window(rate, gamma, contrast):
    changes = {"refresh_rate": rate, "gamma": gamma, "contrast": contrast, "photodiode_patch": True}
    command = [sys.executable, Path(__file__).with_name("read_back.py")]
    output = subprocess.check_output([*command, *(f"display.{key}={value}" for key, value in changes.items())])
    times, dropped, pixels = map(np.array, zip(*json.loads(output.splitlines()[-1]), strict=True))
    assert pixels[:, -1].tolist() == [0] + [255] * (len(pixels) - 1)
    assert dropped.sum() == 3
    # Only the frame that came late shows the wrong moment. Those after it are in phase again.
    on_time = np.flatnonzero(dropped == 0)[1:]
    times, light = times[on_time] - times[1], (pixels[on_time, :-1] / 255) ** gamma
    candidates = np.arange(5, 20, 0.01)
    fits = []
    for frequency in candidates:
        angles = 2 * np.pi * frequency * times
        fits.append(np.linalg.lstsq(np.column_stack([np.sin(angles), np.cos(angles), np.ones(len(times))]), light))
    best = np.argmin([fit[1] for fit in fits], axis=0)
    sine, cosine, mean = np.array([fits[index][0][:, key] for key, index in enumerate(best)]).T
    layout = load_layout("grid5x8")
    np.testing.assert_allclose(candidates[best], layout.frequencies, atol=0.005)
    np.testing.assert_allclose(sine + 1j * cosine, contrast / 2 * np.exp(1j * layout.phases), atol=0.005)
    np.testing.assert_allclose(mean, 0.5, atol=0.005)


@pytest.mark.parametrize("light", [0, 128, 255])
def test_a_caption_can_be_read_in_every_phase_and_an_urgent_frame_does_not_flicker(light):
    plain, urgent = (np.array(artwork.key(load_fonts(""), "W", flag, Box(0, 0, 90, 80), 1)) for flag in (False, True))
    middle = plain[20:60, 20:70]
    shown = middle[..., 0] + light * (1 - middle[..., 3] / 255)
    assert np.mean(np.abs(shown - light) > 100) > 0.1
    assert (plain[40, 3].tolist(), urgent[40, 3].tolist()) == ([0, 0, 0, 0], [226, 44, 44, 255])
