"""A block of free spelling, as a script for the presenter."""

from dataclasses import replace

from ssvep_speller.app.live.logic.presenter import Frame, KeySelected, RepeatBlock, Script
from ssvep_speller.app.live.logic.silence import SilenceWatch
from ssvep_speller.app.live.logic.tasks import BlockScript, most_trials
from ssvep_speller.app.live.logic.wording import state_notice
from ssvep_speller.app.spelling.composer import TextComposer
from ssvep_speller.app.spelling.pace import GazeShiftPace
from ssvep_speller.config.editing import is_typed
from ssvep_speller.config.key_commands import BACKSPACE, RESUME
from ssvep_speller.core.events import Note
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.stimulus.scene import Scene

# Until the decoder has locked on, a person may try in vain, so the keyboard waits this many times as long to pause.
_PATIENCE_WHILE_LEARNING = 3
_UNNOTICED_SECONDS = 1.0


class FreeSpellingScript(BlockScript):
    def spell(self, composer: TextComposer) -> Script[None]:
        silence = SilenceWatch(self._presenter.availability, self._block.settings.spelling)
        try:
            yield from self._trials(composer, silence)
        finally:
            silence.reset()

    def _trials(self, composer: TextComposer, silence: SilenceWatch) -> Script[None]:
        presenter, spec, availability = self._presenter, self._block.spec, self._presenter.availability
        spent, selected, key, problem, pace = 0.0, None, None, None, GazeShiftPace(self._timing)
        news = ""  # Of the last sending; it stays until the next selection.
        scene = self._view(composer, problem, news)
        recorded: str | None = None  # The text as the last record has it.
        while not (spec.intend and self._has_typed(spec.intend, composer.text)):
            if spec.seconds and spent >= spec.seconds:
                return
            if spec.intend and len(self.trials) > most_trials(len(spec.intend)):
                presenter.outbox.append(Note(text=f"The intended text was not typed in {len(self.trials)} trials."))
                return
            try:
                yield from self._ready(self._view(composer, problem, news))
            except RepeatBlock:
                presenter.outbox.append(Note(text="Free spelling is not repeated, so that its text stays."))
                continue
            if presenter.attended:
                presenter.attended, problem = False, None
                composer.resume()
                silence.reset()
            composer.follow_alarm(availability.alarm)
            marked: int | None = selected if spec.feedback else None
            began = presenter.time
            yield from self._forecast(composer, replace(scene, typed=composer.text, selected=marked))
            if composer.question:
                # The wait was broken off. No trial may start while an answer could still change its keys.
                continue
            scene = self._view(composer, problem, news)
            start_text, paused = None if composer.text == recorded else composer.text, composer.paused
            shown = yield from presenter.present(
                self._request("spell", None, composer.prior()),
                replace(scene, selected=marked, selected_label=key),
                pace.gaze_shift + composer.reading_seconds,
                self._timing.feedback,
            )
            # The wait for the neural model is part of the time that typing takes, but its loading is not.
            shown = replace(shown, started=began) if self.trials else shown
            outcome = yield from presenter.outcome(shown, scene)
            selected, key, undoes, problem = None, None, None, outcome.problem
            spent += (seconds := presenter.time - shown.started)
            if not shown.broken_off:
                # A spoiled trial counts as looking away, so that a poor signal leads to the pause.
                decision = outcome.decision or Decision(None, 0.0, shown.flicker_seconds)
                selected, asked = decision.target, bool(composer.prompts)
                key = None if selected is None else composer.labels[selected]
                patience = _PATIENCE_WHILE_LEARNING if outcome.locked_on is False else 1
                effects = composer.apply(shown.request.trial, decision, seconds / patience)
                undoes = effects.undoes
                pace.follow(None if asked else outcome.arrival, deletes=undoes is not None)
                if effects.alarm is not None:
                    availability.alarm = effects.alarm
                    silence.reset()
                silence.follow(composer, seconds, problem)
            recorded = composer.text
            self._record(shown, outcome, key=key, typed=recorded, undoes=undoes, start_text=start_text, paused=paused)
            yield from presenter.saved(shown.request.trial, scene)
            if key is not None:
                presenter.outbox.append(KeySelected(key, composer.text, effects))
                news = (yield from self._send(composer, shown.request.trial, scene)) if effects.send else ""

    def _forecast(self, composer: TextComposer, scene: Scene) -> Script[None]:
        """Wait for the neural model, with the keys as they were. Whoever asks it answers in time, or in its place."""
        presenter, began = self._presenter, self._presenter.time
        slow = replace(scene, prompt=presenter.wording.text("getting_ready_title"), active=())
        while composer.question and not presenter.interruption:
            yield Frame(slow if presenter.time > began + _UNNOTICED_SECONDS else scene)

    def _view(self, composer: TextComposer, problem: str | None, news: str) -> Scene:
        """While someone is called the header says so, and the dark middle of a paused keyboard says it large."""
        wording, state = self._presenter.wording, self._presenter.availability.state
        prompt, notice = wording.text("no_selection", reason=problem) if problem else news, None
        call = state.call if state.cause not in (None, "resting") or state.call == "alarm" else None
        if composer.prompts:
            label = composer.prompts[0].label
            prompt = wording.text(f"look_at_{label}", key=wording.caption(label))
            notice = state_notice(state, wording) if call and label == RESUME else None
        elif call:
            words = state_notice(state, wording)
            prompt = f"{words.title}      {words.hint}"
        keys = replace(self._scene, labels=composer.labels, active=composer.flickering, urgent=composer.urgent)
        return replace(keys, prompt=prompt, typed=composer.text, notice=notice, call=call)

    def _send(self, composer: TextComposer, trial: int, scene: Scene) -> Script[str]:
        """Wait for the send program, and return what to tell the participant."""
        wording = self._presenter.wording
        if not (yield from self._presenter.sent(replace(scene, prompt=wording.text("sending"), active=()))):
            return wording.text("not_sent")
        composer.sent(trial)
        return wording.text("sent")

    def _has_typed(self, intend: str, text: str) -> bool:
        """Without a backspace key an error stands, so the length decides."""
        labels = self._layout.labels
        return is_typed(intend, text, labels) or (BACKSPACE not in labels and len(text) >= len(intend))
