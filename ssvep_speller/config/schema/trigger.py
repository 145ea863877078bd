"""Settings for hardware triggers."""

from typing import Literal

from pydantic import Field

from ssvep_speller.config.schema.base import Section


class TriggerSettings(Section):
    kind: Literal["none", "triggerbox", "serial", "parallel"] = "none"
    """What sends a code to the amplifier at each onset: Neuracle's TriggerBox, or a plain serial or parallel port."""
    port: str = ""
    """Serial port (`COM3`, `/dev/ttyUSB0`), or parallel port (`0x378` on Windows, `/dev/parport0` on Linux)."""
    baud: int = Field(115200, ge=300, le=4_000_000)
    """Speed of a plain serial port."""
    pulse: float = Field(0.01, ge=0, le=0.15)
    """Least seconds before a plain port returns to 0. With 0 it never does, for boxes that end pulses themselves."""
