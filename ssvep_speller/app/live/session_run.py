"""A live run from start to end: every part is started, and whatever happens, every part is ended."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial

from ssvep_speller.acquisition.simulation.source import SimulatedSource, launch
from ssvep_speller.app.calling.caller import Caller
from ssvep_speller.app.console.progress import TerminalProgress
from ssvep_speller.app.live.frames import FrameLoop, RunMessage
from ssvep_speller.app.live.logic.copying import TextPrior
from ssvep_speller.app.live.logic.machine import SessionMachine, SessionPlan
from ssvep_speller.app.live.logic.presenter import KeySelected
from ssvep_speller.app.live.logic.wording import describe_fit, describe_state, notice_of
from ssvep_speller.app.live.messages import (
    BlockBegins,
    DecoderChanged,
    DisplayDelay,
    ModelReady,
    WorkerConfig,
    WorkerStarted,
)
from ssvep_speller.app.live.selection_stream import SelectionStream
from ssvep_speller.app.live.setup.preparation import PreparedRun
from ssvep_speller.app.live.still_screens import show_failure, wait_for_worker
from ssvep_speller.app.live.terminal import Terminal, outlast_terminal
from ssvep_speller.app.live.worker.link import WorkerLink, start_worker
from ssvep_speller.app.spelling.composer import SendResult
from ssvep_speller.app.spelling.text_store import TextStore
from ssvep_speller.calibration.source_data import request_digest
from ssvep_speller.config.wording import english
from ssvep_speller.core.epochs import Origin
from ssvep_speller.core.errors import InputError, SpellerError, describe
from ssvep_speller.core.events import KeyboardState, Note, TrialRecord
from ssvep_speller.language.prior import next_key_prior
from ssvep_speller.library.display_delay import onset_warnings, stored_delay
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session
from ssvep_speller.library.source_trials import split_name
from ssvep_speller.library.words import load_model
from ssvep_speller.stimulus.display import Display, open_display
from ssvep_speller.stimulus.markers import MarkerOutlet
from ssvep_speller.stimulus.scene import Scene
from ssvep_speller.stimulus.signals import FlipSignals
from ssvep_speller.stimulus.triggers import Trigger, open_trigger


@dataclass(frozen=True)
class RunOptions:
    task: str
    source_data: tuple[str, ...]
    headless: bool
    console: bool
    check_contact: bool = False


class SessionRun:
    """Once `session` is set, it holds all that was recorded, also after an error."""

    def __init__(self, run: PreparedRun, library: Library, options: RunOptions, say: Callable[[str], None]) -> None:
        self.session: Session | None = None
        self._run = run
        self._library = library
        self._options = options
        self._terminal = Terminal(say)
        self._say = self._terminal.say
        self._simulation: SimulatedSource | None = None
        self._text_store: TextStore | None = None
        self._machine: SessionMachine | None = None
        self._trigger_failed = False
        self._progress = TerminalProgress(run.blocks, self._say)
        self._display_problem: str | None = None
        self._selections: SelectionStream | None = None
        self._condition: str | None = None

    def execute(self) -> None:
        run, library = self._run, self._library
        # Other sources say what they are only once connected.
        live = run.settings.headset.address.is_tcp and not run.settings.headset.simulated
        if self._options.headless and live and not run.settings.display.allow_unlocked:
            raise _no_lock("it is a virtual display")
        library.check_writable()
        session = run.session(library, self._options.task)
        status = "failed"
        try:
            with session.claim():
                try:
                    self._record(session)
                    status = "finished" if self._finished else "stopped"
                except KeyboardInterrupt:
                    status = "stopped"
                finally:
                    if self.session:
                        session.update(status=status, results=session.results().to_json())
        finally:
            self._terminal.close()
            if not self.session and not run.resumed:
                with suppress(SpellerError):
                    library.remove_session(session.id)
        if not self.session:
            raise SpellerError("Stopped before the first trial. Nothing was stored.")

    @property
    def _finished(self) -> bool:
        return self._machine is not None and self._machine.finished

    def _record(self, session: Session) -> None:
        run, settings = self._run, self._run.settings
        if run.blocks[-1].spec.open_ended and not self._options.headless:
            outlast_terminal()
        with ExitStack() as stack:
            trigger = open_trigger(settings.trigger)
            stack.callback(trigger.close)
            markers = MarkerOutlet(settings.lsl.name)
            if self._spells or settings.lsl.cued_selections:
                self._selections = SelectionStream(settings.lsl.cued_selections)
                stack.callback(self._selections.close)
            if settings.headset.address.generated:
                self._simulation = launch(settings.headset.address, settings, markers.source_id, run.intend, run.skip)
                stack.callback(self._simulation.stop)
            worker = stack.enter_context(start_worker(self._config(session, markers), self._say))
            display = stack.enter_context(open_display(run.layout, settings.display, self._options.headless))
            if display.sleep_warning:
                self._say(display.sleep_warning)
            if (started := wait_for_worker(run, worker, display, self._say)) is None:
                return
            remarks = self._measure(display, started.info.origin)
            caller = run.caller(started.info.origin, self._say)
            stack.callback(caller.close)
            if self._spells and not caller.check():
                remarks.append("no_sound")
            plan = self._plan(stack, started.info.origin, ", ".join(map(run.wording.text, remarks)))
            self._machine = machine = SessionMachine(plan, display.rate)
            self._begin(session, worker, display, started)
            pending = partial(self._take_messages, session, trigger, caller)
            loop = FrameLoop(machine, display, worker, FlipSignals(markers, trigger), pending)
            try:
                loop.run(Scene(run.layout.labels, notice=notice_of(run.wording, "saving")))
            except Exception as error:
                self._call_about(error, machine, worker, display, caller)
                raise

    @property
    def _spells(self) -> bool:
        return any(block.spec.task == "spell" for block in self._run.blocks)

    def _call_about(
        self, error: Exception, machine: SessionMachine, worker: WorkerLink, display: Display, caller: Caller
    ) -> None:
        """A run that ends in free spelling has no operator beside it, so its window stays until someone comes."""
        run, last = self._run, machine.state
        state = KeyboardState(cause="failed", reason=describe(error), call=last.call or "alert")
        worker.send(state)
        if not caller.allowed:
            return
        caller.follow(state)
        timed_out = last.cause == "no_eeg" and run.settings.headset.give_up == "always"
        alone = run.blocks[-1].spec.open_ended and not timed_out
        if (alone or last.call == "alarm") and not self._options.headless:
            self._say(describe_state(state))
            show_failure(run, worker, display, state, machine.typed)

    def _measure(self, display: Display, origin: Origin) -> list[str]:
        """Measure the screen, now that the worker has loaded. Returns the names of the remarks for the status line."""
        display.measure()
        for layout in self._run.step_layouts.values():
            layout.check_codes(display.rate)
        problem = display.refresh.problem
        if problem is None:
            return [] if origin == "live" else [f"origin_{origin}"]
        if origin == "live" and not self._run.settings.display.allow_unlocked:
            raise _no_lock(problem)
        self._say(f"Frames are paced by a clock at {display.rate:g} Hz, as the display has no refresh lock.")
        if origin != "live":
            return [f"origin_{origin}", "clock_paced"]
        self._display_problem = problem
        self._say(f"The screen failed the refresh test: {problem}. Going on, as display.allow_unlocked is set.")
        return ["refresh_test_failed"]

    def _config(self, session: Session, markers: MarkerOutlet) -> WorkerConfig:
        run, headset = self._run, self._run.settings.headset
        return WorkerConfig(
            settings=run.settings,
            source=self._simulation.address if self._simulation else headset.address,
            markers=markers.uid,
            library_folder=self._library.root,
            session_folder=session.folder,
            resumed=run.resumed is not None,
            source_data=self._options.source_data,
            earlier_replay=run.earlier_replay,
            requirements=run.requirements,
            console=self._options.console,
            check_contact=self._options.check_contact and not self._options.headless,
            step_channels=tuple({b.channels: None for b in run.blocks if b.channels is not None}),
        )

    def _plan(self, stack: ExitStack, origin: Origin, remark: str) -> SessionPlan:
        run = self._run
        priors: dict[int, TextPrior] = {}
        for step, block in {block.step: block for block in run.blocks}.items():
            spelling = block.settings.spelling
            if block.spec.task == "copy" and spelling.language_model:
                priors[step] = partial(next_key_prior, load_model(spelling.language, block.layout), block.layout.labels)
        if self._spells:
            text_store = run.text_store(self._library, origin, self._say)
            stack.callback(lambda: text_store.close(self._finished))
            self._text_store = text_store

        first, warn = run.progress.next_trial, not self._options.headless
        return SessionPlan(
            run.layout,
            run.blocks,
            lambda block: text_store.composer(block),
            priors=priors,
            first_trial=first,
            warn=warn,
            answerable=warn or self._options.console,
            may_repeat=run.may_repeat,
            replayed=run.replayed.stimulus if run.replayed else None,
            remark=remark,
            wording=run.wording,
        )

    def _begin(self, session: Session, worker: WorkerLink, display: Display, started: WorkerStarted) -> None:
        run, settings = self._run, self._run.settings
        if run.resumed and session.info.channels and session.info.origin != started.info.origin:
            raise InputError(f"Session {session.id} holds {session.info.origin} EEG, but this is not. Add --restart.")
        delay = None if settings.headset.photodiode else stored_delay(self._library, settings, display.rate)
        if run.resumed and session.info.channels:
            delay = session.info.display_delay
        self.session, mended = session, run.changed_methods
        session.update(
            status="running",
            headset=settings.headset.name or ("" if self._simulation else started.info.name),
            origin=started.info.origin,
            refresh_rate=display.rate,
            clock_paced=display.refresh.problem is not None,
            display_problem=self._display_problem or session.info.display_problem,
            display_delay=delay,
            mains=started.mains,
            channels=started.channels,
            other_channels=started.info.others,
            skipped=started.skipped,
            methods=session.info.methods | run.methods,
            source_request=request_digest(self._options.source_data),
        )
        for event in run.opening_events(session):
            worker.send(event)
        notes = [f"The code of {name} has changed since the run was interrupted." for name in mended]
        if delay:
            notes.append(f"Onsets are shifted by the stored display delay of {1000 * delay:.0f} ms.")
            worker.send(DisplayDelay(delay))
        for text in notes:
            worker.send(Note(text=text))
            self._say(text)

    def _take_messages(
        self, session: Session, trigger: Trigger, caller: Caller, pending: list[RunMessage]
    ) -> list[SendResult]:
        for item in pending:
            if isinstance(item, TrialRecord) and self._options.headless:
                self._progress.trial_ended(item)
            if self._selections:
                self._selections.follow(item)
            match item:
                case BlockBegins() if item.scope.condition != self._condition:
                    self._condition = item.scope.condition
                    self._say(f"Condition: {self._condition}" if self._condition else "The conditions are over.")
                case KeySelected() if self._text_store:
                    self._text_store.selected(item.key, item.text, item.effects)
                case TrialRecord() if self._text_store:
                    self._text_store.recorded(item)
                case Note():
                    self._say(item.text)
                case DecoderChanged():
                    self._say(item.text)
                    with suppress(SpellerError):
                        session.update(expected_accuracy=None)
                case KeyboardState():
                    self._say(describe_state(item))
                    caller.follow(item)
                case ModelReady(fresh=True):
                    self._fitted(session, item)
        if trigger.problem and not self._trigger_failed:
            self._trigger_failed = True
            self._say(trigger.problem)
        if self._simulation and (problem := self._simulation.problem()):
            raise SpellerError(problem)
        return self._text_store.update() if self._text_store else []

    def _fitted(self, session: Session, ready: ModelReady) -> None:
        unheard = tuple(sentence for sentence in ready.skipped if sentence not in session.info.skipped)
        new = [split_name(name)[0] for name in ready.source_data if name not in session.info.source_data]
        for line in (*unheard, *onset_warnings(self._library, session, new), *describe_fit(ready, english())):
            self._say(line)
        # A full disk pauses the run through the recorder; these facts are not worth ending it for.
        with suppress(SpellerError):
            session.update(
                channels=ready.channels,
                source_data=ready.source_data,
                skipped=session.info.skipped + unheard,
                expected_accuracy=ready.report.accuracy,
            )


def _no_lock(reason: str) -> InputError:
    return InputError(
        f"A live headset needs a display that is locked to its refresh, and this one is not: {reason}. The flicker "
        "would be wrong. Use a real screen in full screen with vertical sync on and variable refresh off; "
        "`speller timing` tests it. To go on at your own risk, add --set display.allow_unlocked=true. "
        "To rehearse with `speller simulate`, add --set headset.simulated=true."
    )
