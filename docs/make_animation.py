"""Makes the README's animation from a simulated session, with the speller's own renderer: python -m docs.make_animation

It must be safe for anyone to watch, so it leaves the flicker out and holds each picture. It needs Linux and Xvfb.
"""

from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from harness.virtual_run import VirtualRun
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.stimulus import DisplaySettings
from ssvep_speller.library.folder import Library
from ssvep_speller.stimulus.display import open_display
from ssvep_speller.stimulus.scene import Scene

TEXT = "HELLO WORLD"
LAYOUT = "grid5x8"
HOLD_MS, LAST_HOLD_MS = 700, 3000


def still_scenes() -> list[Scene]:
    """Each cue and each selection of copy-spelling the text."""
    with TemporaryDirectory() as folder:
        steps = [{"task": "calibration"}, {"task": "copy", "text": TEXT}]
        run = VirtualRun(steps, {"layout": LAYOUT, "decoding.accuracy": 0.99}, library=Library(Path(folder)))
        scenes = [frame.scene for frame in iter(run.step, None)]
        run.finish()
    still = [scene for scene in scenes if scene.prompt == TEXT and not scene.flicker and not scene.notice]
    marked = [scene for scene in still if (scene.cue, scene.selected) != (None, None)]
    return [next(same) for _, same in groupby(marked, lambda scene: (scene.cue, scene.selected, scene.typed))]


def main() -> None:
    scenes, pictures = still_scenes(), []
    with open_display(load_layout(LAYOUT), DisplaySettings(width=880, height=495), headless=True) as display:
        for scene in scenes:
            display.draw(scene)
            pictures.append(display._window.getMovieFrame("back").convert("RGB"))
            display.flip(scene)
    # With one palette and no dithering, a pixel changes only where the screen did.
    both = Image.new("RGB", (pictures[0].width, 2 * pictures[0].height))
    both.paste(pictures[-2])
    both.paste(pictures[-1], (0, pictures[0].height))
    palette = both.quantize(128)
    first, *others = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    holds = [HOLD_MS] * len(others) + [LAST_HOLD_MS]
    first.save(
        Path(__file__).parent / "images" / "typing.gif", save_all=True, append_images=others, duration=holds, loop=0
    )


if __name__ == "__main__":
    main()
