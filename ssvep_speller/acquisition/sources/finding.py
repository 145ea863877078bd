"""What this computer can see that may be a headset. Nothing is opened or connected to."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal

from ssvep_speller.acquisition.sources.lsl.discovery import is_sampled, visible_streams
from ssvep_speller.config.address import with_option

_LISTEN_SECONDS = 1.0
# By the USB numbers of their dongles' chips. Other devices use the same chips, so a match is only likely.
_DONGLES = {(0x0403, 0x6015): ("cyton", "OpenBCI Cyton"), (0x2458, 0x0001): ("ganglion", "OpenBCI Ganglion")}


@dataclass(frozen=True)
class FoundSource:
    """`address` is for `--source`, and empty for a serial port that no board is known by."""

    kind: Literal["board", "stream", "port"]
    title: str
    address: str = ""
    port: str = ""


def serial_ports() -> list[FoundSource]:
    """Those that look like a board's dongle come first."""
    from serial.tools.list_ports import comports

    found = []
    for port in sorted(comports()):
        if dongle := _DONGLES.get((port.vid or 0, port.pid or 0)):
            address = with_option(f"brainflow:{dongle[0]}", "serial_port", port.device)
            found.append(FoundSource("board", f"Probably an {dongle[1]}, on {port.device}", address, port.device))
        else:
            found.append(FoundSource("port", f"Serial port {port.device} ({port.description})", port=port.device))
    return sorted(found, key=lambda source: source.kind)


def lsl_streams() -> list[FoundSource]:
    """Those that carry samples. Namesakes are addressed by their source IDs."""
    streams = [stream for stream in visible_streams(_LISTEN_SECONDS) if is_sampled(stream)]
    names = Counter(stream.name() for stream in streams)

    def found(stream: Any) -> FoundSource:
        name = stream.source_id() if names[stream.name()] > 1 and stream.source_id() else stream.name()
        facts = f"{stream.type()}, {stream.channel_count()} channels at {stream.nominal_srate():g} Hz"
        return FoundSource("stream", f"LSL stream {stream.name()} ({facts}, on {stream.hostname()})", f"lsl:{name}")

    return list(map(found, streams))
