"""The display delay of a set-up, as `speller timing` measured it with a photodiode."""

import hashlib
import json
from collections.abc import Collection
from pathlib import Path

from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.files import replacing
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session

# A screen's modes lie further apart than this. The first release measured rates up to 1.5 % off, and rounded them.
_RATE_TOLERANCE = 0.02


def store_delay(library: Library, settings: Settings, refresh_rate: float, seconds: float) -> None:
    setup = _setup(settings, refresh_rate)
    with replacing(_path(library, setup)) as file:
        file.write(json.dumps({"setup": setup, "delay": seconds}, indent=1).encode())


def stored_delay(library: Library, settings: Settings, refresh_rate: float) -> float | None:
    """Seconds, as last measured at about this refresh rate, or None if this set-up has not been measured."""
    rates = range(round(refresh_rate * (1 - _RATE_TOLERANCE)), round(refresh_rate * (1 + _RATE_TOLERANCE)) + 1)
    setups = [_setup(settings, rate) for rate in rates]
    # Earlier releases did not note the mode. Their delay serves either, until that mode has been measured.
    earlier = [{key: value for key, value in setup.items() if key != "fullscreen"} for setup in setups]
    own, unmarked = ([path for one in some if (path := _path(library, one)).exists()] for some in (setups, earlier))
    if not own and not unmarked:
        return None
    path = max(own or unmarked, key=lambda path: path.stat().st_mtime)
    try:
        return float(json.loads(path.read_bytes())["delay"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged. Delete it, and run `speller timing` again.") from error


def onset_warnings(library: Library, session: Session, source_data: Collection[str]) -> list[str]:
    """A sentence for each of the participant's sessions among the source data whose onsets mean another instant."""

    def onsets(of: Session) -> tuple[float | None, bool, str]:
        return of.info.display_delay, bool(of.settings.headset.photodiode), of.settings.trigger.kind

    return [
        f"Session {earlier.id} had another trigger, photodiode or display delay, which shifts every phase. "
        "auto makes up for that; for any other method, calibrate again."
        for earlier in library.sessions(session.info.participant)
        if earlier.id in source_data and onsets(earlier) != onsets(session)
    ]


def _setup(settings: Settings, refresh_rate: float) -> dict[str, str | int]:
    """All that the delay depends on: the way to the screen, and the way by which onsets reach the EEG."""
    return {
        "screen": settings.display.screen,
        # In a window, the desktop's compositor can add a frame.
        "fullscreen": settings.display.fullscreen,
        "refresh_rate": round(refresh_rate),
        "source": settings.headset.source,
        "trigger": settings.trigger.kind,
    }


def _path(library: Library, setup: dict[str, str | int]) -> Path:
    name = hashlib.sha256(json.dumps(setup, sort_keys=True).encode()).hexdigest()[:16]
    return library.setup_folder() / f"display-delay-{name}.json"
