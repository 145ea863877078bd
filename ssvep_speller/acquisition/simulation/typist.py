"""Where a simulated participant looks in order to type a text. It knows only what is on the screen."""

import re

from ssvep_speller.config.editing import CLOSING, is_typed, typed_after
from ssvep_speller.config.key_commands import ALARM, BACKSPACE, CALL, CANCEL, CONFIRM, PAGE, RESUME, character
from ssvep_speller.config.layout import Layout
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Cue

# What may follow a suggested word if its trailing space is to do no harm.
_AFTER_A_WORD = re.compile(rf"[{CLOSING}]*( (?![{CLOSING}])|$)")


def check_typable(intend: str, layout: Layout) -> None:
    """Refuse a text with characters that are on neither page of the layout."""
    labels = layout.labels + (layout.second_page if PAGE in layout.labels else ())
    keys = sorted({character(label).casefold() for label in labels} - {""}, key=len, reverse=True)
    if missing := sorted(set(re.sub("|".join(map(re.escape, keys)), "", intend.casefold()))):
        raise InputError(
            f"The {layout.name} layout cannot type {', '.join(map(repr, missing))}. "
            "Change the text or choose another layout."
        )


def next_target(intend: str, cue: Cue) -> int | None:
    """The target to look at, or None to look away because the text is typed or no key can help."""
    if is_typed(intend, cue.typed):
        return None
    keys = {cue.labels[target]: target for target in cue.flickering}
    goal, typed = intend.casefold(), cue.typed
    if (lit := keys.keys() - {ALARM, CANCEL}) in ({RESUME}, {CONFIRM}):
        return keys[lit.pop()]
    if keys.keys() == {CALL}:
        # A text that goes on with the word "alarm" is the way to rehearse one.
        return keys[CALL] if goal[len(typed) :].startswith(ALARM) else None
    if BACKSPACE not in keys and PAGE not in keys:
        # Mistakes cannot be deleted here, so carry on after them.
        typed = goal[: len(typed)]
    reached = {label: _progress(goal, typed, label) for label in keys}
    best = max(reached, key=reached.__getitem__)
    if reached[best]:
        return keys[best]
    done = typed.casefold()
    wanted = goal[len(done) : len(done) + 1]
    if goal.startswith(done) and f"{wanted} " not in keys:
        return keys.get(PAGE)
    return keys.get(BACKSPACE, keys.get(PAGE))


def _progress(goal: str, typed: str, label: str) -> int:
    """The length of the text after this key, or 0 if the key does not lead towards the goal."""
    text = typed_after(typed, label).casefold()
    if label.endswith(" "):
        helps = goal.startswith(text[:-1]) and bool(_AFTER_A_WORD.match(goal, len(text) - 1))
    else:
        helps = goal.startswith(text)
    return len(text) if helps and text != typed.casefold() else 0
