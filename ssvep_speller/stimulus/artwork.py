"""Pictures of keys and text. They are made between trials, so that a frame only has to copy them."""

import math
from dataclasses import replace
from functools import lru_cache, reduce

from PIL import Image, ImageChops, ImageDraw, ImageOps

from ssvep_speller.core.events import Call
from ssvep_speller.stimulus.geometry import Box
from ssvep_speller.stimulus.scene import Notice
from ssvep_speller.stimulus.text.fonts import Fonts
from ssvep_speller.stimulus.text.line import Colour, ShapedLine, clusters, right_to_left, shape
from ssvep_speller.stimulus.text.paragraph import fit, wrap

_PANEL: Colour = (24, 28, 36)
_TRACK: Colour = (52, 58, 70)
_TEXT: Colour = (238, 240, 244)
_QUIET: Colour = (150, 158, 172)
ACCENT: Colour = (255, 176, 46)
_FRAME: Colour = (226, 44, 44)
_PANELS: dict[Call | None, Colour] = {None: _PANEL, "alert": (112, 66, 0), "alarm": (150, 16, 24)}
_CONTACT: dict[str, Colour] = {"good": (76, 195, 138), "noisy": ACCENT, "bridged": ACCENT}
_NO_CONTACT: Colour = (255, 115, 105)
_MOST_CHARACTERS = 200
_LINE_PITCH = 1.2


@lru_cache(maxsize=16)
def _rounded(width: int, height: int, radius: int, colour: Colour) -> Image.Image:
    """A rounded rectangle on black, drawn large and reduced for smooth corners."""
    mask = Image.new("L", (3 * width, 3 * height))
    ImageDraw.Draw(mask).rounded_rectangle((0, 0, 3 * width - 1, 3 * height - 1), 3 * radius, fill=255)
    image = Image.new("RGB", (width, height))
    image.paste(colour, mask=mask.reduce(3))
    return image


def key(fonts: Fonts, caption: str, urgent: bool, box: Box, font_size: float) -> Image.Image:
    """Transparent where the key's light shows. The caption is white with a black edge, and so reads in every phase.

    An urgent key has a red frame. That does not flicker, since red flicker is the likeliest to cause a seizure.
    """
    width, height, white = box.width, box.height, (255, 255, 255)
    image, lit = Image.new("RGB", (width, height)), _rounded(width, height, height // 8, white).convert("L")
    frame = max(min(width, height) // 11, 2) if urgent and min(width, height) > 8 else 0
    if frame:
        image = _rounded(width, height, height // 8, _FRAME).copy()
        inner = _rounded(width - 2 * frame, height - 2 * frame, height // 16, white).convert("L")
        lit = ImageOps.expand(inner, frame)
        image.paste((0, 0, 0), mask=lit)
    words = Image.new("RGB", (width, height))
    pixels = font_size * min(height, width) * (0.46 if len(clusters(caption)) == 1 else 0.26)
    room = 0.88 * width - 1.5 * frame, 0.8 * height - frame
    _centred(words, fonts, caption, height / 2, room, pixels, white, bold=True)
    edge = letters = words.convert("L")
    for _ in range(max(round(min(width, height) / 60), 1)):
        edge = _widened(edge)
    image.paste(white, mask=letters)
    image.putalpha(ImageChops.lighter(ImageChops.invert(lit), edge))
    return image


def _widened(mask: Image.Image) -> Image.Image:
    """By a pixel each way. Pillow's MaxFilter would take longer over a page of keys than a gaze shift lasts."""
    for across, down in ((1, 0), (0, 1)):
        shifted = (ImageChops.offset(mask, sign * across, sign * down) for sign in (1, -1))
        mask = reduce(ImageChops.lighter, shifted, mask)
    return mask


def header(
    fonts: Fonts,
    prompt: str,
    position: int,
    typed: str,
    rtl_keys: bool,
    box: Box,
    unit: float,
    font_size: float,
    call: Call | None = None,
    several_lines: bool = False,
) -> Image.Image:
    """The typed line with its cursor, under the text to copy if there is one.

    A line starts at the right if its first letter reads from there. Until it has a letter, it follows the keys.
    """
    image = _rounded(box.width, box.height, round(0.7 * unit), _PANELS[call]).copy()
    room = box.width - 2.5 * unit

    def left_of(line: ShapedLine, pixels: int, rtl: bool) -> float:
        return box.width - unit - line.width * pixels if rtl else unit

    middle, rtl = box.height * (0.67 if prompt else 0.5), right_to_left(typed, rtl_keys)
    pixels = _size(min(2 * font_size, 2.7 if prompt else 4) * unit)
    rows = [_tail(typed, fonts, room / pixels)]
    if several_lines and (rows[0] != typed or "\n" in typed):
        height = box.height * (0.6 if prompt else 0.94)
        pixels = _size(min(1.3 * font_size * unit, height / _LINE_PITCH))
        rows = _last_lines(typed, fonts, room / pixels, max(int(height / (_LINE_PITCH * pixels)), 1))
    middle -= _LINE_PITCH * pixels * (len(rows) + 1) / 2
    for row in rows:
        line, middle = shape(row, fonts, rtl=rtl), middle + _LINE_PITCH * pixels
        left = left_of(line, pixels, rtl)
        line.draw(image, left, middle, pixels, _TEXT)
    cursor = left + line.end * pixels + (-0.22 if rtl and not line.end else 0.12) * unit
    ImageDraw.Draw(image).rectangle((cursor, middle - pixels / 2, cursor + 0.1 * unit, middle + pixels / 2), ACCENT)

    pixels, rtl = _size((1.6 if call else min(1.2 * font_size, 1.6)) * unit), right_to_left(prompt, rtl_keys)
    done = _tail(prompt[:position], fonts, 0.7 * room / pixels)
    # Shaped as one, so that letters stay joined where the colour changes.
    line = shape(done + prompt[position : position + _MOST_CHARACTERS], fonts, rtl=rtl)
    for colour, is_done in ((_QUIET, True), (_TEXT if call else ACCENT, False)):
        part = replace(line, glyphs=tuple(glyph for glyph in line.glyphs if (glyph.index < len(done)) == is_done))
        part.draw(image, left_of(line, pixels, rtl), box.height * 0.24, pixels, colour)
    return image


def footer(fonts: Fonts, status: str, hint: str, progress: float | None, box: Box, unit: float) -> Image.Image:
    """The status line, the block's progress and the keys that stop the flicker."""
    image = Image.new("RGB", (box.width, box.height))
    draw, middle = ImageDraw.Draw(image), box.height / 2
    for text, share, at_right in ((status, 0.8 if progress is None else 0.54, False), (hint, 0.2, True)):
        line = shape(text, fonts)
        pixels = _size(min(0.8 * unit, share * box.width // max(line.width, 1)))
        line.draw(image, box.width - line.width * pixels if at_right else 0, middle, pixels, _QUIET)
    if progress is not None:
        left, length, half = 0.55 * box.width, 0.24 * box.width, 0.15 * unit
        draw.rounded_rectangle((left, middle - half, left + length, middle + half), half, fill=_TRACK)
        if progress > 0:
            draw.rounded_rectangle((left, middle - half, left + length * progress, middle + half), half, fill=ACCENT)
    return image


def notice(
    fonts: Fonts,
    words: Notice,
    box: Box,
    unit: float,
    call: Call | None = None,
    contact: tuple[tuple[str, str], ...] = (),
) -> Image.Image:
    """`contact` has a caption and a state for each electrode. A call is set large, to be read from the door."""
    image = _rounded(box.width, box.height, round(unit), _PANELS[call]).copy()
    width = box.width - 6 * unit
    # The middle, the height and the font size of the title, and then of the body.
    title, body = (3.6, 4.0, 2.2), (11.6, 11.6, 1.15)
    if contact:
        title, body = (2.4, 3, 2.0), (5.4, 2.6, 1.0)
        _electrodes(image, fonts, contact, Box.around(box.width / 2, 12.4 * unit, width, 10.4 * unit))
    elif call or "\n" in words.title:
        title, body = (5.8, 8.6, 3.4 if call else 2.6), (14.2, 6.6, 1.4)
    for text, (middle, height, size), bold in ((words.title, title, True), (words.body, body, False)):
        _centred(image, fonts, text, middle * unit, (width, height * unit), size * unit, _TEXT, bold)
    hint = (1.4 * unit, _TEXT) if call else (unit, ACCENT)
    _centred(image, fonts, words.hint, box.height - 2.4 * unit, (width, 3 * unit), *hint)
    return image


def _electrodes(image: Image.Image, fonts: Fonts, contact: tuple[tuple[str, str], ...], area: Box) -> None:
    rows = math.ceil(math.sqrt(len(contact) / 3))
    columns = math.ceil(len(contact) / rows)
    width, height = area.width / columns, area.height / max(rows, 2)
    for number, (caption, state) in enumerate(contact):
        row, column = divmod(number, columns)
        box = Box.around(
            area.left + (column + 0.5) * width, area.top + (row + 0.5) * height, 0.94 * width, 0.9 * height
        )
        tile = Image.new("RGB", (box.width, box.height), _CONTACT.get(state, _NO_CONTACT))
        _centred(tile, fonts, caption, box.height / 2, (0.9 * box.width, 0.8 * box.height), 0.28 * height, _PANEL, True)
        image.paste(tile, (box.left, box.top))


def _centred(
    image: Image.Image,
    fonts: Fonts,
    text: str,
    middle: float,
    room: tuple[float, float],
    pixels: float,
    colour: Colour,
    bold: bool = False,
) -> None:
    pitch = 1.2 if bold else 1.45
    paragraph = fit(text, fonts, room, pixels, pitch, bold)
    size = paragraph.pixels
    for row, line in enumerate(paragraph.lines):
        y = middle + (row - (len(paragraph.lines) - 1) / 2) * pitch * size
        line.draw(image, (image.width - line.width * size) / 2, y, size, colour)


def _size(pixels: float) -> int:
    return max(round(pixels), 4)


def _last_lines(text: str, fonts: Fonts, room: float, count: int) -> list[str]:
    """The end of the text, in lines of `room` font sizes. The last keeps its spaces, since the cursor follows them."""
    lines = [line for paragraph in text.split("\n")[-count:] for line in _wrapped(paragraph, fonts, room)][-count:]
    lines[-1] += " " * (len(text) - len(text.rstrip(" ")))
    return [_tail(line, fonts, room + 0.4) for line in lines]


def _wrapped(paragraph: str, fonts: Fonts, room: float) -> list[str]:
    # Wrapping takes time, so a long paragraph is begun anew now and then. Between those times its lines stay put.
    start = max(len(paragraph) // _MOST_CHARACTERS // 2 - 1, 0) * 2 * _MOST_CHARACTERS
    return wrap(paragraph[start:], fonts, room) or [""]


def _tail(text: str, fonts: Fonts, room: float) -> str:
    """As much of the end of the text as fits in `room` font sizes."""
    parts = clusters(text[-_MOST_CHARACTERS:])
    while parts and (width := shape("".join(parts), fonts).width) > room:
        parts = parts[max(1, int(len(parts) * (1 - room / width))) :]
    return "".join(parts)
