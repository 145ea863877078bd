"""Tinted rectangles cut from one texture, drawn in a single OpenGL call.

Forty PsychoPy stimuli with labels take over ten milliseconds a frame; this takes a few hundredths of one.
Import it only once a window is open.
"""

from collections.abc import Sequence

import numpy as np
from PIL import Image
from pyglet import gl

from ssvep_speller.stimulus.geometry import Box

_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


class Tiles:
    """Each box shows its own picture, white at first, times its row of `tints` (boxes, 4 corners, RGB)."""

    def __init__(self, boxes: Sequence[Box], screen: Box) -> None:
        corners = np.concatenate([_CORNERS * (box.width, box.height) + (box.left, box.top) for box in boxes])
        self._boxes = boxes
        self._origin = corners.min(axis=0)
        size = corners.max(axis=0) - self._origin
        self._vertices = (corners / (screen.width, screen.height) * (2, -2) + (-1, 1)).astype(np.float32)
        self._coordinates = ((corners - self._origin) / size).astype(np.float32)
        self.tints = np.ones((len(boxes), 4, 3), np.float32)
        self._texture = gl.GLuint()
        gl.glGenTextures(1, self._texture)
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._texture)
        for scaling in (gl.GL_TEXTURE_MIN_FILTER, gl.GL_TEXTURE_MAG_FILTER):
            gl.glTexParameteri(gl.GL_TEXTURE_2D, scaling, gl.GL_NEAREST)
        white = b"\xff" * int(4 * size.prod())
        gl.glTexImage2D(gl.GL_TEXTURE_2D, 0, gl.GL_RGBA8, *size.tolist(), 0, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, white)

    def paint(self, index: int, image: Image.Image) -> None:
        box = self._boxes[index]
        left, top = box.left - int(self._origin[0]), box.top - int(self._origin[1])
        pixels = image.convert("RGBA").tobytes()
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._texture)
        gl.glTexSubImage2D(gl.GL_TEXTURE_2D, 0, left, top, *image.size, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels)

    def draw(self, only: int | None = None) -> None:
        """Call between `begin` and `end`."""
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._texture)
        gl.glVertexPointer(2, gl.GL_FLOAT, 0, self._vertices.ctypes.data)
        gl.glTexCoordPointer(2, gl.GL_FLOAT, 0, self._coordinates.ctypes.data)
        gl.glColorPointer(3, gl.GL_FLOAT, 0, self.tints.ctypes.data)
        gl.glDrawArrays(gl.GL_QUADS, 4 * (only or 0), len(self._vertices) if only is None else 4)


def begin() -> None:
    """Set the state that tiles need. `end` hands PsychoPy's own back."""
    gl.glPushAttrib(gl.GL_ENABLE_BIT | gl.GL_CURRENT_BIT)
    gl.glPushClientAttrib(gl.GL_CLIENT_VERTEX_ARRAY_BIT)
    gl.glUseProgram(0)
    for matrix in (gl.GL_PROJECTION, gl.GL_MODELVIEW):
        gl.glMatrixMode(matrix)
        gl.glLoadIdentity()
    gl.glDisable(gl.GL_BLEND)
    gl.glEnable(gl.GL_TEXTURE_2D)
    for array in (gl.GL_VERTEX_ARRAY, gl.GL_TEXTURE_COORD_ARRAY, gl.GL_COLOR_ARRAY):
        gl.glEnableClientState(array)


def end() -> None:
    gl.glBindTexture(gl.GL_TEXTURE_2D, 0)
    gl.glPopClientAttrib()
    gl.glPopAttrib()
