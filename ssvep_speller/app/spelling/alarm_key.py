"""Calling for help by gaze, and taking the call back."""

from collections.abc import Collection

from ssvep_speller.app.spelling.prompts import KeyPrompt, spare_key
from ssvep_speller.config.key_commands import ALARM, BACKSPACE, CALL, CANCEL, SILENCE
from ssvep_speller.config.layout import Layout
from ssvep_speller.decoding.interface import Decision


class AlarmKey:
    """Both take two selections, and end on different keys, so that calling again in a panic cannot cancel.

    Args:
        taken: The targets of the pause's own keys.

    Attributes:
        sounding: Whether the alarm is on.
        prompt: The key that would confirm the last selection, if that was of the alarm key.
    """

    def __init__(self, layout: Layout, target: int, taken: Collection[int]) -> None:
        self._target = spare_key(layout, avoid=taken) if target in taken else target
        # Whoever has just selected the key by mistake is already looking for backspace.
        avoid = [*taken, self._target, *(k for k, label in enumerate(layout.labels) if label == BACKSPACE)]
        self._call = KeyPrompt(spare_key(layout, target, avoid), CALL, 0.05)
        self._silence = KeyPrompt(spare_key(layout, target, [*avoid, self._call.target]), SILENCE, 0.05)
        self.sounding = False
        self.prompt: KeyPrompt | None = None

    @property
    def in_pause(self) -> KeyPrompt:
        """The key as it flickers beside `resume`."""
        return KeyPrompt(self._target, self.label, 0.01)

    @property
    def label(self) -> str:
        return CANCEL if self.sounding else ALARM

    def press(self) -> None:
        self.prompt = self._silence if self.sounding else self._call

    def answer(self, decision: Decision) -> bool | None:
        """Take the trial after a press. True if that starts the alarm, False if it ends it, and else None."""
        prompt, self.prompt = self.prompt, None
        if prompt is None or not prompt.answered_by(decision):
            return None
        self.sounding = prompt is self._call
        return self.sounding
