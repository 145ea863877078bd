"""The whole speller, with 40 keys and its language prior, when the EEG changes. Simulated, on the virtual clock."""

from harness.changes import CHANGES, Spelling, calibrate_badly, without_oz
from ssvep_speller.app.live.messages import DecoderChanged
from ssvep_speller.core.events import Fit, Note
from ssvep_speller.library.folder import Library
from tests.app.live.test_day_after_day import assert_decodes_again

TEXT = "Please open the window a little. I slept badly last night."


def test_a_slipped_cap_and_a_lost_channel_are_told_and_got_over_and_decode_again(speller):
    spelling, told = Spelling(TEXT, 5, changes={"preset": ["quick"]}), []
    receive = spelling.run.machine.advance
    spelling.run.machine.advance = lambda *given: told.extend(given[2]) or receive(*given)
    spelling.trials(4)
    CHANGES["Cap slipped"](spelling)
    during, slip = spelling.trials(16), spelling.filter
    spelling.filter = lambda eeg: without_oz(slip(eeg))
    spelling.trials(5)
    spelling.filter = slip
    during, after = spelling.finish(during, spelling.trials(12))
    assert (during.wrong <= 3, after.speed > 35) == (True, True)

    changes = [message.text for message in told if isinstance(message, DecoderChanged)]
    assert "The calibration no longer fits" in changes[0]
    assert "learned again" in changes[-1]
    events = spelling.session.events()
    assert set(changes) <= {event.text for event in events if isinstance(event, Note)}
    fits = [(len(event.channels), event.continues) for event in events if isinstance(event, Fit)]
    assert fits == [(9, False), (8, True), (9, True)]
    assert_decodes_again(speller, spelling.session)


def test_a_stored_calibration_without_a_response_does_not_keep_the_person_from_typing():
    calibrate_badly(Library(), 5, {"simulation.response": 0, "preset": ["quick"]})
    spelling = Spelling(TEXT, 5, False, {"participant": "ann"}, requests=())
    assert spelling.run.stored.calibration is not None
    first, then = spelling.finish(spelling.trials(12), spelling.trials(10))
    assert (first.wrong <= 2, then.speed > 35) == (True, True)
