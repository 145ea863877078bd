"""Measuring a display: its refresh, its dropped frames and, with a photodiode, its delay."""

import time
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ssvep_speller.acquisition.acquirer import Acquirer
from ssvep_speller.acquisition.first_look import LOOK_SECONDS
from ssvep_speller.acquisition.photodiode import first_light
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.acquisition.sources.opening import open_source
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.channels import find
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.events import UNCUED_CODE, Flicker, Stop
from ssvep_speller.library.display_delay import store_delay
from ssvep_speller.library.folder import Library
from ssvep_speller.stimulus.display import Display, open_display
from ssvep_speller.stimulus.markers import MarkerOutlet
from ssvep_speller.stimulus.scene import Scene
from ssvep_speller.stimulus.signals import FlipSignals
from ssvep_speller.stimulus.triggers import open_trigger

_SETTLE_SECONDS = 2.0
_LIT_SECONDS = _DARK_SECONDS = 0.4
_BEFORE_SECONDS, _AFTER_SECONDS = 0.12, 0.25
_SAMPLES_TIMEOUT = 5.0


@dataclass(frozen=True)
class DisplayTiming:
    """Times are seconds. The delay is from the onset that markers or triggers give to the patch's light."""

    refresh_rate: float
    locked: bool
    problem: str | None
    frame_jitter: float
    frames: int
    dropped_frames: int
    display_delay: float | None = None
    delay_jitter: float | None = None
    stored: bool = False

    def summary(self) -> str:
        lock = "locked to the refresh" if self.locked else f"paced by a clock, as {self.problem}"
        lines = [
            f"Frame rate     {self.refresh_rate:.2f} Hz, {lock}",
            f"Frame jitter   {1000 * self.frame_jitter:.2f} ms" if self.locked else "Frame jitter   not measurable",
            f"Dropped        {self.dropped_frames} of {self.frames + self.dropped_frames} frames",
        ]
        if self.display_delay is None or self.delay_jitter is None:
            lines.append("Display delay  not measured; name a photodiode's channel in headset.photodiode")
        else:
            kept = "stored for this set-up" if self.stored else "not stored, as the display has no lock"
            lines.append(
                f"Display delay  {1000 * self.display_delay:.1f} ms, SD {1000 * self.delay_jitter:.1f}; {kept}"
            )
        if not self.locked:
            lines.append(
                "A live headset is refused on this display. Use full screen, vertical sync and a fixed refresh, "
                "or go on at your own risk with --set display.allow_unlocked=true."
            )
        return "\n".join(lines)


def measure_display(settings: Settings, library: Library, flashes: int, headless: bool) -> DisplayTiming:
    layout = load_layout(settings.layout)
    dark = Scene(layout.labels, status="Measuring the display: the patch in the corner will light up")
    lit = replace(dark, flicker=True)
    with ExitStack() as stack:
        trigger = open_trigger(settings.trigger)
        stack.callback(trigger.close)
        signals = FlipSignals(MarkerOutlet(settings.lsl.name), trigger)
        sensor = _Photodiode(settings, stack) if settings.headset.photodiode else None
        patched = settings.display.model_copy(update={"photodiode_patch": True})
        display = stack.enter_context(open_display(layout, patched, headless))
        _show(display, signals, dark, _SETTLE_SECONDS, None)
        display.measure()
        frames, dropped, delays = 0, 0, []
        for trial in range(flashes):
            onset, shown, missed = _show(display, signals, lit, _LIT_SECONDS, Flicker(trial=trial, code=UNCUED_CODE))
            dropped += missed + _show(display, signals, dark, _DARK_SECONDS, Stop(trial=trial))[2]
            frames += shown
            if sensor and (delay := sensor.delay(onset)) is not None:
                delays.append(delay)
    refresh = display.refresh
    timing = DisplayTiming(display.rate, not refresh.problem, refresh.problem, refresh.jitter, frames, dropped)
    if sensor is None:
        return timing
    if len(delays) < flashes / 2:
        raise SpellerError(
            f"Channel {settings.headset.photodiode} saw {len(delays)} of {flashes} flashes. "
            "Fix the photodiode over the bottom right corner of the screen, and check its cable."
        )
    delay, trusted = float(np.median(delays)), timing.locked or sensor.info.origin != "live"
    if trusted:
        store_delay(library, settings, display.rate, delay)
    return replace(timing, display_delay=delay, delay_jitter=float(np.std(delays)), stored=trusted)


def _show(
    display: Display, signals: FlipSignals, scene: Scene, seconds: float, marker: Flicker | Stop | None
) -> tuple[float, int, int]:
    """When the scene appeared, and how many frames were shown and dropped."""
    flips = [display.show(scene, partial(signals.at_flip, marker))]
    while flips[-1].time < flips[0].time + seconds:
        if "stop" in display.key_presses():
            raise SpellerError("Stopped before the measurement was complete. Nothing was stored.")
        flips.append(display.show(scene, partial(signals.at_flip, None)))
    return flips[0].time, len(flips), sum(flip.dropped for flip in flips)


class _Photodiode:
    """Onsets are found as in a run that has no photodiode, since that is the run which the delay will correct."""

    def __init__(self, settings: Settings, stack: ExitStack) -> None:
        headset = settings.headset
        if headset.address.generated:
            raise InputError(
                f"{headset.source} has no photodiode. Try `speller simulate amplifier lsl --display-delay 0.03`."
            )
        self._acquirer = Acquirer(open_source(headset.address, headset), headset.model_copy(update={"photodiode": ""}))
        stack.callback(self._acquirer.stop)
        self.info: SourceInfo = self._acquirer.start(look_seconds=LOOK_SECONDS)
        self._channel = self.info.channels[find(self.info.channels, [headset.photodiode])[0]]

    def delay(self, marker_time: float) -> float | None:
        rate, deadline = self.info.sampling_rate, time.monotonic() + _SAMPLES_TIMEOUT
        before, after = round(_BEFORE_SECONDS * rate), round(_AFTER_SECONDS * rate)
        while (onset := self._acquirer.onset(marker_time, UNCUED_CODE)) is None or (
            self._acquirer.count < onset.sample + after
        ):
            if time.monotonic() > deadline:
                raise self._acquirer.health().fatal or SpellerError("The EEG stopped. Run `speller check`.")
            time.sleep(0.01)
        trace = self._acquirer.read(onset.sample - before, onset.sample + after, [self._channel])[0]
        light = first_light(trace, rate)
        return None if light is None else (light - before) / rate
