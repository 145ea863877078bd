"""Pausing and resuming by gaze alone."""

from collections.abc import Collection

from ssvep_speller.app.spelling.prompts import KeyPrompt, spare_key
from ssvep_speller.config.key_commands import CONFIRM, PAUSE, RESUME
from ssvep_speller.config.layout import Layout
from ssvep_speller.decoding.interface import Decision


class Pause:
    """Resuming takes two selections in a row, of two keys: a rhythm that mimics one is unlikely to mimic both.

    Args:
        taken: Targets that are lit in the pause for something else.

    Attributes:
        prompt: The key that leads on; None unless paused.
        chosen: Whether the pause began with the pause key, and not by itself.
    """

    def __init__(self, layout: Layout, after: float, taken: Collection[int] = ()) -> None:
        resume = layout.labels.index(PAUSE) if PAUSE in layout.labels else spare_key(layout, avoid=taken)
        self.resume = KeyPrompt(resume, RESUME, 0.01)
        self.confirm = KeyPrompt(spare_key(layout, resume, taken), CONFIRM, 0.05)
        self._after = after
        self.prompt: KeyPrompt | None = None
        self.chosen = False
        self.away_seconds = 0.0

    def begin(self, chosen: bool) -> None:
        self.prompt, self.chosen = self.resume, chosen

    def end(self) -> None:
        self.prompt, self.away_seconds = None, 0.0

    def watch(self, selected: bool, seconds: float) -> None:
        """Count a trial of the running keyboard, and pause after too long without a selection."""
        self.away_seconds = 0.0 if selected else self.away_seconds + seconds
        if self.away_seconds >= self._after:
            self.begin(chosen=False)

    def answer(self, decision: Decision) -> None:
        """Take the outcome of a trial in the pause."""
        if self.prompt is None or not self.prompt.answered_by(decision):
            self.prompt = self.resume
        elif self.prompt is self.resume:
            self.prompt = self.confirm
        else:
            self.end()
