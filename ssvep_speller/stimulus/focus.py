"""Whether key presses reach the keyboard's window, and making them do so again."""

import ctypes
import sys
from typing import Any, Protocol

from ssvep_speller.stimulus.awake import reset_idle_time

_FROM_A_PAGER = 2  # Window managers honour such a request, where they may refuse an application's.


class WindowFocus(Protocol):
    def held(self) -> bool:
        """As of the window's last events. Quick enough for every frame."""

    def take(self) -> None:
        """Ask for it, and for the window to be in front. The desktop may refuse."""


def focus_of(window: Any) -> WindowFocus:
    """For a pyglet window."""
    return _X11Focus(window) if sys.platform == "linux" else _SystemFocus(window)


class _SystemFocus:
    def __init__(self, window: Any) -> None:
        self._window = window

    def held(self) -> bool:
        if sys.platform == "win32":
            # Only the low 32 bits of a handle count.
            return bool((ctypes.windll.user32.GetForegroundWindow() - self._window._hwnd) % 2**32 == 0)
        else:  # noqa: RET505
            return bool(self._window._nswindow.isKeyWindow())

    def take(self) -> None:
        if sys.platform == "win32":
            # Windows gives the foreground only to the program that made the last input.
            reset_idle_time(self._window)
            if ctypes.windll.user32.IsIconic(handle := ctypes.c_void_p(self._window._hwnd)):
                ctypes.windll.user32.OpenIcon(handle)
        self._window.activate()


class _X11Focus:
    """A menu or a screen lock grabs the keyboard without moving the focus. Only the events' modes tell of that."""

    def __init__(self, window: Any) -> None:
        from pyglet.libs.x11 import xlib

        self._xlib, self._window, self._display = xlib, window, window._x_display
        window.dispatch_events()
        owner = xlib.Window()
        xlib.XGetInputFocus(self._display, ctypes.byref(owner), ctypes.byref(ctypes.c_int()))
        self._held = owner.value in (window._window, window._view)
        self._handlers = {kind: window._event_handlers[kind] for kind in (xlib.FocusIn, xlib.FocusOut)}
        window._event_handlers.update(dict.fromkeys(self._handlers, self._changed))

    def held(self) -> bool:
        return self._held

    def take(self) -> None:
        xlib, display, window = self._xlib, self._display, self._window._window
        root, attributes = self._window._get_root(), xlib.XWindowAttributes()
        xlib.XGetWindowAttributes(display, root, ctypes.byref(attributes))
        if attributes.all_event_masks & xlib.SubstructureRedirectMask:
            # Going round the window manager would leave the window covered, and under Wayland without the keys.
            event = xlib.XEvent()
            event.xclient.type, event.xclient.window, event.xclient.format = xlib.ClientMessage, window, 32
            event.xclient.message_type = xlib.XInternAtom(display, b"_NET_ACTIVE_WINDOW", False)
            event.xclient.data.l[0] = _FROM_A_PAGER
            mask = xlib.SubstructureRedirectMask | xlib.SubstructureNotifyMask
            xlib.XSendEvent(display, root, False, mask, ctypes.byref(event))
        else:
            xlib.XRaiseWindow(display, window)
            self._window.activate()
        xlib.XFlush(display)

    def _changed(self, event: Any) -> None:
        xlib, change = self._xlib, event.xfocus
        # Focus that only follows the pointer would leave with it, unannounced.
        if change.detail not in (xlib.NotifyInferior, xlib.NotifyPointer):
            self._held = change.type == xlib.FocusIn and change.mode != xlib.NotifyWhileGrabbed
        self._handlers[change.type](event)
