"""The LSL stream on which a speller announces what it shows."""

import uuid

from ssvep_speller.core import lsl
from ssvep_speller.core.events import MARKER_STREAM_NAME, Marker


class MarkerOutlet:
    """`source_id` names this speller's markers. `uid` tells them from any other's, even one of the same name."""

    def __init__(self, name: str = "") -> None:
        pylsl = lsl.pylsl()
        self.source_id = name or f"speller-{uuid.uuid4().hex}"
        info = pylsl.StreamInfo(MARKER_STREAM_NAME, "Markers", 1, pylsl.IRREGULAR_RATE, "string", self.source_id)
        self._outlet = pylsl.StreamOutlet(info)
        self.uid: str = self._outlet.get_info().uid()

    def send(self, marker: Marker, time: float) -> None:
        self._outlet.push_sample([marker.to_json()], time)
