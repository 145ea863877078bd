"""The acquisition thread: it reads a source, records what comes, and reconnects when nothing does."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

from ssvep_speller.acquisition.accepting import check_limits, reordered, rows_as_before
from ssvep_speller.acquisition.batching import BatchReader
from ssvep_speller.acquisition.first_look import FirstLook
from ssvep_speller.acquisition.health import Health
from ssvep_speller.acquisition.onsets import Onset
from ssvep_speller.acquisition.publisher import Publisher
from ssvep_speller.acquisition.rate import RateMeter, RateVerdict
from ssvep_speller.acquisition.recording.recorder import Recorder
from ssvep_speller.acquisition.sources.interface import Chunk, Source, SourceInfo, SourceUnavailable
from ssvep_speller.acquisition.timeline import Timeline
from ssvep_speller.config.schema.headset import HeadsetSettings
from ssvep_speller.core import channels as channel_names
from ssvep_speller.core import lsl
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Note

STALL_SECONDS = 3.0
_READ_SECONDS = 0.1
_OPEN_SECONDS = 5.0
_RETRY_SECONDS = 0.25


class Acquirer:
    """Owns a source. `on_samples` is called from the thread after each chunk and each change of health.

    `triggered` says that a hardware trigger is sent at each onset, so that the operator is told if none arrives.

    Attributes:
        awaited: The count of samples that someone waits for. Until then they may be read in batches.
        connected_at: On the monotonic clock.
        reconnect_timeout: Seconds to wait for the source when it is next lost. It may be infinite.
    """

    _stated: SourceInfo
    _look: FirstLook
    _meter: RateMeter

    def __init__(
        self,
        source: Source,
        settings: HeadsetSettings,
        on_samples: Callable[[], None] = lambda: None,
        triggered: bool = False,
    ) -> None:
        self.awaited: int | None = None
        self.connected_at = 0.0
        self.reconnect_timeout = settings.reconnect_timeout
        self._source = source
        self._settings = settings
        self._on_samples = on_samples
        self._triggered = triggered
        self._started: Timeline | None = None
        self._rows: list[int] | None = None
        self._recorder: Recorder | None = None
        self._publisher: Publisher | None = None
        self._state = Health(connected=False, message="Not connected yet.")
        self._notes: deque[str] = deque(maxlen=100)
        self._stopping = threading.Event()
        self._handed_over = threading.Event()
        self._thread = threading.Thread(target=self._run, name="acquisition", daemon=True)

    def start(
        self,
        recorder_for: Callable[[SourceInfo], Recorder] | None = None,
        look_seconds: float = 0.0,
        earlier_rate: float | None = None,
    ) -> SourceInfo:
        """Wait for the source, then acquire. The recorder gets every sample; its maker closes it after `stop`.

        Args:
            look_seconds: How long the true rate and the unit may take to show. With 0 they are taken as stated.
                A rate that does not show in that time is taken as stated too, with a note.
            earlier_rate: Of the recording that is to be continued.
        """
        try:
            self._look = self._look_first(look_seconds, earlier_rate, insist=recorder_for is not None)
            info = self._look.info
            self._meter = RateMeter(info.sampling_rate)
            if self._settings.simulated:
                info = replace(info, origin="simulated")
            if self._settings.publish:
                self._publisher = Publisher(self._settings.publish, info)
                self._notes.extend(filter(None, [lsl.about_older_clients()]))
            self._recorder = recorder_for(info) if recorder_for else None
            first = self._recorder.count if self._recorder else 0
            self._started = Timeline(info, self._settings.photodiode, first, self._triggered)
            self._started.notes.extend(self._look.notes)
        except BaseException:
            self._release()
            raise
        self._state = Health(connected=True)
        self._thread.start()
        # Whoever asks next must find all that the look read.
        self._handed_over.wait(_OPEN_SECONDS)
        return info

    def stop(self) -> None:
        """End the thread and release the device."""
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(2 * _OPEN_SECONDS)

    @property
    def count(self) -> int:
        """Samples so far, which is the number of columns in the recording."""
        return self._started.count if self._started else 0

    @property
    def eeg_channels(self) -> tuple[str, ...]:
        """The source's electrodes, and whatever else the settings decode from, without the photodiode."""
        info = self._timeline.info
        wanted = {*info.electrodes, *channel_names.shared(info.channels, self._settings.channels)}
        wanted -= set(channel_names.shared(info.channels, [self._settings.photodiode]))
        return tuple(name for name in info.channels if name in wanted)

    def read(self, start: int, stop: int, channels: Sequence[str] | None = None) -> Floats:
        """(channels, stop - start) exactly as recorded; NaN where lost, at a gap, still to come or long gone."""
        return self._timeline.read(start, stop, channels)

    def onset(self, time: float, code: int) -> Onset | None:
        """The onset for a flicker marker. None means: ask again after more samples."""
        return self._timeline.onset(time, code)

    def has_gap(self, start: int, stop: int) -> bool:
        return self._timeline.has_gap(start, stop)

    def rate_verdict(self) -> RateVerdict:
        """On the rate in use, from all samples since the last gap."""
        with self._timeline.lock:
            return self._meter.verdict(self._timeline.info.sampling_rate)

    def health(self) -> Health:
        timeline = self._started
        if timeline is None:
            return self._state
        return replace(
            self._state,
            measured_rate=timeline.measured_rate,
            received_samples=timeline.received,
            lost_samples=timeline.lost,
            repeated_samples=timeline.repeated,
            gaps=timeline.gaps,
            triggers=timeline.triggers,
            impedances=timeline.impedances,
        )

    def take_notes(self) -> list[str]:
        """What the operator should be told since the last call. It is in the recording already."""
        return [self._notes.popleft() for _ in range(len(self._notes))]

    @property
    def _timeline(self) -> Timeline:
        if self._started is None:
            raise SpellerError("Acquisition has not started.")
        return self._started

    def _look_first(self, seconds: float, earlier_rate: float | None, insist: bool) -> FirstLook:
        since, timeout = time.monotonic(), self._settings.connect_timeout
        while True:
            self._stated = self._connect(since, timeout, "connect_timeout")
            self.connected_at = time.monotonic()
            check_limits(self._stated)
            if self._settings.photodiode:
                channel_names.find(self._stated.channels, [self._settings.photodiode])
            look = FirstLook(self._stated)
            # What is made here runs on this computer's clock.
            if not seconds or self._settings.address.generated:
                return look
            look.look(self._source, seconds, STALL_SECONDS, self._stopping.is_set)
            if earlier_rate:
                look.keep_rate(earlier_rate)
            if not insist:
                return look
            if (refusal := look.refusal()) is None:
                look.note_unknown_rate()
                return look
            if not isinstance(refusal, SourceUnavailable):
                raise refusal
            if time.monotonic() - since >= timeout:
                raise _gave_up(refusal, timeout, "connect_timeout")
            self._source.close()
            self._stopping.wait(_RETRY_SECONDS)

    def _connect(self, since: float, timeout: float, setting: str) -> SourceInfo:
        while not self._stopping.is_set():
            try:
                return self._source.open(min(max(since + timeout - time.monotonic(), 1.0), _OPEN_SECONDS))
            except SourceUnavailable as error:
                self._source.close()
                if time.monotonic() - since >= timeout:
                    raise _gave_up(error, timeout, setting) from error
                if self._started is None:
                    self._state = Health(connected=False, message=str(error))
                self._stopping.wait(_RETRY_SECONDS)
        raise SourceUnavailable("Stopped while waiting for the source.")

    def _run(self) -> None:
        fatal = None
        try:
            self._acquire()
        except SpellerError as error:
            fatal = error
        except Exception as error:
            fatal = SpellerError(f"Acquisition failed with {type(error).__name__}: {error}. Please report this.")
            fatal.__cause__ = error
        finally:
            self._release()
            if self._stopping.is_set():
                self._state = Health(connected=False, message="Acquisition has stopped.")
            else:
                self._state = Health(connected=False, message=str(fatal), fatal=fatal)
        self._on_samples()

    def _acquire(self) -> None:
        lost_at = timeout = 0.0
        while True:
            try:
                return self._read_until_stopped()
            except SourceUnavailable as error:
                self._source.close()
                if self._state.connected:
                    lost_at, timeout = time.monotonic(), self.reconnect_timeout
                    self._state = Health(connected=False, message=f"{error} Reconnecting.")
                    self._timeline.interrupt()
                    self._on_samples()
                elif time.monotonic() - lost_at >= timeout:
                    raise _gave_up(error, timeout, "reconnect_timeout") from error
            self._stopping.wait(_RETRY_SECONDS)
            self._rows = rows_as_before(self._connect(lost_at, timeout, "reconnect_timeout"), self._stated)

    def _read_until_stopped(self) -> None:
        silence, reader = 0.0, BatchReader(self._source, self._spare_seconds)
        try:
            while (held := self._look.take()) is not None:
                self._take(held, 0.0)
        finally:
            self._handed_over.set()
        while not self._stopping.is_set():
            began = time.monotonic()
            chunk = reader.read(_READ_SECONDS)
            if chunk is not None:
                self._take(reordered(chunk, self._rows), silence)
            if chunk is not None and chunk.samples.size:
                silence = 0.0
                continue
            # Time for which this process itself was held up says nothing about the source.
            silence += min(time.monotonic() - began, 2 * _READ_SECONDS)
            if silence >= STALL_SECONDS:
                raise SourceUnavailable(
                    f"{self._timeline.info.name} has sent no EEG for {STALL_SECONDS:g} s. "
                    "Check the amplifier, its battery and its software."
                )

    def _spare_seconds(self) -> float:
        awaited = self.awaited
        return math.inf if awaited is None else self._timeline.seconds_until(awaited, lsl.now())

    def _take(self, chunk: Chunk, silence: float) -> None:
        timeline = self._timeline
        # Nobody can read samples that the recorder lacks, so no event is ever written ahead of its EEG.
        with timeline.lock:
            gaps = timeline.gaps
            timed = timeline.add(self._look.corrected(chunk), silence)
            if timeline.gaps > gaps:
                self._meter = RateMeter(timeline.info.sampling_rate)
            self._meter.add(chunk)
            if self._recorder:
                self._recorder.write(timed)
        if chunk.samples.size and (not self._state.connected or self._state.provisional != chunk.provisional):
            self._state = Health(connected=True, provisional=chunk.provisional)
        notes = [timeline.notes.popleft() for _ in range(len(timeline.notes))]
        self._notes.extend(notes)
        self._on_samples()
        if self._publisher:
            self._publisher.push(timed)
        if self._recorder:
            for note in notes:
                self._recorder.write_event(chunk.time, Note(text=note))

    def _release(self) -> None:
        self._publisher = None
        self._source.close()


def _gave_up(error: SourceUnavailable, timeout: float, setting: str) -> SpellerError:
    return SourceUnavailable(f"{error} Gave up after {timeout:g} s (headset.{setting}).")
