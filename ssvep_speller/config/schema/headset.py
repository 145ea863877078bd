"""Settings for the source of EEG."""

from typing import Literal

from pydantic import Field

from ssvep_speller.config.address import SourceAddress, parse_source
from ssvep_speller.config.schema.base import Section
from ssvep_speller.core.epochs import Electrode
from ssvep_speller.core.lsl import Scope


class HeadsetSettings(Section):
    source: str = "lsl"
    """Where the EEG comes from; `--source` sets this."""
    name: str = ""
    """What to call the headset in sessions and reports."""
    electrode: Electrode = "unknown"
    """Electrode type, stored with the session."""
    channels: tuple[str, ...] = ()
    """Channels to decode from. Empty picks the occipital ones by name."""
    lsl_options: str = ""
    """Options for any `lsl` source, written as in its address, which wins. Presets name a connector's columns so."""
    mains: Literal["auto", 50, 60] = "auto"
    """Mains frequency in Hz."""
    photodiode: str = ""
    """Channel of a light sensor on the photodiode patch. Onsets are then taken from it."""
    publish: str = ""
    """Name under which the EEG is re-published as an LSL stream, for LabRecorder. Empty publishes nothing."""
    simulated: bool = False
    """The amplifier is `speller simulate`: label results as simulated, and allow a virtual display."""
    connect_timeout: float = Field(30.0, gt=0, le=3600)
    """Seconds to wait for the source at the start."""
    reconnect_timeout: float = Field(120.0, gt=0, le=86400)
    """Seconds to wait for a lost source, or for dead electrodes in an experiment, before the run ends."""
    give_up: Literal["auto", "always"] = "auto"
    """With `auto`, free spelling until Esc waits for ever instead. Setting `reconnect_timeout` makes it `always`."""

    @property
    def address(self) -> SourceAddress:
        return parse_source(self.source)

    @property
    def mains_hz(self) -> float | None:
        """None where it is to be detected."""
        return None if self.mains == "auto" else float(self.mains)


class LslSettings(Section):
    scope: Scope = "machine"
    """`lab` also finds streams on other computers, and shows them ours. `own` uses your lab's `lsl_api.cfg`."""
    name: str = ""
    """`source_id` of this speller's marker stream, for programs that follow it. Empty makes a unique one."""
    cued_selections: bool = False
    """Publish the selections of copy-spelling too, beside those of free spelling. Their `task` tells them apart."""
