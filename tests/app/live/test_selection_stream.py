import json

import pytest

from ssvep_speller.app.live.logic.presenter import KeySelected
from ssvep_speller.app.live.messages import TrialSaved
from ssvep_speller.app.live.selection_stream import SelectionStream
from ssvep_speller.app.spelling.composer import KeyEffects
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.core.lsl import pylsl


@pytest.mark.parametrize("cued", [False, True])
def test_selections_are_published_and_cued_ones_only_if_asked_for(cued):
    stream = SelectionStream(cued)
    (found,) = pylsl().resolve_byprop("source_id", stream.source_id, timeout=60)
    inlet = pylsl().StreamInlet(found, recover=False)
    inlet.open_stream(60)
    decision = {"selected": 3, "confidence": 0.95, "window": 0.4}
    for message in (
        TrialRecord.model_construct(trial=0, task="copy", cue=1),
        TrialSaved(0),
        TrialRecord.model_construct(trial=1, task="copy", cue=2, condition="dim", key="D", typed="D", **decision),
        TrialSaved(1),
        TrialRecord.model_construct(trial=2, task="spell", key="YES. ", **decision),
        TrialSaved(2),
        KeySelected("YES. ", "A YES. ", KeyEffects()),
    ):
        stream.follow(message)
    received = [json.loads(inlet.pull_sample(60)[0][0]) for _ in range(1 + cued)]
    inlet.close_stream()
    stream.close()
    common = {"target": 3, "confidence": 0.95, "window": 0.4}
    copied = {"key": "D", "text": "D", "task": "copy", "condition": "dim", "cue": 2} | common
    spelled = {"key": "YES.", "text": "A YES. ", "task": "spell", "condition": None, "cue": None} | common
    assert received == [copied] * cued + [spelled]
