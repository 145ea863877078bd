"""The PsychoPy window: frames out, key presses in."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.stimulus import DisplaySettings
from ssvep_speller.config.wording import load_wording
from ssvep_speller.core import lsl
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.priority import raised_priority
from ssvep_speller.stimulus import desktop
from ssvep_speller.stimulus.awake import kept_awake, reset_idle_time
from ssvep_speller.stimulus.focus import focus_of
from ssvep_speller.stimulus.frame_clock import ClockPacer, Refresh, RefreshCounter, measure_refresh
from ssvep_speller.stimulus.geometry import arrange
from ssvep_speller.stimulus.scene import Notice, Scene
from ssvep_speller.stimulus.virtual_display import has_screen, virtual_display

KeyPress = Literal["stop", "pause", "start", "skip_rest", "delete"] | int  # Or a digit.
_KEYS: dict[str, KeyPress] = {"ESCAPE": "stop", "P": "pause", "ENTER": "start", "RETURN": "start", "NUM_ENTER": "start"}
_KEYS |= {"S": "skip_rest", "BACKSPACE": "delete"}
_KEYS |= {f"{prefix}{digit}": digit for prefix in ("_", "NUM_") for digit in range(10)}
# Under a layout without Latin letters, pyglet gives a key's place: Windows's virtual key, or else X11's key code.
_PLACE_OF_P = 0x50 if sys.platform == "win32" else 33
_PACED_RATE = 60.0
_IDLE_SECONDS = 0.5
_LEAST_PIXELS = 100
_MOST_OF_THE_SCREEN = 0.9  # For a window, whose frame and the desktop's bars need room too.
_NO_REFRESH = Refresh(_PACED_RATE, 0.0, "it is a virtual display")
_NOT_MEASURED = Refresh(_PACED_RATE, 0.0, "it has not been measured")


@dataclass(frozen=True)
class Flip:
    """A frame appeared at this LSL time, after `dropped` flicker frames that did not."""

    time: float
    dropped: int = 0


class Display:
    """Call `measure` before anything flickers on a real screen.

    Attributes:
        refresh: The display as measured.
        rate: Frames per second: the measured rate if flips are locked to it, or else that of a clock.
        sleep_warning: For the operator, if the desktop may still go to sleep.
    """

    def __init__(self, window: Any, layout: Layout, settings: DisplaySettings, virtual: bool) -> None:
        from pyglet import gl

        self.sleep_warning: str | None = None
        self._window = window
        self._layout = layout
        self._settings = settings
        self._virtual = virtual
        self._shown: Scene | None = None
        self._finish_drawing = gl.glFinish
        self._presses: list[KeyPress] = []
        window.winHandle.push_handlers(on_key_press=self._key_pressed, on_close=self._closed)
        self._focus = focus_of(window.winHandle)
        self._idle_since = lsl.now()
        self._pixel_ratio = round(window.frameBufferSize[0] / window.winHandle.width) if sys.platform == "darwin" else 1
        self._arrange()
        self._pacer: ClockPacer | None = None
        self._counter = RefreshCounter(_PACED_RATE)
        self.refresh = _NOT_MEASURED
        self.rate = _PACED_RATE
        # The first drawing of anything is slow, so it is done now and never shown.
        self.draw(Scene(layout.labels, cue=0))
        window.clearBuffer()
        self._waiting = Scene(layout.labels, notice=Notice(load_wording(settings.wording).text("getting_ready_title")))
        self.show(self._waiting)
        if virtual:
            self.measure()
        else:
            self.take_focus()

    def measure(self) -> None:
        """Set `refresh` and `rate`. It takes some seconds, and is best done once other processes have loaded."""
        self._pacer = None
        self.refresh = _NO_REFRESH if self._virtual else measure_refresh(lambda: self.show(self._waiting).time)
        self.rate = _frame_rate(self.refresh, self._settings)
        self._layout.check_codes(self.rate)
        self._counter = RefreshCounter(self.rate)
        if self.refresh.problem:
            self._pacer = ClockPacer(self.rate, lsl.now)

    def use_layout(self, layout: Layout) -> None:
        """Show this keyboard from now on. Making a new one takes a moment, so not while keys flicker."""
        if layout is not self._layout:
            self._layout, self._shown = layout, None
            self._renderer.release()
            self._arrange()

    def show(self, scene: Scene, at_flip: Callable[[float], None] | None = None) -> Flip:
        """Draw a frame and wait until it appears. `at_flip` is then given its time, before anything else."""
        # A virtual display keeps its picture, and drawing it again in software would cost a third of a core.
        if self._virtual and self._pacer and scene is self._shown and not scene.flicker:
            time = self._pacer.wait()
            if at_flip:
                at_flip(time)
            return Flip(time)
        self.draw(scene)
        return self.flip(scene, at_flip)

    def draw(self, scene: Scene) -> None:
        size, screen = self._size(), self.geometry.screen
        if size != (screen.width, screen.height) and not scene.flicker:
            self._renderer.release()
            self._arrange()
        self._renderer.draw(scene, self._counter.upcoming(lsl.now()), self.rate, size)

    def flip(self, scene: Scene, at_flip: Callable[[float], None] | None = None) -> Flip:
        time, self._shown = 0.0, scene
        if self._pacer:
            self._finish_drawing()
            due = self._pacer.wait()
            # A real screen may still make the flip wait.
            time = due if self._virtual else 0.0

        def flipped() -> None:
            nonlocal time
            time = time or lsl.now()
            if at_flip:
                at_flip(time)

        self._window.callOnFlip(flipped)
        self._window.flip()
        return Flip(time, self._counter.flipped(time, scene.flicker))

    def key_presses(self) -> list[KeyPress]:
        """What was pressed since the last call, up to this moment. Calling it also keeps the screen saver off."""
        if not self._virtual and (now := lsl.now()) > self._idle_since + _IDLE_SECONDS:
            self._idle_since = now
            reset_idle_time(self._window.winHandle)
        self._window.winHandle.dispatch_events()
        presses, self._presses = self._presses, []
        return presses

    def has_focus(self) -> bool:
        """Whether Esc would have come here, as of `key_presses`. Nobody watches a virtual display."""
        return self._virtual or self._focus.held()

    def take_focus(self) -> None:
        """Have key presses come to this window again."""
        self._focus.take()

    def _size(self) -> tuple[int, int]:
        """In pixels, now: a window manager may give a window another size than it asked for, at any time."""
        handle, ratio = self._window.winHandle, self._pixel_ratio
        return ratio * max(handle.width, _LEAST_PIXELS), ratio * max(handle.height, _LEAST_PIXELS)

    def _arrange(self) -> None:
        from ssvep_speller.stimulus.renderer import Renderer

        self.geometry = arrange(self._layout, *self._size(), self._settings.key_size)
        self._renderer = Renderer(self._layout, self.geometry, self._settings)

    def _key_pressed(self, symbol: int, _modifiers: int) -> bool:
        from pyglet.window.key import P, symbol_string, user_key

        if (press := _KEYS.get(symbol_string(P if symbol == user_key(_PLACE_OF_P) else symbol))) is not None:
            self._presses.append(press)
        # Handled, so that PsychoPy's own key buffer does not grow.
        return True

    def _closed(self) -> bool:
        self._presses.append("stop")
        return True


def _frame_rate(refresh: Refresh, settings: DisplaySettings) -> float:
    if refresh.problem:
        return _PACED_RATE if settings.refresh_rate == "auto" else settings.refresh_rate
    if settings.refresh_rate != "auto" and abs(refresh.rate / settings.refresh_rate - 1) > 0.02:
        raise InputError(
            f"The screen refreshes at {refresh.rate:.1f} Hz, but display.refresh_rate is {settings.refresh_rate:g}. "
            "Change the screen's mode, or set display.refresh_rate=auto."
        )
    return refresh.rate


@contextmanager
def open_display(layout: Layout, settings: DisplaySettings, headless: bool) -> Iterator[Display]:
    """A window on the chosen screen, or on a virtual display of its own."""
    if not headless and not has_screen():
        raise InputError("There is no screen (DISPLAY is not set). Run on a desktop, or add --headless.")
    with ExitStack() as stack:
        stack.enter_context(raised_priority())
        if headless:
            stack.enter_context(virtual_display(settings.width, settings.height))
        window = _open_window(settings, headless)
        stack.callback(window.close)
        display = Display(window, layout, settings, headless)
        if not headless:
            display.sleep_warning = stack.enter_context(kept_awake())
        yield display


def _open_window(settings: DisplaySettings, headless: bool) -> Any:
    try:
        import pyglet

        # Checking for errors after every OpenGL call would triple the time that a frame takes.
        pyglet.options["debug_gl"] = False
        screens = desktop.screens()
        from psychopy import logging, visual

        logging.console.setLevel(logging.CRITICAL)
        index = 0 if headless else settings.screen
        if index >= len(screens):
            raise InputError(f"display.screen is {index}, but the screens are numbered 0 to {len(screens) - 1}.")
        fullscreen = settings.fullscreen and not headless
        room = screens[index].width, screens[index].height
        fitting = _MOST_OF_THE_SCREEN * min(room[0] / settings.width, room[1] / settings.height)
        share = 1.0 if headless else min(1.0, fitting)
        window = visual.Window(
            size=room if fullscreen else (round(share * settings.width), round(share * settings.height)),
            screen=index,
            fullscr=fullscreen,
            winType="pyglet",
            color="black",
            units="pix",
            allowGUI=not fullscreen,
            waitBlanking=True,
            depthBits=0,
            checkTiming=False,
            autoLog=False,
            gammaErrorPolicy="ignore",
            title="SSVEP speller",
        )
        desktop.bypass_input_method(window.winHandle)
    except InputError:
        raise
    except Exception as error:
        raise SpellerError(
            f"The window could not be opened ({type(error).__name__}: {error}). `speller doctor` shows what is missing."
        ) from error
    return window
