"""Noticing that the keys flicker and nothing gets through.

EEG cannot tell a person who rests from one whose cap has slipped: neither shows a response. So the pause is a question,
and one that goes unanswered for too long calls someone.
"""

from ssvep_speller.app.live.logic.availability import Availability
from ssvep_speller.app.spelling.composer import TextComposer
from ssvep_speller.config.schema.spelling import SpellingSettings

_SPOILED_SECONDS = 20.0
_NO_RESPONSE = "Nothing has been selected for a while. See how the participant is, and whether the cap has slipped."


class SilenceWatch:
    """Sets the causes `resting`, `no_response` and `poor_signal`."""

    def __init__(self, availability: Availability, settings: SpellingSettings) -> None:
        self._availability = availability
        self._settings = settings
        self._paused_seconds = self._spoiled_seconds = 0.0

    def follow(self, composer: TextComposer, seconds: float, problem: str | None) -> None:
        """Take a trial of that length which ran to its end. `problem` is what spoiled it."""
        self._paused_seconds = self._paused_seconds + seconds if composer.paused else 0.0
        self._spoiled_seconds = self._spoiled_seconds + seconds if problem else 0.0
        longest = self._settings.longest_rest if composer.chose_pause else self._settings.alert_after
        spoiled = f"In every trial, {problem}. Check the electrodes and the radio link."
        self._availability.set("resting", "" if composer.paused else None)
        self._availability.set("no_response", _NO_RESPONSE if self._paused_seconds >= longest else None)
        self._availability.set("poor_signal", spoiled if self._spoiled_seconds >= _SPOILED_SECONDS else None)
        if not problem:
            self._availability.got_through()

    def reset(self) -> None:
        self._paused_seconds = self._spoiled_seconds = 0.0
        for cause in ("resting", "no_response", "poor_signal"):
            self._availability.set(cause, None)
