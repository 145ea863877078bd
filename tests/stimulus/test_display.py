"""Going on with a screen that fails the refresh test."""

import uuid

import pytest

from harness.processes import SMALL, amplifier, changes
from ssvep_speller.library.folder import Library


@pytest.mark.live
def test_an_operator_can_go_on_without_a_lock_and_everything_says_so(speller):
    with amplifier("neuroscan", name := uuid.uuid4().hex, "--layout", "keypad12") as (_, source):
        options = ["--layout", "keypad12", "--method", "fbcca", "--window", 1, "--headless", *SMALL]
        allowed = changes(display_allow_unlocked="true", lsl_name=name)
        done = speller("copy", "--text", "1", *source[:2], *options, *allowed)
    (session,) = Library().sessions()
    assert (session.info.origin, session.info.display_problem) == ("live", "it is a virtual display")
    report = (session.folder / "report.html").read_text("utf-8")
    for words in (done.stderr, report, speller("sessions", "show", session.id).stdout):
        assert "failed the refresh test" in words
    assert "Typed: '" in done.stderr
