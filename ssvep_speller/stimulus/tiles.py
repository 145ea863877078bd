"""Tinted rectangles cut from one texture, drawn in two OpenGL calls.

Forty PsychoPy stimuli with labels take over ten milliseconds a frame; this takes a few hundredths of one.
The tints are filled in first and the pictures are then laid over them. A virtual display's software renderer has fast
paths for both steps, given clamped BGRA textures and no depth buffer, and none for doing them at once.
Import it only once a window is open.
"""

from collections.abc import Sequence

import numpy as np
from PIL import Image
from psychopy.visual.shaders import compileProgram
from pyglet import gl

from ssvep_speller.stimulus.geometry import Box

_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


class Tiles:
    """Each box shows its row of `tints` (boxes, 4 corners, RGB) through its own picture, which is clear at first.

    A picture's colours are taken to be multiplied by its alpha already.
    """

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
        for edge in (gl.GL_TEXTURE_WRAP_S, gl.GL_TEXTURE_WRAP_T):
            gl.glTexParameteri(gl.GL_TEXTURE_2D, edge, gl.GL_CLAMP_TO_EDGE)
        self._copy_pixels = _copying_program()
        clear = bytes(int(4 * size.prod()))
        gl.glTexImage2D(gl.GL_TEXTURE_2D, 0, gl.GL_RGBA, *size.tolist(), 0, gl.GL_BGRA, gl.GL_UNSIGNED_BYTE, clear)

    def release(self) -> None:
        gl.glDeleteTextures(1, self._texture)
        gl.glDeleteProgram(self._copy_pixels)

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
        # Rounded here, since each renderer rounds in a way of its own.
        levels = np.rint(255 * self.tints).astype(np.uint8)
        gl.glColorPointer(3, gl.GL_UNSIGNED_BYTE, 0, levels.ctypes.data)
        corners = (4 * (only or 0), len(self._vertices) if only is None else 4)
        gl.glDrawArrays(gl.GL_QUADS, *corners)
        gl.glUseProgram(self._copy_pixels)
        gl.glEnable(gl.GL_BLEND)
        gl.glDrawArrays(gl.GL_QUADS, *corners)
        gl.glDisable(gl.GL_BLEND)
        gl.glUseProgram(0)


def _copying_program() -> int:
    place = "varying vec2 at; void main() { at = gl_MultiTexCoord0.st; gl_Position = gl_Vertex; }"
    colour = "varying vec2 at; uniform sampler2D picture; void main() { gl_FragColor = texture2D(picture, at); }"
    return int(compileProgram(place, colour))


def begin(width: int, height: int) -> None:
    """Set the state that tiles need, in a window of that many pixels. `end` hands PsychoPy's own back."""
    gl.glPushAttrib(gl.GL_ENABLE_BIT | gl.GL_CURRENT_BIT | gl.GL_COLOR_BUFFER_BIT)
    gl.glPushClientAttrib(gl.GL_CLIENT_VERTEX_ARRAY_BIT)
    gl.glViewport(0, 0, width, height)
    gl.glUseProgram(0)
    for matrix in (gl.GL_PROJECTION, gl.GL_MODELVIEW):
        gl.glMatrixMode(matrix)
        gl.glLoadIdentity()
    for feature in (gl.GL_BLEND, gl.GL_TEXTURE_2D, gl.GL_DEPTH_TEST):
        gl.glDisable(feature)
    gl.glBlendFunc(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)
    for array in (gl.GL_VERTEX_ARRAY, gl.GL_TEXTURE_COORD_ARRAY, gl.GL_COLOR_ARRAY):
        gl.glEnableClientState(array)


def end() -> None:
    gl.glBindTexture(gl.GL_TEXTURE_2D, 0)
    gl.glPopClientAttrib()
    gl.glPopAttrib()
