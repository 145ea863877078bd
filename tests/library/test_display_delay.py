import hashlib
import json
import os

import pytest

from ssvep_speller.config.settings import Settings
from ssvep_speller.library.display_delay import store_delay, stored_delay
from ssvep_speller.library.folder import Library

SETTINGS = Settings().changed({"headset.source": "lsl:Amp"})


def store_as_released(rate, delay):
    setup = {"refresh_rate": rate, "screen": 0, "source": "lsl:Amp", "trigger": "none"}
    path = (
        Library().setup_folder() / f"display-delay-{hashlib.sha256(json.dumps(setup).encode()).hexdigest()[:16]}.json"
    )
    path.write_text(json.dumps({"setup": setup, "delay": delay}))
    os.utime(path, (1e9, 1e9))


@pytest.mark.parametrize(("stored", "measured"), [(60, 59.94), (142, 143.98), (167, 164.9), (119, 119.6)])
def test_a_delay_of_the_first_release_is_found_at_about_its_rate(stored, measured):
    store_as_released(stored, 0.021)
    assert stored_delay(Library(), SETTINGS, measured) == 0.021
    assert stored_delay(Library(), SETTINGS, measured * 1.06) is None
    assert stored_delay(Library(), SETTINGS.changed({"display.screen": 1}), measured) is None


def test_the_last_measurement_counts():
    store_as_released(144, 0.021)
    store_delay(Library(), SETTINGS, 143.4, 0.012)
    assert stored_delay(Library(), SETTINGS, 143.6) == 0.012


def test_a_window_and_the_full_screen_have_a_delay_each():
    windowed = SETTINGS.changed({"display.fullscreen": False})
    store_delay(Library(), SETTINGS, 60, 0.012)
    assert stored_delay(Library(), windowed, 60) is None
    store_as_released(60, 0.021)
    assert [stored_delay(Library(), mode, 60) for mode in (SETTINGS, windowed)] == [0.012, 0.021]
    store_delay(Library(), windowed, 60, 0.029)
    assert [stored_delay(Library(), mode, 60) for mode in (SETTINGS, windowed)] == [0.012, 0.029]
