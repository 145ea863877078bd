"""Settings for hardware triggers."""

from typing import Literal

from ssvep_speller.config.schema.base import Section


class TriggerSettings(Section):
    kind: Literal["none", "triggerbox", "serial", "parallel"] = "none"
    """What sends a code to the amplifier at each onset."""
    port: str = ""
    """Serial port, or the parallel port's device or address."""
