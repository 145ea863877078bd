"""`brainflow:BOARD`: any board that BrainFlow drives."""

import re
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
from brainflow.board_shim import BoardIds, BoardShim
from brainflow.exit_codes import BrainFlowError, BrainFlowExitCodes

from ssvep_speller.acquisition.sources.arrivals import Arrivals
from ssvep_speller.acquisition.sources.brainflow.boards import counting_of, silence_logger
from ssvep_speller.acquisition.sources.brainflow.spec import parse_board
from ssvep_speller.acquisition.sources.counter import GANGLION_2, Findings, SampleCounter, fingerprints
from ssvep_speller.acquisition.sources.finding import serial_ports
from ssvep_speller.acquisition.sources.interface import Chunk, SourceInfo, SourceUnavailable
from ssvep_speller.acquisition.sources.trigger_codes import TriggerEdges, TriggerInput, whole_codes
from ssvep_speller.config.address import SourceAddress
from ssvep_speller.core import lsl
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.channels import shared
from ssvep_speller.core.epochs import Origin
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.roles import trigger_words

_POLL_SECONDS = 0.002  # BrainFlow has no call that waits for data.
_BUFFER_SECONDS = 60
_END_OF_FILE_SECONDS = 2.0
_ORIGINS: dict[int, Origin] = {BoardIds.SYNTHETIC_BOARD: "simulated", BoardIds.PLAYBACK_FILE_BOARD: "replay"}
_CYTON_ANALOG_MODE = "/2"
_MUSE_ADDED_ELECTRODE = "p50"  # The preset of a Muse 2 or S that sends it.
_HOPELESS = (BrainFlowExitCodes.INVALID_ARGUMENTS_ERROR, BrainFlowExitCodes.UNSUPPORTED_BOARD_ERROR)


class _Board(BoardShim):  # type: ignore[misc]
    def __del__(self) -> None:
        """BrainFlow's own would release whichever session has these parameters by then, such as a reconnected one."""


class BrainFlowSource:
    """Chunks are stamped on arrival: BrainFlow's own stamps are arrivals too, on a clock that can be reset.

    A board's analog inputs are called AUX1, AUX2 and so on. The one named as `photodiode` is read too, and so is an
    electrode added to a Muse that `channels` names after the usual four.
    """

    def __init__(self, address: SourceAddress, photodiode: str = "") -> None:
        self._spec = spec = parse_board(address)
        self._name = f"BrainFlow {BoardIds(spec.board).name.lower().removesuffix('_board')}"
        silence_logger()
        with self._errors():
            self._layout: dict[str, Any] = BoardShim.get_board_descr(spec.master)
        rows = self._layout.get("eeg_channels", [])
        if not rows:
            raise InputError(f"{self._name} has no EEG channels. Choose another board.")
        spare = self._layout.get("other_channels", []) if self._layout["name"].startswith("Muse") else []
        added = spare[: max(len(spec.channels) - len(rows), 0)]
        rows = rows + added
        if spec.channels and len(spec.channels) != len(rows):
            raise InputError(f"{self._name} has {len(rows)} EEG channels, but {len(spec.channels)} names are given.")
        names = spec.channels or self._layout.get("eeg_names", "").split(",")
        if len(names) != len(rows) or not all(names):
            names = [f"Ch{number + 1}" for number in range(len(rows))]
        analog = {f"AUX{number + 1}": row for number, row in enumerate(self._layout.get("analog_channels", []))}
        self._rows = dict(zip(names, rows, strict=True))
        self._rows |= {name: analog[name] for name in shared(list(analog), [photodiode])}
        self._commands = spec.commands
        has_mode = any(command.startswith("/") for command in spec.commands)
        if len(self._rows) > len(rows) and BoardIds(spec.board).name.startswith("CYTON") and not has_mode:
            # In any other mode, these bytes of its packets carry the accelerometer.
            self._commands += (_CYTON_ANALOG_MODE,)
        has_preset = any(command.startswith("p") for command in spec.commands)
        if added and re.match("MUSE_[2S]_(BLED_)?BOARD", BoardIds(spec.board).name) and not has_preset:
            self._commands += (_MUSE_ADDED_ELECTRODE,)
        self._board: BoardShim | None = None
        self._chunks: deque[Chunk] = deque()
        self._counter: SampleCounter | None = None
        self._firmware_told = spec.board != spec.master or "fw:2" in spec.parameters.other_info
        self._markers, self._input = TriggerEdges(), TriggerInput()
        self._silence = 0.0

    def open(self, timeout: float) -> SourceInfo:
        self.close()
        with self._errors():
            self._board = board = _Board(self._spec.board, self._spec.parameters)
            board.prepare_session()
            for command in self._commands:
                board.config_board(command)
            rate = self._spec.rate or float(board.get_board_sampling_rate())
            board.start_stream(round(_BUFFER_SECONDS * rate))
        counting = counting_of(self._spec.master)
        self._counter, self._silence = SampleCounter(Arrivals(rate), counting) if counting else None, 0.0
        self._markers, self._input = TriggerEdges(), TriggerInput()
        origin = _ORIGINS.get(self._spec.board, "live")
        return SourceInfo(
            self._name,
            tuple(self._rows),
            rate,
            origin,
            rate_basis="given" if self._spec.rate else "stated" if origin == "live" else "assumed",
            scale_given=self._spec.scale is not None,
        )

    def read(self, timeout: float) -> Chunk | None:
        if self._board is None:
            raise SourceUnavailable(f"{self._name} is not open.")
        deadline = time.monotonic() + timeout
        with self._errors():
            while not self._chunks:
                if self._board.get_board_data_count():
                    self._split(self._board.get_board_data(), lsl.now())
                elif time.monotonic() < deadline:
                    time.sleep(_POLL_SECONDS)
                else:
                    self._notice_end_of_file(timeout)
                    return None
        self._silence = 0.0
        return self._chunks.popleft()

    def close(self) -> None:
        board, self._board = self._board, None
        self._chunks.clear()
        if board is not None:
            with suppress(BrainFlowError):
                board.release_session()

    def _split(self, data: Floats, arrival: float) -> None:
        """Queue (rows, samples) as one chunk for each unbroken run."""
        with np.errstate(over="ignore"):
            samples = (data[list(self._rows.values())] * (self._spec.scale or 1)).astype(np.float32)
        counts = data[self._layout["package_num_channel"]]
        found = self._counter.follow(counts, fingerprints(samples), arrival) if self._counter else Findings()
        for run in found.runs(data.shape[1]):
            triggers = self._triggers(data[:, run.start : run.stop], run.repeated)
            chunk = Chunk(samples[:, run.start : run.stop], arrival, run.lost, triggers, more=run.stop < len(counts))
            self._chunks.append(chunk.as_repeats() if run.repeated else replace(chunk, note=self._about_firmware()))

    def _triggers(self, data: Floats, repeated: bool) -> tuple[tuple[int, int], ...]:
        """A wire's code is repeated with its sample, but BrainFlow gives a marker to just one sample, whichever."""
        if self._layout["name"].startswith("AntNeuro"):
            return () if repeated else self._input(trigger_words(data[self._layout["other_channels"][0]]))
        return self._markers(whole_codes(data[self._layout["marker_channel"]]))

    def _about_firmware(self) -> str:
        if self._firmware_told or not self._counter or self._counter.counting != GANGLION_2:
            return ""
        self._firmware_told = True
        return (
            f"{self._name} counts as firmware 2 does, and BrainFlow misreads that unless it is told. "
            "Add other_info=fw:2 to the source's address."
        )

    def _notice_end_of_file(self, waited: float) -> None:
        """The playback board just falls silent, and reconnecting would play the same EEG again."""
        self._silence += waited
        if self._spec.board == BoardIds.PLAYBACK_FILE_BOARD and self._silence >= _END_OF_FILE_SECONDS:
            raise SpellerError(
                f"{self._spec.parameters.file} has no more samples. If it gave none, check that each line has the "
                f"{self._layout['num_rows']} values of its master_board."
            )

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except BrainFlowError as error:
            if error.exit_code in _HOPELESS and self._spec.lacks_serial_port:
                ports = ", ".join(found.port for found in serial_ports())
                raise InputError(
                    f"{self._name} needs the serial port of its dongle. Choose it under Found in the start window, "
                    "or add it to the source's address, as in brainflow:cyton?serial_port=COM3. "
                    + (f"This computer has {ports}." if ports else "This computer has none: plug in the dongle.")
                ) from error
            if error.exit_code in _HOPELESS:
                raise InputError(
                    f"{self._name} refused its parameters ({error}). Give those that BrainFlow's manual lists for "
                    "this board, as in brainflow:cyton?serial_port=COM3."
                ) from error
            raise SourceUnavailable(
                f"{self._name} does not answer ({error}). Switch it on, check its port or pairing, "
                "and close other programs that use it."
            ) from error
