"""Where a simulated participant looks in order to type a text. It knows only what is on the screen."""

import re
import string

from ssvep_speller.config.casing import Casing, casing_of
from ssvep_speller.config.editing import CLOSING, is_typed, typed_after
from ssvep_speller.config.key_commands import ALARM, BACKSPACE, CALL, CANCEL, CONFIRM, MORE, PAGE, RESUME, character
from ssvep_speller.config.layout import Layout
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Cue

# What may follow a suggested word if its trailing space is to do no harm.
_AFTER_A_WORD = re.compile(rf"[{CLOSING}]*( (?![{CLOSING}])|$)")
_ON_THE_FIRST_PAGE = string.ascii_lowercase + "'?"


def check_typable(intend: str, layout: Layout) -> None:
    """Refuse a text with characters that are on no page of the layout."""
    labels = layout.all_labels if PAGE in layout.labels else layout.labels
    fold = casing_of([intend, *labels]).fold
    keys = sorted({fold(character(label)) for label in labels} - {""}, key=len, reverse=True)
    if missing := sorted(set(re.sub("|".join(map(re.escape, keys)), "", fold(intend)))):
        raise InputError(
            f"The {layout.name} layout cannot type {', '.join(map(repr, missing))}. "
            "Change the text or choose another layout."
        )


def next_target(intend: str, cue: Cue) -> int | None:
    """The target to look at, or None to look away because the text is typed or no key can help."""
    if is_typed(intend, cue.typed, cue.labels):
        return None
    keys = {cue.labels[target]: target for target in cue.flickering}
    casing = casing_of([intend, cue.typed, *cue.labels])
    goal, typed = casing.fold(intend), cue.typed
    if (lit := keys.keys() - {ALARM, CANCEL}) in ({RESUME}, {CONFIRM}):
        return keys[lit.pop()]
    if keys.keys() == {CALL}:
        # A text that goes on with the word "alarm" is the way to rehearse one.
        return keys[CALL] if goal[len(typed) :].startswith(ALARM) else None
    if BACKSPACE not in keys and PAGE not in keys:
        # Mistakes cannot be deleted here, so carry on after them.
        typed = goal[: len(typed)]
    reached = {label: _progress(goal, typed, label, casing) for label in keys}
    best = max(reached, key=reached.__getitem__)
    if reached[best]:
        return keys[best]
    done = casing.fold(typed)
    if not goal.startswith(done) and keys.keys() & {f"{mark} " for mark in CLOSING}:
        # The marks close up to a suggestion, and so does one on another page.
        done = done[:-1] if goal.startswith(tuple(done[:-1] + mark for mark in CLOSING)) else done
    wanted = goal[len(done) : len(done) + 1]
    if goal.startswith(done) and f"{wanted} " not in keys:
        # What the second page lacks is on the third, unless the first is known to have it.
        return keys.get(PAGE if wanted in _ON_THE_FIRST_PAGE or MORE not in keys else MORE)
    return keys.get(BACKSPACE, keys.get(PAGE))


def _progress(goal: str, typed: str, label: str, casing: Casing) -> int:
    """The length of the text after this key, or 0 if the key does not lead towards the goal."""
    text = casing.fold(typed_after(typed, label))
    if label.endswith(" "):
        helps = goal.startswith(text[:-1]) and bool(_AFTER_A_WORD.match(goal, len(text) - 1))
    else:
        helps = goal.startswith(text)
    return len(text) if helps and text != casing.fold(typed) else 0
