"""Hardware triggers: a code sent at the flip, which the amplifier stamps onto one of its samples."""

import ctypes
import ctypes.util
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Protocol

import serial

from ssvep_speller.config.schema.trigger import TriggerSettings
from ssvep_speller.core.errors import InputError, SpellerError

_INPOUT = "inpoutx64.dll"
_BOX_BAUD = 115200
_BOX_EVENT = b"\x01\xe1\x01\x00"
_BOX_ERROR = b"\x01\x83\x01\x00"
# Requests of Linux's ppdev driver.
_PPCLAIM, _PPWDATA, _PPDATADIR = 0x708B, 0x40017086, 0x40047090
# A parallel port's registers, from its address, and their bits.
_CONTROL_REGISTER, _INPUT_BIT = 2, 0b0010_0000
_MODE_REGISTER, _MODE_BITS, _BYTE_MODE = 0x402, 0b1110_0000, 0b0010_0000


class Port(Protocol):
    """Eight output lines. Failures are `OSError`s, and no call waits."""

    def write(self, code: int) -> None: ...

    def drain(self) -> None: ...

    def close(self) -> None: ...


class Trigger:
    """Sends codes from the drawing loop, so it neither waits nor raises for the hardware.

    Attributes:
        problem: Set once the port has failed. Onsets then come from the LSL markers alone.
    """

    def __init__(self, port: Port | None, pulse: float = 0.0, clock: Callable[[], float] = time.perf_counter) -> None:
        self.problem: str | None = None
        self._port = port
        self._pulse = pulse
        self._clock = clock
        self._pulse_end: float | None = None
        if pulse:
            self._write(0)

    def send(self, code: int) -> None:
        """Send a code from 1 to 255. Call it at the flip."""
        if not 1 <= code <= 255:
            raise InputError(f"Trigger code {code} does not fit in a byte. Use 1 to 255.")
        self._end_pulse()
        self._write(code)
        if self._pulse:
            self._pulse_end = self._clock() + self._pulse

    def tick(self) -> None:
        """End a pulse that is due and discard replies. Call it on every later frame."""
        if self._pulse_end is not None and self._clock() >= self._pulse_end:
            self._end_pulse()
        self._attempt(lambda port: port.drain())

    def close(self) -> None:
        """Leave the lines at 0 and release the port."""
        self._end_pulse()
        port, self._port = self._port, None
        if port is not None:
            with suppress(OSError):
                port.close()

    def _end_pulse(self) -> None:
        if self._pulse_end is not None:
            self._pulse_end = None
            self._write(0)

    def _write(self, code: int) -> None:
        self._attempt(lambda port: port.write(code))

    def _attempt(self, action: Callable[[Port], None]) -> None:
        if self._port is None or self.problem is not None:
            return
        try:
            action(self._port)
        except OSError as error:
            self.problem = f"The trigger port failed ({error}). Onsets now come from markers; check its cable."


def open_trigger(settings: TriggerSettings) -> Trigger:
    """The trigger that the settings name. For kind `none` it does nothing."""
    if settings.kind == "none":
        return Trigger(None)
    if not settings.port:
        raise InputError(f"trigger.kind is {settings.kind}, so set trigger.port too. `speller doctor` lists ports.")
    try:
        if settings.kind == "triggerbox":
            return Trigger(_TriggerBox(settings.port, _BOX_BAUD))
        port = _SerialPort(settings.port, settings.baud) if settings.kind == "serial" else _ParallelPort(settings.port)
    except (OSError, ValueError) as error:
        raise SpellerError(
            f"Cannot open {settings.port} as a {settings.kind} trigger port ({error}). Check trigger.port, your "
            "permission to use it, and that no other program holds it. `speller doctor` lists serial ports."
        ) from error
    return Trigger(port, settings.pulse)


class _SerialPort:
    """One raw byte is the code."""

    def __init__(self, name: str, baud: int) -> None:
        self._serial = serial.Serial(name, baud, timeout=0, write_timeout=0, exclusive=True)

    def write(self, code: int) -> None:
        self._send(bytes([code]))

    def drain(self) -> None:
        self._receive()

    def close(self) -> None:
        self._serial.close()

    def _send(self, data: bytes) -> None:
        # pyserial spins on a full buffer, even when told not to wait; a late code would be a wrong onset anyway.
        if sys.platform != "win32":
            os.write(self._serial.fileno(), data)
        else:
            self._serial.write(data)

    def _receive(self) -> bytes:
        return self._serial.read(self._serial.in_waiting)


class _TriggerBox(_SerialPort):
    """Neuracle's box makes its own pulses. Some models answer each event and some never do."""

    _recent = b""

    def write(self, code: int) -> None:
        self._send(_BOX_EVENT + bytes([code]))

    def drain(self) -> None:
        replies = self._recent + self._receive()
        self._recent = replies[-len(_BOX_ERROR) :]
        if (reason := replies.partition(_BOX_ERROR)[2]) and reason[0]:
            raise OSError(f"the TriggerBox refused a code with error {reason[0]}")


def _inpout_library() -> str:
    """Given a bare name, Python looks only in its own folder and the system's."""
    found = ctypes.util.find_library(_INPOUT) or _INPOUT
    return str(Path(found).resolve()) if Path(found).is_file() else _INPOUT


class _ParallelPort:
    """The data lines, through InpOut on Windows and ppdev on Linux."""

    def __init__(self, name: str) -> None:
        if sys.platform == "win32":
            self._address = int(name, 16)
            try:
                self._driver = ctypes.WinDLL(_inpout_library())
            except OSError as error:
                raise OSError(f"the InpOut driver, {_INPOUT}, is neither on PATH nor in the working folder") from error
            if not self._driver.IsInpOutDriverOpen():
                raise OSError("the InpOut driver must be run once as administrator")
            # Another program may have left the port as an input, and then it sends nothing.
            for register, mask, bits in ((_MODE_REGISTER, _MODE_BITS, _BYTE_MODE), (_CONTROL_REGISTER, _INPUT_BIT, 0)):
                place = self._address + register
                self._driver.Out32(place, self._driver.Inp32(place) & 0xFF & ~mask | bits)
        else:
            self._descriptor = os.open(name, os.O_RDWR | os.O_NOCTTY)
            try:
                self._request(_PPCLAIM)
                self._request(_PPDATADIR, bytes(4))
            except OSError:
                self.close()
                raise

    def write(self, code: int) -> None:
        if sys.platform == "win32":
            self._driver.Out32(self._address, code)
        else:
            self._request(_PPWDATA, bytes([code]))

    def drain(self) -> None:
        """A parallel port does not answer."""

    def close(self) -> None:
        if sys.platform != "win32":
            os.close(self._descriptor)

    if sys.platform != "win32":

        def _request(self, request: int, argument: bytes = b"") -> None:
            import fcntl

            fcntl.ioctl(self._descriptor, request, argument)
