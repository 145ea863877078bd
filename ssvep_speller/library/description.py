"""What an exported recording must say about itself, so that it can be imported without its `session.json`."""

from typing import Any

from ssvep_speller.library.session import Session

FIF_TITLE = "ssvep-speller session"
BIDS_KEY = "SSVEPSpeller"
DESCRIBED_KEYS = ("participant", "electrode", "refresh_rate", "channels", "other_channels", "imported", "layout")
DESCRIBED_SETTINGS = ("timing", "display")


def describe_session(session: Session) -> dict[str, Any]:
    """The keys of `session.json` that give the trials their meaning. None names a file or another person."""
    info = session.info.model_dump(mode="json")
    settings = {name: info["settings"][name] for name in DESCRIBED_SETTINGS}
    protocol = {"steps": [{"settings": {"display.waveform": waveform}} for waveform in session.waveforms]}
    return {key: info[key] for key in DESCRIBED_KEYS} | {
        "origin": session.origin,
        "settings": settings,
        "protocol": protocol,
    }
