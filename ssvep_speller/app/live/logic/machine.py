"""The session logic: a pure state machine that runs any plan. Times and messages in, frames out."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ssvep_speller.app.live.logic.copying import CopyScript, TextPrior
from ssvep_speller.app.live.logic.free_spelling import FreeSpellingScript
from ssvep_speller.app.live.logic.presenter import (
    Frame,
    KeySelected,
    RepeatBlock,
    Script,
    SignalLost,
    Stopped,
    TrialPresenter,
)
from ssvep_speller.app.live.logic.questions import ask
from ssvep_speller.app.live.logic.tasks import BlockScript
from ssvep_speller.app.live.logic.wording import describe_block, describe_fit, notice_of
from ssvep_speller.app.live.messages import (
    Action,
    BlockBegins,
    FromWorker,
    PossibleActions,
    PrepareModel,
    ScreenText,
    ToWorker,
)
from ssvep_speller.app.spelling.composer import SendResult, TextComposer
from ssvep_speller.calibration.plan import Block
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.wording import Wording, english
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import BlockEnd, Discard, KeyboardState, Note
from ssvep_speller.core.stimulus import Stimulus
from ssvep_speller.stimulus.scene import Notice, Scene


@dataclass(frozen=True)
class SessionPlan:
    """What a machine runs.

    Attributes:
        layout: The keyboard until a block brings its own.
        blocks: Those still to do.
        composer_for: Called as a block of free spelling begins.
        priors: By step, the language prior of copy-spelling where it is on.
        warn: Someone can see the screen and press Enter, so the seizure warning and a last alarm wait for that.
        answerable: Someone can answer questions, on the keyboard or in the console.
        may_repeat: Whether calibration trials may be repeated for dropped frames.
        replayed: The stimulus that evoked the EEG, if that is replayed from a file.
        remark: Shown in the status line throughout.
    """

    layout: Layout
    blocks: Sequence[Block]
    composer_for: Callable[[Block], TextComposer]
    priors: Mapping[int, TextPrior] = field(default_factory=dict)
    first_trial: int = 0
    warn: bool = True
    answerable: bool = True
    may_repeat: bool = True
    replayed: Stimulus | None = None
    remark: str = ""
    wording: Wording = field(default_factory=english)


class SessionMachine:
    """
    Attributes:
        finished: Turns true when the whole plan has been run, as opposed to stopped.
        state: As last put in the outbox.
        typed: The text that was last on the screen.
    """

    def __init__(self, plan: SessionPlan, frame_rate: float) -> None:
        self.finished = False
        self.state = KeyboardState()
        self.typed = ""
        self._plan = plan
        self._presenter = TrialPresenter(plan.layout, frame_rate, plan.first_trial, plan.wording, plan.replayed)
        self._presenter.availability.alone = any(block.spec.open_ended for block in plan.blocks[-1:])
        self._script = self._run()
        self._calibration_summary = ""
        self._rewound_to = 0
        self._drawn = plan.layout
        self._scripts: dict[int, BlockScript] = {}
        self._actions: frozenset[Action] = frozenset()

    @property
    def paused(self) -> bool:
        return self._presenter.availability.holds("paused")

    @property
    def layout(self) -> Layout:
        """The keyboard that the latest frame is for."""
        return self._presenter.layout

    def advance(self, time: float, dropped: int, messages: Iterable[FromWorker | SendResult]) -> Frame | None:
        """Given when the last frame appeared and what has happened since, the next frame; None at the end."""
        presenter = self._presenter
        presenter.time = time
        presenter.dropped += dropped
        for message in messages:
            presenter.receive(message)
        presenter.availability.advance(time)
        frame = next(self._script, None)
        if (state := presenter.availability.state) != self.state:
            presenter.outbox.append(state)
            self.state = state
        if frame and not frame.scene.flicker:
            self.typed = frame.scene.typed
            if (actions := self._possible_actions()) != self._actions:
                presenter.outbox.append(PossibleActions(actions))
                self._actions = actions
        return frame

    def take_outbox(self) -> list[ToWorker | KeySelected]:
        messages, self._presenter.outbox = self._presenter.outbox, []
        return messages

    def _run(self) -> Script[None]:
        blocks = self._plan.blocks
        position, warned, whole = 0, not self._plan.warn, True
        warning = notice_of(self._plan.wording, "warning")
        fitted = [block for block in blocks if block.decodes] or [b for b in blocks if b.spec.flickers][-1:]
        for block in fitted[:1]:
            self._presenter.outbox.append(PrepareModel(self._presenter.model_for(block)))
        while position < len(blocks):
            try:
                self._begin(blocks[position])
                if not warned:
                    yield from self._presenter.notice(lambda _: warning, None)
                    warned = True
                yield from self._block(position)
                position += 1
            except RepeatBlock:
                position = self._rewind(position)
            except SignalLost as lost:
                yield from self._give_up(position, str(lost))
                # Free spelling at the end is not given up: it waits for the electrodes, and calls someone.
                position, whole = len(blocks) - self._presenter.availability.alone, False
            except Stopped:
                # Free spelling without an end of its own is meant to be ended like this.
                self.finished = whole and warned and blocks[position].spec.open_ended
                return
        self.finished = whole
        if self._plan.warn and self._presenter.availability.alarm:
            with suppress(Stopped, RepeatBlock):
                yield from self._presenter.notice(lambda _: notice_of(self._plan.wording, "alarm"), None)

    def _begin(self, block: Block) -> None:
        headset, alone = block.settings.headset, block.spec.open_ended
        self._presenter.signal_timeout = math.inf if alone else headset.reconnect_timeout
        timeout = math.inf if alone and headset.give_up == "auto" else headset.reconnect_timeout
        task = block.spec.task if block.spec.task in ("calibration", "copy", "spell") else None
        self._presenter.layout = block.layout if task else self.layout
        self._presenter.outbox.append(BlockBegins(task, timeout, block.step, block.scope, block.channels))

    def _give_up(self, position: int, reason: str) -> Script[None]:
        """Nothing may learn from a calibration whose electrodes died, so all its block is discarded."""
        presenter = self._presenter
        reason += f" Gave up after {presenter.signal_timeout:g} s (headset.reconnect_timeout)."
        if self._plan.blocks[position].spec.task != "calibration":
            presenter.outbox.append(Note(text=reason))
            return
        if trials := tuple(self._scripts[position].trials):
            presenter.outbox.append(Discard(trials=trials, reason="the electrodes died during this calibration"))
            yield Frame(Scene(self.layout.labels))
        raise SpellerError(f"The calibration is refused. {reason}")

    def _block(self, position: int) -> Script[None]:
        plan, presenter = self._plan, self._presenter
        block = plan.blocks[position]
        title = describe_block(block, plan.wording)
        status = "  \N{MIDDLE DOT}  ".join(filter(None, (title, plan.remark)))
        keyboard = Scene(self.layout.labels, tuple(range(len(self.layout))), status=status)
        if block.spec.task == "rest":
            yield from self._rest(block.spec.seconds, block.spec.text)
        elif block.spec.task == "questions":
            yield from ask(presenter, block, plan.answerable)
        else:
            if block.rest_before and position:
                yield from self._rest(block.rest_before, plan.wording.text("rest_next", block=title))
            presenter.availability.enter("free" if block.spec.task == "spell" else "cued")
            if block.layout != self._drawn:
                # Drawing a new keyboard takes a moment, which must not come out of the first gaze shift.
                self._drawn = block.layout
                yield Frame(keyboard)
            if block.decodes:
                yield from presenter.fit(block, keyboard)
            presenter.outbox.append(ScreenText(status))
            kind = {"spell": FreeSpellingScript, "copy": CopyScript}.get(block.spec.task, BlockScript)
            script = self._scripts[position] = kind(presenter, block, status)
            if isinstance(script, FreeSpellingScript):
                composer = plan.composer_for(block)
                # Making it takes a moment, which must not come out of the first gaze shift.
                yield Frame(Scene(composer.labels, composer.flickering, typed=composer.text, status=status))
                yield from script.spell(composer)
            elif isinstance(script, CopyScript):
                yield from script.copy(plan.priors.get(block.step))
            else:
                yield from script.calibrate(plan.may_repeat)
        presenter.outbox.append(BlockEnd(step=block.step, block=block.index))
        following = next((later for later in plan.blocks[position + 1 :] if later.spec.flickers), None)
        if block.spec.task == "calibration" and (following is None or following.decodes):
            ready = yield from presenter.fit(following or block, keyboard)
            self._calibration_summary = "\n".join(describe_fit(ready, plan.wording))

    def _rest(self, seconds: float | None, words: str) -> Script[None]:
        body, self._calibration_summary = f"{self._calibration_summary}\n{words}".strip(), ""
        wording = self._plan.wording
        rest = replace(notice_of(wording, "rest"), body=body)

        def notice(left: float) -> Notice:
            if not math.isfinite(left):
                return rest
            return replace(rest, hint=f"{wording.text('rest_countdown', seconds=math.ceil(left))}      {rest.hint}")

        yield from self._presenter.notice(notice, seconds, ends=("start", "skip_rest"))

    def _possible_actions(self) -> frozenset[Action]:
        presenter, state = self._presenter, self.state
        actions: set[Action] = {"stop", "start" if self.paused else "pause"}
        if not presenter.availability.stops_flicker:
            actions.update(presenter.ends_notice)
        if state.call or state.cause == "resting":
            actions.add("start")
        if self._to_repeat() is not None:
            actions.add("repeat_block")
        return frozenset(actions)

    def _to_repeat(self) -> int | None:
        """The block under way or, in the rest after one, that block. Free spelling is never discarded."""
        latest = max((place for place, script in self._scripts.items() if script.trials), default=None)
        # A second click must not reach further back than the first.
        if latest is None or latest < self._rewound_to or self._plan.blocks[latest].spec.task == "spell":
            return None
        return latest

    def _rewind(self, position: int) -> int:
        if (latest := self._to_repeat()) is None:
            return position
        trials = tuple(self._scripts.pop(latest).trials)
        self._presenter.outbox.append(Discard(trials=trials, reason="block repeated by the operator"))
        self._rewound_to = latest
        return latest
