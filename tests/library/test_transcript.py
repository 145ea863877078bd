from ssvep_speller.core.events import TrialRecord
from ssvep_speller.library.transcript import Transcript


def passages(*trials):
    transcript = Transcript()
    for number, facts in enumerate(trials):
        transcript.add(TrialRecord.model_construct(trial=number, task="spell", **facts))
    return [(passage.text, passage.characters) for passage in transcript.passages]


def test_a_resumed_step_keeps_the_text_from_before_the_break():
    assert passages({"start_text": "", "typed": "A"}, {"start_text": "", "typed": "B"}) == [("A", 1), ("B", 1)]


def test_a_step_that_resumes_with_its_draft_has_that_text_once():
    assert passages({"start_text": "", "typed": "A"}, {"start_text": "A", "typed": "AB"}) == [("AB", 2)]


def test_deleting_restored_text_is_not_negative_typing():
    assert passages({"start_text": "ABC", "typed": "AB"}, {"typed": "A"}, {"typed": "AX"}) == [("AX", 1)]
