"""A run's end of the console. The run only leaves notes here; threads of the link do all that can block."""

import multiprocessing
import signal
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing.process import BaseProcess

from ssvep_speller.acquisition.acquirer import Acquirer
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.app.console.messages import (
    HISTORY_SECONDS,
    ConsoleEvent,
    ConsoleSetup,
    ConsoleUpdate,
    DecodingFrom,
    StatusLine,
    StreamHealth,
    TrialStart,
)
from ssvep_speller.app.live.messages import Command, ConsoleHasFocus
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core import channels as channel_names
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.events import Discard, TrialRecord
from ssvep_speller.core.pipes import Connection
from ssvep_speller.core.priority import lower_priority

_FRAME_SECONDS = 0.05
_CLOSE_SECONDS = 2.0
# Hours of trials, kept for a console that has stopped reading.
_MOST_EVENTS = 20_000


class ConsoleLink:
    """Starts the console's process and feeds it. The console may freeze or die at any time, unnoticed.

    `on_command` is called on a thread of the link. None means that there is no run to command.
    """

    def __init__(
        self,
        acquirer: Acquirer,
        info: SourceInfo,
        layout: Layout,
        channels: Sequence[str],
        on_command: Callable[[Command | ConsoleHasFocus], None] | None,
        settings: Settings,
    ) -> None:
        self._acquirer = acquirer
        self._on_command = on_command
        # A photodiode is no electrode, and would be rated as a bad one.
        self._rows = channel_names.find(info.channels, acquirer.eeg_channels)
        info = replace(info, channels=acquirer.eeg_channels)
        self._setup = ConsoleSetup(info, layout, tuple(channels), settings, has_run=on_command is not None)
        self._lock = threading.Lock()
        self._events: deque[ConsoleEvent] = deque(maxlen=_MOST_EVENTS)
        self._evidence: Floats | None = None
        self._closing = threading.Event()
        self.process: BaseProcess | None = None
        self._thread = threading.Thread(target=self._serve, name="console link", daemon=True)
        self._thread.start()

    def trial_started(self, onset_sample: int, cue: int | None, labels: Sequence[str] = ()) -> None:
        with self._lock:
            self._events.append(TrialStart(onset_sample, cue, tuple(labels)))
            self._evidence = None

    def evidence(self, probabilities: Floats) -> None:
        """(targets + 1,) probabilities of the trial under way, the last for no key."""
        with self._lock:
            self._evidence = probabilities.copy()

    def trial_ended(self, record: TrialRecord) -> None:
        self.tell(record)

    def trials_discarded(self, discard: Discard) -> None:
        self.tell(discard)

    def decoding_from(self, channels: Sequence[str], excluded: Sequence[str] = ()) -> None:
        self.tell(DecodingFrom(tuple(channels), tuple(excluded)))

    def status(self, text: str) -> None:
        self.tell(StatusLine(text))

    def tell(self, event: ConsoleEvent) -> None:
        with self._lock:
            self._events.append(event)

    def wait(self, timeout: float) -> bool:
        """Whether the console has gone, after waiting that many seconds for it to go."""
        self._thread.join(timeout)
        return not self._thread.is_alive()

    def close(self) -> None:
        """End the console, in whatever state it is."""
        self._closing.set()
        # The console holds nothing worth saving, and a frozen one would not answer a request.
        if self.process is not None:
            self.process.kill()
        self.wait(_CLOSE_SECONDS)

    def _serve(self) -> None:
        context = multiprocessing.get_context("spawn")
        # Two one-way pipes, so that a command gets through while a frame is stuck.
        their_frames, frames = context.Pipe(duplex=False)
        commands, their_commands = context.Pipe(duplex=False)
        process = context.Process(target=_console, args=(their_frames, their_commands), name="console", daemon=True)
        with suppress(OSError), frames:
            with their_frames, their_commands:
                process.start()
            self.process = process
            threading.Thread(target=self._listen, args=(commands,), name="console commands", daemon=True).start()
            self._feed(frames)
        if self.process is not None:
            if self._closing.is_set():
                process.kill()
            process.join(_CLOSE_SECONDS)

    def _feed(self, frames: Connection) -> None:
        history = round(HISTORY_SECONDS * self._setup.info.sampling_rate)
        sent = 0
        frames.send(self._setup)
        while not self._closing.wait(_FRAME_SECONDS):
            with self._lock:
                events, evidence = tuple(self._events), self._evidence
                self._events.clear()
                self._evidence = None
            count, health = self._acquirer.count, self._acquirer.health()
            impedances = None if health.impedances is None else health.impedances[self._rows]
            stream = StreamHealth(health.message, health.measured_rate, health.lost_samples, impedances)
            samples = self._acquirer.read(max(sent, count - history), count)[self._rows]
            frames.send(ConsoleUpdate(samples, count, stream, events, evidence))
            sent = count

    def _listen(self, commands: Connection) -> None:
        with suppress(EOFError, OSError), commands:
            while not self._closing.is_set():
                if commands.poll(_CLOSE_SECONDS):
                    command = commands.recv()
                    if self._on_command is not None:
                        self._on_command(command)


def _console(frames: Connection, commands: Connection) -> None:
    # Ctrl+C is for the run, which then closes its console. Drawing the keyboard comes before anything here.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    lower_priority()
    from ssvep_speller.app.console.process import show_console

    show_console(frames, commands)
