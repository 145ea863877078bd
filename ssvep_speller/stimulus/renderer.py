"""Drawing scenes. Import it only once a window is open."""

from collections.abc import Callable

import numpy as np
from PIL import Image

from ssvep_speller.config.key_commands import EARLIER, NEW_LINE, character
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.stimulus import DisplaySettings
from ssvep_speller.config.wording import load_wording
from ssvep_speller.core.stimulus import Stimulus
from ssvep_speller.stimulus import artwork, tiles
from ssvep_speller.stimulus.geometry import Geometry
from ssvep_speller.stimulus.scene import Scene
from ssvep_speller.stimulus.text.fonts import load_fonts
from ssvep_speller.stimulus.text.line import right_to_left
from ssvep_speller.stimulus.tiles import Tiles

_CUE = np.array(artwork.ACCENT) / 255
_RIGHT = (0.30, 0.80, 0.50)
_WRONG = (0.95, 0.35, 0.35)
_DIMMED = 0.2
_LONGEST_CAPTION = 48


class Renderer:
    def __init__(self, layout: Layout, geometry: Geometry, settings: DisplaySettings) -> None:
        self._layout = layout
        self._geometry = geometry
        self._settings = settings
        self._fonts = load_fonts(settings.font)
        self._wording = load_wording(settings.wording)
        self._rtl_keys = right_to_left("".join(map(character, layout.labels)))
        screen = geometry.screen
        self._keys = Tiles(geometry.keys, screen)
        self._pointers = Tiles(geometry.pointers, screen)
        self._pointers.tints[:] = _CUE
        self._header, self._footer, self._notice, self._patch = (
            Tiles([box], screen) for box in (geometry.header, geometry.footer, geometry.notice, geometry.patch)
        )
        # Keys rest at the flicker's mean, so that its onset is no flash.
        self._resting = 0.5 ** (1 / settings.gamma)
        self._painted: dict[tuple[Tiles, int], object] = {}
        self._scene: Scene | None = None
        self._active = np.zeros(0, int)

    def release(self) -> None:
        for part in (self._keys, self._pointers, self._header, self._footer, self._notice, self._patch):
            part.release()

    def draw(self, scene: Scene, refresh: int, refresh_rate: float, size: tuple[int, int]) -> None:
        """Draw the scene as it is `refresh` refreshes after flicker onset, stretched to a window of that size."""
        if scene is not self._scene:
            self._prepare(scene)
        tiles.begin(*size)
        if scene.flicker:
            layout, settings = self._layout, self._settings
            stimulus = scene.stimulus or Stimulus(settings.waveform, refresh_rate, settings.contrast)
            light = stimulus.luminance(layout.frequencies, layout.phases, refresh)
            # The screen raises pixel values to the power gamma.
            self._keys.tints[self._active] = light[self._active, None, None] ** (1 / settings.gamma)
            if settings.photodiode_patch:
                self._patch.draw()
        if scene.notice:
            self._notice.draw()
            for target in scene.active:
                self._keys.draw(only=target)
        else:
            self._keys.draw()
        if _has_header(scene):
            self._header.draw()
        if scene.active or not scene.notice:
            self._footer.draw()
        if scene.cue is not None:
            self._pointers.draw(only=scene.cue)
        tiles.end()

    def _prepare(self, scene: Scene) -> None:
        self._scene = scene
        geometry, font_size, wording = self._geometry, self._settings.font_size, self._wording
        if scene.notice:
            contact = tuple((f"{name}\n{wording.text(f'electrode_{state}')}", state) for name, state in scene.contact)
            self._paint(
                self._notice, 0, artwork.notice, scene.notice, geometry.notice, geometry.unit, scene.call, contact
            )
        if _has_header(scene):
            text = (scene.prompt, scene.position, scene.typed, self._rtl_keys)
            look = (geometry.header, geometry.unit, font_size, scene.call, NEW_LINE in self._layout.commands)
            self._paint(self._header, 0, artwork.header, *text, *look)
        if scene.notice and not scene.active:
            return
        status = (scene.status, wording.text("footer_hint"), scene.progress)
        self._paint(self._footer, 0, artwork.footer, *status, geometry.footer, geometry.unit)
        for target, label in enumerate(scene.labels):
            caption = wording.caption((scene.selected_label or label) if target == scene.selected else label)
            if EARLIER in self._layout.commands and len(caption) > _LONGEST_CAPTION:
                # A whole message would be too small to read.
                caption = caption[:_LONGEST_CAPTION].rstrip() + "\N{HORIZONTAL ELLIPSIS}"
            urgent = target in scene.urgent
            self._paint(self._keys, target, artwork.key, caption, urgent, geometry.keys[target], font_size)
        self._active = np.array(scene.active, int)
        self._keys.tints[:] = _DIMMED
        self._keys.tints[self._active] = self._resting
        if scene.cue is not None and not scene.flicker:
            self._keys.tints[scene.cue] = _CUE
        if scene.selected is not None:
            self._keys.tints[scene.selected] = _WRONG if scene.wrong else _RIGHT

    def _paint(self, where: Tiles, index: int, picture: Callable[..., Image.Image], *arguments: object) -> None:
        """Make a picture only if it differs from the one that is there."""
        if self._painted.get((where, index)) != arguments:
            self._painted[where, index] = arguments
            where.paint(index, picture(self._fonts, *arguments))


def _has_header(scene: Scene) -> bool:
    return bool(scene.typed or scene.prompt or not scene.notice)
