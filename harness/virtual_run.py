"""Whole sessions on a virtual clock: the real machine, worker logic, decoder and simulated participant."""

import time
from collections import deque
from dataclasses import replace

from ssvep_speller.acquisition.recording.recorder import Recorder
from ssvep_speller.acquisition.simulation import typist
from ssvep_speller.acquisition.simulation.amplifiers.virtual import VirtualAmplifier
from ssvep_speller.acquisition.simulation.eeg.person import Person
from ssvep_speller.acquisition.simulation.generator import SimulatedParticipant
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.acquisition.timeline import Timeline
from ssvep_speller.app.live.logic.machine import SessionMachine, SessionPlan
from ssvep_speller.app.live.logic.presenter import KeySelected
from ssvep_speller.app.live.messages import Command
from ssvep_speller.app.live.setup.preparation import prepare_run
from ssvep_speller.app.live.worker.logic import WorkerLogic, WorkerOutputs
from ssvep_speller.app.live.worker.stored_data import describe_stored, stored_data
from ssvep_speller.calibration.rerun import restore_calibration
from ssvep_speller.calibration.session_model import SessionModel, session_setup
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.events import Flicker, TrialRecord
from ssvep_speller.library.folder import Library

FRAME_RATE = 60
FRAMES_PER_CHUNK = 3
_PATIENCE = 120  # Real seconds for the neural model. The virtual clock stands still meanwhile.


class VirtualRun:
    """Stores a real session. `tamper(chunk)` may change the EEG on its way to the worker.

    `requests` are as `--source-data`, so `()` lets the library choose. `source_data` are epochs given directly.
    In the trials numbered in `slips`, a participant who spells freely looks at the first key by mistake.
    With `as_person`, the run is taken for a real person's, so it has their draft and words. `said` holds what the
    operator was told about those. `wanted` has, for each uncued trial, the key that leads towards the text `intend`.

    Computing takes no time, so that a run repeats exactly, until `charges_computing` is set. Then the worker's answers
    are late by the processor time that they took, and so is the frame after the keyboard's own work and the
    neural model's.
    """

    def __init__(
        self,
        steps,
        changes=(),
        tamper=lambda chunk: chunk,
        library=None,
        generator=None,
        source_data=(),
        requests=("none",),
        created=None,
        slips=(),
        as_person=False,
        resume=False,
    ):
        settings = Settings().changed_by_operator(
            {"headset.source": "simulated", "layout": "keypad12", **dict(changes)}, "changes"
        )
        library = library or Library()
        run = prepare_run(Protocol(name="test", steps=steps), settings, library, resume)
        settings, layout = run.settings, run.layout
        self.time = 1000.0
        self.inbox = deque()
        self.charges_computing = False
        self._answers, self._worker_busy_until = [], 0.0
        generator = generator or SimulatedParticipant(Person(settings.simulation), layout)
        self.intend, self.wanted, self._slips = run.intend, {}, slips
        self._amplifier = VirtualAmplifier(generator, self.time - 2, self._choose)
        self._tamper = tamper
        info = SourceInfo("virtual", generator.channels, generator.sampling_rate, generator.origin)
        about = {"protocol": run.protocol, "refresh_rate": FRAME_RATE, "origin": info.origin}
        about |= {"data_digest": run.replayed and run.replayed.digest} | ({"created": created} if created else {})
        self.session = run.resumed or library.create("run", settings, layout, step_layouts=run.step_layouts, **about)
        earlier = self.session.recording()
        self.notes, requirements = [], run.requirements * (not source_data)
        self.stored = stored_data(
            library, self.session, info, requests, requirements, run.earlier_replay, self.notes.append
        )
        self._recorder = Recorder(self.session.recording_path, info)
        self._timeline = Timeline(info, first=self._recorder.count)
        setup = session_setup(settings, layout, info.channels, info.sampling_rate, None)
        self.model = SessionModel(
            setup, source_data or self.stored.epochs, self.stored.calibration, self.stored.of_steps
        )
        if earlier:
            restore_calibration(self.model, self.session, earlier)
        self.using = []
        outputs = WorkerOutputs(
            lambda answer: (self._answers if self.charges_computing else self.inbox).append(answer),
            lambda event: self._recorder.write_event(self.time, event),
            lambda job: self.logic.handle(job()),
            prepared=lambda *what: self.using.append(
                describe_stored(self.stored, self.session, run.requirements[0], *what)
            ),
        )
        self.logic = WorkerLogic(self._timeline, info, self.model, outputs, info.channels)
        self.said = []
        if as_person:
            run, info = (
                replace(run, settings=settings.changed({"headset.simulated": False})),
                replace(info, origin="live"),
            )
        self._texts = run.text_store(library, info.origin, self.said.append)
        spelling = [block.settings.spelling for block in run.blocks if block.spec.task == "spell"]
        self._neural, self._neural_has_read = spelling and self._texts.neural_model(spelling[0]), False
        replayed = run.replayed and run.replayed.stimulus
        plan = SessionPlan(layout, run.blocks, self._texts.composer, warn=False, replayed=replayed, wording=run.wording)
        self.machine = SessionMachine(replace(plan, first_trial=run.progress.next_trial), FRAME_RATE)
        for event in run.opening_events(self.session) if earlier else ():
            self.logic.handle(event)

    def _choose(self, cue):
        self.wanted[cue.trial] = None if self.intend is None else typist.next_target(self.intend, cue)
        return 0 if cue.trial in self._slips else self.wanted[cue.trial]

    def step(self):
        """One frame, or None at the end."""
        if self.time >= self._worker_busy_until - 1 / FRAME_RATE:
            self.inbox.extend(self._answers)
            self._answers.clear()
        began = time.thread_time()
        frame = self.machine.advance(self.time, 0, [self.inbox.popleft() for _ in range(len(self.inbox))])
        computing = time.thread_time() - began
        for message in self.machine.take_outbox():
            if isinstance(message, KeySelected):
                self._texts.selected(message.key, message.text, message.effects)
            else:
                self._work(self.logic.handle, message)
            if isinstance(message, TrialRecord):
                self._texts.recorded(message)
        self.inbox.extend(self._texts.update(wait=_PATIENCE))
        if self._neural and self._neural.seconds:
            # The first answer includes reading what was written before, for which the keyboard waits.
            computing += self._neural.seconds * self._neural_has_read
            self._neural.seconds, self._neural_has_read = 0.0, True
        if frame is None:
            return None
        self.time += (1 + int(self.charges_computing * computing * FRAME_RATE)) / FRAME_RATE
        if frame.marker:
            self._amplifier.see(self.time, frame.marker)
            self._recorder.write_event(self.time, frame.marker)
            if isinstance(frame.marker, Flicker):
                self.logic.flicker_began(frame.marker, self.time)
        if round(self.time * FRAME_RATE) % FRAMES_PER_CHUNK == 0 and (chunk := self._amplifier.chunk(self.time)):
            self._recorder.write(self._timeline.add(self._tamper(chunk)))
        self._work(self.logic.advance)
        return frame

    def _work(self, job, *arguments):
        began = time.thread_time()
        job(*arguments)
        if self.charges_computing:
            self._worker_busy_until = max(self._worker_busy_until, self.time) + time.thread_time() - began

    def stop(self):
        self.inbox.append(Command("stop"))

    def finish(self):
        """Run to the end, and return the session."""
        try:
            while self.step():
                pass
        finally:
            self._recorder.close()
            self._texts.close(self.machine.finished)
        self.session.update(status="finished", results=self.session.results().to_json())
        return self.session
