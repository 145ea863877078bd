"""The worker process: it acquires, records and decodes, so that the renderer only has to draw."""

import gc
import os
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial

from ssvep_speller.acquisition.acquirer import Acquirer
from ssvep_speller.acquisition.check import SignalCheck, check_signal
from ssvep_speller.acquisition.first_look import LOOK_SECONDS
from ssvep_speller.acquisition.quality import assess
from ssvep_speller.acquisition.recording.recorder import Recorder
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.acquisition.sources.opening import open_source
from ssvep_speller.app.console.link import ConsoleLink
from ssvep_speller.app.live.messages import (
    CLOSING_SECONDS,
    NOT_CLOSED,
    BlockBegins,
    Command,
    ConsoleHasFocus,
    Contact,
    ContactAccepted,
    Fault,
    Finish,
    FromWorker,
    ToWorker,
    WorkerConfig,
    WorkerFailed,
    WorkerStarted,
)
from ssvep_speller.app.live.worker.fits import Fitted
from ssvep_speller.app.live.worker.logic import WorkerLogic, WorkerOutputs
from ssvep_speller.app.live.worker.stored_data import describe_stored, stored_data
from ssvep_speller.app.live.worker.watch import ConnectionWatch
from ssvep_speller.calibration.rerun import restore_calibration
from ssvep_speller.calibration.session_model import SessionModel, session_setup
from ssvep_speller.calibration.source_data import SourceData
from ssvep_speller.core import lsl
from ssvep_speller.core.channels import occipital
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import InputError, SpellerError, describe
from ssvep_speller.core.events import Flicker, Note, parse_event
from ssvep_speller.core.pipes import Connection
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session

_CHECK_SECONDS = 2.0
_MARKERS_TIMEOUT = 20.0
_ORPHAN_SECONDS = 8.0
_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class _FlickerMarker:
    marker: Flicker
    time: float


_Message = ToWorker | Command | ConsoleHasFocus | Fitted | _FlickerMarker


def work(config: WorkerConfig, pipe: Connection) -> None:
    """Run until told to finish, or until the renderer is gone."""
    # Ctrl-C reaches every process of the terminal; the renderer ends the run in good order.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A fit in the background must not keep samples waiting for Python's usual 5 ms.
    sys.setswitchinterval(0.001)
    worker = _Worker(config, pipe)
    try:
        with ExitStack() as stack:
            worker.run(stack)
    except Exception as error:
        worker.fail(error)
    # All is on disk. A fit may still be running, and nobody wants its result.
    os._exit(0)


class _Worker:
    def __init__(self, config: WorkerConfig, pipe: Connection) -> None:
        self._config = config
        self._pipe = pipe
        self._sending = threading.Lock()
        self._inbox: queue.SimpleQueue[_Message | None] = queue.SimpleQueue()
        self._jobs: queue.SimpleQueue[Callable[[], Fitted | None]] = queue.SimpleQueue()
        self._session = Session(config.session_folder)
        self._serving = False
        self._start_thread(self._listen)

    def run(self, stack: ExitStack) -> None:
        config, settings = self._config, self._config.settings
        earlier = self._session.recording() if config.resumed else None
        source = open_source(config.source, settings.headset)
        acquirer = Acquirer(source, settings.headset, self._wake, triggered=settings.trigger.kind != "none")
        recorders: list[Recorder] = []

        def recorder_for(info: SourceInfo) -> Recorder:
            recorders.append(Recorder(self._session.recording_path, info))
            stack.callback(recorders[0].close)
            return recorders[0]

        earlier_rate = None if earlier is None else earlier.info.sampling_rate
        info = acquirer.start(recorder_for, LOOK_SECONDS, earlier_rate)
        stack.callback(acquirer.stop)
        recorder = recorders[0]
        self._follow_markers(recorder)
        # The name is for other programs to follow our markers by. Publishing EEG brings the same advice.
        if settings.lsl.name and not settings.headset.publish and (advice := lsl.about_older_clients()):
            self._send(Note(text=advice))
        source_data = self._stored_data(info)
        if config.check_contact and not self._show_contact(acquirer, info):
            return
        check = self._check_signal(acquirer, recorder, info)
        channels, mains = check.usable, check.mains_hz
        if earlier is not None and self._session.info.channels:
            mains = self._session.info.mains
        setup = session_setup(settings, self._session.layout, info.channels, info.sampling_rate, mains)
        model = SessionModel(setup, source_data.epochs, source_data.calibration, source_data.of_steps)
        if earlier is not None:
            restore_calibration(model, self._session, earlier)
            earlier = None
        console = None
        if config.console:
            console = ConsoleLink(acquirer, info, self._session.layout, channels, self._inbox.put, settings)
            stack.callback(console.close)
        self._send(WorkerStarted(info, channels, mains, source_data.skipped))
        outputs = WorkerOutputs(
            self._send,
            lambda event: recorder.write_event(lsl.now(), event),
            self._jobs.put,
            console,
            partial(self._say_what_is_used, source_data),
        )
        logic = WorkerLogic(
            acquirer, info, model, outputs, channels, tuple(name for name in check.chosen if name not in channels)
        )
        gc.freeze()
        self._start_thread(self._do_jobs)
        watch = ConnectionWatch(acquirer, info, lsl.now(), watch_rate=not settings.headset.address.generated)
        self._serve(logic, acquirer, recorder, watch)

    def fail(self, error: Exception) -> None:
        failure = (InputError if isinstance(error, InputError) else SpellerError)(describe(error))
        failure.add_note("In the worker:\n" + "".join(traceback.format_exception(error)))
        self._send(WorkerFailed(failure))

    def _serve(self, logic: WorkerLogic, acquirer: Acquirer, recorder: Recorder, watch: ConnectionWatch) -> None:
        faults, self._serving = {Fault("no_eeg", None), Fault("no_disk", None)}, True
        while True:
            message = None
            with suppress(queue.Empty):
                message = self._inbox.get(timeout=_POLL_SECONDS)
            match message:
                case Finish():
                    return
                case _FlickerMarker():
                    logic.flicker_began(message.marker, message.time)
                case Command(action="exclude_channel", channel=str(channel)):
                    logic.leave_out(channel, "excluded by the operator")
                case Command(action="include_channel", channel=str(channel)):
                    logic.include(channel)
                case Command(action="note"):
                    logic.note(message.text)
                case Command() | ConsoleHasFocus():
                    self._send(message)
                case BlockBegins():
                    acquirer.reconnect_timeout = message.reconnect_timeout
                    logic.handle(message)
                case None:
                    pass
                case _:
                    logic.handle(message)
            logic.advance()
            acquirer.awaited = logic.awaited
            for text in watch.news(lsl.now()):
                self._tell(recorder, text)
            for text in acquirer.take_notes():
                self._send(Note(text=text))
            health = acquirer.health()
            if health.fatal:
                raise health.fatal
            before = faults
            faults = {Fault("no_eeg", None if health.connected else health.message), Fault("no_disk", recorder.problem)}
            for fault in faults - before:
                self._send(fault)
            if not health.connected:
                logic.spoil_all("the EEG stopped")

    def _stored_data(self, info: SourceInfo) -> SourceData:
        config, library = self._config, Library(self._config.library_folder)
        return stored_data(
            library,
            self._session,
            info,
            config.source_data,
            config.requirements,
            config.earlier_replay,
            lambda text: self._send(Note(text=text)),
        )

    def _say_what_is_used(self, found: SourceData, calibration: Epochs | None, used: Mapping[str, int]) -> None:
        note = Note(text=describe_stored(found, self._session, self._config.requirements[0], calibration, used))
        self._send(note)
        # Through the main thread, since the recording may be closed by the time that a job ends.
        self._inbox.put(note)

    def _show_contact(self, acquirer: Acquirer, info: SourceInfo) -> bool:
        """Until the operator accepts it and the signal check would pass. False if the run ends first."""
        headset, accepted = self._config.settings.headset, False
        chosen = replace(info, channels=occipital(acquirer.eeg_channels, headset.channels))
        while not (accepted and check_signal(acquirer, info, headset, _CHECK_SECONDS).usable):
            time.sleep(_POLL_SECONDS)
            messages = [self._inbox.get() for _ in range(self._inbox.qsize())]
            if Finish() in messages:
                return False
            accepted |= ContactAccepted() in messages
            if fatal := (health := acquirer.health()).fatal:
                raise fatal
            stop = acquirer.count
            # The last samples of a lost source say nothing about its electrodes now.
            length = min(round(_CHECK_SECONDS * info.sampling_rate), health.received_samples) * health.connected
            quality = assess(acquirer.read(stop - length, stop, chosen.channels), chosen)
            states = tuple((channel.name, channel.state) for channel in quality.channels)
            self._send(Contact(states, len(quality.unusable) < len(states)))
        return True

    def _check_signal(self, acquirer: Acquirer, recorder: Recorder, info: SourceInfo) -> SignalCheck:
        """That of the run's channels. Those of its steps must pass too."""
        headset = self._config.settings.headset
        choices = [headset.model_copy(update={"channels": channels}) for channels in self._config.step_channels]
        checks = [check_signal(acquirer, info, choice, _CHECK_SECONDS) for choice in (headset, *choices)]
        for check in checks:
            if not check.usable:
                raise SpellerError(f"No channel carries EEG. {' '.join(check.warnings)} `speller check` shows more.")
        warnings = dict.fromkeys(text for check in checks for text in check.warnings)
        chosen = {name for check in checks for name in check.chosen}
        for text in warnings or [f"Signal check: all {len(chosen)} channels are good."]:
            self._tell(recorder, text)
        return checks[0]

    def _tell(self, recorder: Recorder, text: str) -> None:
        recorder.write_event(lsl.now(), Note(text=text))
        self._send(Note(text=text))

    def _follow_markers(self, recorder: Recorder) -> None:
        pylsl = lsl.pylsl()
        streams = pylsl.resolve_byprop("uid", self._config.markers, 1, _MARKERS_TIMEOUT)
        if not streams:
            raise SpellerError(
                "The speller's own markers were not found over LSL. Allow loopback in the firewall, and close "
                "other LSL programs if dozens of streams are open."
            )
        inlet = pylsl.StreamInlet(streams[0], recover=False)
        inlet.open_stream(_MARKERS_TIMEOUT)

        def follow() -> None:
            with suppress(pylsl.util.LostError):
                while True:
                    sample, stamp = inlet.pull_sample(1.0)
                    if sample and (marker := parse_event(sample[0])):
                        if isinstance(marker, Flicker):
                            self._inbox.put(_FlickerMarker(marker, stamp))
                        recorder.write_event(stamp, marker)

        self._start_thread(follow)

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            while not isinstance(message := self._pipe.recv(), Finish):
                self._inbox.put(message)
        self._inbox.put(Finish())
        # Before the first trial the main thread may be waiting for a device, and there is nothing to lose.
        time.sleep(CLOSING_SECONDS if self._serving else _ORPHAN_SECONDS)
        if self._serving:
            self.fail(SpellerError(NOT_CLOSED))
        os._exit(1)

    def _do_jobs(self) -> None:
        while True:
            self._inbox.put(self._jobs.get()())

    def _start_thread(self, target: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                target()
            except Exception as error:
                self.fail(error)

        threading.Thread(target=guarded, daemon=True).start()

    def _wake(self) -> None:
        if self._inbox.empty():
            self._inbox.put(None)

    def _send(self, message: FromWorker) -> None:
        with self._sending, suppress(OSError):
            self._pipe.send(message)
