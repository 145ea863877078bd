"""What an exported recording must say about itself, so that it can be imported without its `session.json`."""

from collections.abc import Sequence
from typing import Any

from pydantic import TypeAdapter

from ssvep_speller.config.layout import Layout
from ssvep_speller.core.events import Event
from ssvep_speller.library.session import Session

FIF_TITLE = "ssvep-speller session"
BIDS_KEY = "SSVEPSpeller"
DESCRIBED_KEYS = (
    *("participant", "electrode", "refresh_rate", "channels", "other_channels", "imported"),
    *("layout", "step_layouts"),
)
DESCRIBED_SETTINGS = ("timing", "display")


def describe_session(session: Session) -> dict[str, Any]:
    """The keys of `session.json` that give the trials their meaning. None names a file or another person."""
    info = session.info.model_dump(mode="json")
    settings = {name: info["settings"][name] for name in DESCRIBED_SETTINGS}
    steps = [
        {"settings": {"display.waveform": scope.waveform, "display.contrast": scope.contrast}}
        | ({"condition": scope.condition} if scope.condition else {})
        for scope in session.scopes
    ]
    return {key: info[key] for key in DESCRIBED_KEYS} | {
        "origin": session.origin,
        "settings": settings,
        "protocol": {"steps": steps},
    }


def describe_renumbered(session: Session, events: Sequence[Event]) -> dict[str, Any]:
    """For an export whose trials are `Session.renumbered`, and which has no other place for ratings and notes."""
    layout = TypeAdapter(Layout).dump_python(session.all_targets, mode="json")
    return describe_session(session) | {"layout": layout, "step_layouts": {}} | session.results(events).annotations()
