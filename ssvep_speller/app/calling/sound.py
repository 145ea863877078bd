"""The two sounds, and playing them through the system's own means."""

import atexit
import shutil
import sys
import tempfile
import wave
from functools import cache
from pathlib import Path
from typing import get_args

import numpy as np

from ssvep_speller.app.spelling.external import START_SECONDS, ExternalProgram
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Call
from ssvep_speller.core.files import replacing

_RATE = 22_050
_LINUX_PLAYERS = (("paplay",), ("pw-play",), ("aplay", "-q"))
_FAILURE = "The alarm cannot sound: {}. Check the loudspeaker and the system's sound output."


def samples_of(call: Call | None) -> Floats:
    """From -1 to 1. The alarm is a harsh two-tone siren, the alert a soft falling chime, and None is silence."""
    if call is None:
        return np.zeros(_RATE // 20)
    times = np.arange(round((0.3 if call == "alarm" else 0.8) * _RATE)) / _RATE
    edges = np.clip(np.minimum(times, times[-1] - times) / 0.01, 0, 1)
    if call == "alarm":
        # Overdriven, since the harmonics carry through a door and through small loudspeakers.
        return np.concatenate([0.95 * edges * np.tanh(4 * np.sin(2 * np.pi * hz * times)) for hz in (780, 520) * 5])
    return np.concatenate([0.6 * edges * np.exp(-3 * times) * np.sin(2 * np.pi * hz * times) for hz in (784, 622)])


def sound_file(call: Call | None) -> Path:
    """Written once, so that a call still sounds after the disk has filled up."""
    path = _folder() / f"{call or 'silence'}.wav"
    if not path.exists():
        path.parent.mkdir(mode=0o700, exist_ok=True)
        with replacing(path) as target, wave.open(target, "wb") as file:
            file.setparams((1, 2, _RATE, 0, "NONE", ""))
            file.writeframes((32767 * samples_of(call)).astype("<i2").tobytes())
    return path


@cache
def _folder() -> Path:
    folder = tempfile.mkdtemp(prefix="speller-sounds-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


class Loudspeaker:
    """`play` blocks, and `stop` from another thread cuts it short for good."""

    def __init__(self) -> None:
        self._program = ExternalProgram(trust_status=True)

    def play(self, call: Call | None) -> None:
        """Once. None plays silence, to find out whether anything can be played, and gets both sounds ready."""
        try:
            for each in () if call else get_args(Call):
                sound_file(each)
            self._play(sound_file(call))
        except (OSError, RuntimeError) as error:
            raise SpellerError(_FAILURE.format(error)) from error

    def stop(self) -> None:
        """On Windows the round that has begun plays to its end."""
        self._program.stop()

    def _play(self, path: Path) -> None:
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(str(path), winsound.SND_FILENAME | winsound.SND_NODEFAULT)
        else:
            failure = SpellerError("The alarm cannot sound: there is no program to play it. Install alsa-utils.")
            # Which sound server runs shows only by trying.
            for name, *options in [("afplay",)] if sys.platform == "darwin" else _LINUX_PLAYERS:
                if player := shutil.which(name):
                    try:
                        self._program.run([player, *options, str(path)], "", START_SECONDS, _FAILURE, {})
                        return
                    except SpellerError as error:
                        failure = error
            raise failure
