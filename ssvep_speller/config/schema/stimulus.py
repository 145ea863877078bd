"""Settings for what is shown, and when."""

from typing import Annotated, Literal

from pydantic import Field

from ssvep_speller.config.schema.base import Section
from ssvep_speller.core.stimulus import Waveform


class DisplaySettings(Section):
    screen: int = Field(0, ge=0)
    """Which screen shows the keyboard, from 0."""
    fullscreen: bool = True
    """Fill the screen. A window may not be locked to the refresh."""
    width: int = Field(1280, ge=320, le=7680)
    """Pixels across a window or a virtual display."""
    height: int = Field(720, ge=240, le=4320)
    """Pixels down a window or a virtual display."""
    refresh_rate: Annotated[float, Field(ge=30, le=500)] | Literal["auto"] = "auto"
    """Hz. `auto` measures a real screen and paces a virtual one at 60; a number must match a real screen."""
    allow_unlocked: bool = False
    """Use a live headset even if the screen fails the refresh test. The flicker may be wrong; the session says so."""
    waveform: Waveform = "sine"
    """`square` switches each key between dark and bright. It is harsher, and may evoke more. A step may change it."""
    gamma: float = Field(2.2, ge=0.5, le=4)
    """The screen's gamma, undone so that emitted light is sinusoidal. 1 makes pixel values sinusoidal."""
    contrast: float = Field(1.0, gt=0, le=1)
    """Depth of the flicker. Less is gentler and evokes less. A step may change it."""
    key_size: float = Field(0.8, ge=0.3, le=0.95)
    """Share of its cell that a key fills."""
    font_size: float = Field(1.0, ge=0.5, le=2)
    """Size of labels and typed text, relative to the usual."""
    font: str = ""
    """A font file, or the name of an installed family. What it lacks comes from the other fonts of the system."""
    wording: str = ""
    """Path of a file with the words that the participant reads, or `de`, `es` or `fr`. Empty means the English ones."""
    photodiode_patch: bool = False
    """Light a square in the bottom right corner while the keys flicker."""


class TimingSettings(Section):
    gaze_shift: float = Field(0.5, ge=0.2, le=10)
    """Seconds to find the next key. Beginners need 1 or more."""
    pace: Literal["auto", "follow", "fixed"] = "auto"
    """With `follow`, free spelling adds time while the eyes are late. `auto` does, unless you set `gaze_shift`."""
    feedback: float = Field(0.3, ge=0, le=5)
    """Seconds for which a selection is shown in copy-spelling, before the next cue."""
    overlap: bool = False
    """The papers' pace in copy-spelling: the next cue follows the flicker at once, and the selection is shown in it."""
    rest: float = Field(5.0, ge=0, le=3600)
    """Seconds between blocks."""
    latency: float = Field(0.14, ge=0, le=0.5)
    """Seconds from flicker onset to the start of the window."""
    lead_in: float = Field(0.3, ge=0, le=1)
    """Seconds of EEG before the onset on which filters settle."""


class CalibrationSettings(Section):
    window: float = Field(0.7, ge=0.2, le=10)
    """Each target flickers for `window + shifts / frequency` seconds."""
    shifts: int = Field(6, ge=0, le=20)
    """Extra cycles of flicker per trial, for PLTS (N_a in Mai et al.)."""
    targets: int | None = Field(None, ge=1)
    """Calibrate only this many targets, spread evenly over the frequencies. Empty means all."""
    max_dropped: float = Field(0.05, ge=0, le=1)
    """A trial that drops a larger share of its frames goes to the back of the queue."""
    max_repeats: float = Field(0.25, ge=0, le=1)
    """The largest share of a block that is repeated for dropped frames. No trial is repeated twice."""
