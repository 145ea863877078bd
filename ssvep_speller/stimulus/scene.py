"""What one frame shows. The session logic makes scenes, and the renderer draws them."""

from dataclasses import dataclass

from ssvep_speller.core.events import Call
from ssvep_speller.core.stimulus import Stimulus


@dataclass(frozen=True)
class Notice:
    """Words in place of the keyboard. The typed text and any active keys stay in view."""

    title: str
    body: str = ""
    hint: str = ""


@dataclass(frozen=True)
class Scene:
    """
    Attributes:
        labels: What each key says.
        active: The keys that take part in the trial; the others are dimmed.
        flicker: Whether the active keys flicker. Its first frame is the onset.
        stimulus: How they flicker, where that is not as the display's settings say.
        cue: The key to look at.
        selected: The key to show as just selected, and `wrong` whether that was an error.
        selected_label: What the selected key said, where it may say something else by now.
        urgent: The keys that stand out.
        call: Who is calling for someone, which colours the words.
        contact: With a notice, each electrode's name and state.
        prompt: An instruction, or the text to copy, of which `position` characters are done.
        progress: Share of the block that is done, or None for no bar.
    """

    labels: tuple[str, ...]
    active: tuple[int, ...] = ()
    flicker: bool = False
    cue: int | None = None
    selected: int | None = None
    wrong: bool = False
    prompt: str = ""
    position: int = 0
    typed: str = ""
    status: str = ""
    progress: float | None = None
    notice: Notice | None = None
    stimulus: Stimulus | None = None
    selected_label: str | None = None
    urgent: tuple[int, ...] = ()
    call: Call | None = None
    contact: tuple[tuple[str, str], ...] = ()
