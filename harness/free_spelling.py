"""A simulated person spelling freely on a virtual clock that charges for computing, and what came of it."""

from dataclasses import astuple, dataclass
from itertools import pairwise

from harness.virtual_run import VirtualRun
from ssvep_speller.config.editing import is_typed


@dataclass(frozen=True)
class Typing:
    """Sums over trials. `wrong` are selections of another key than the one that the participant wanted.

    The `early_` ones are of the trials before the decoder first locked on.
    """

    characters: int
    trials: int
    selections: int
    wrong: int
    flicker: float
    gaze_shifts: float
    seconds: float
    unfinished: int
    early_characters: int
    early_seconds: float

    def __add__(self, other):
        return Typing(*(mine + theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True)))

    @property
    def speed(self):
        return 60 * self.characters / self.seconds

    @property
    def locked_speed(self):
        return 60 * (self.characters - self.early_characters) / max(self.seconds - self.early_seconds, 1e-9)


def type_texts(texts, changes, library=None, calibrate=True, charge=False):
    """One session in which the texts are typed one after another."""
    text = " ".join(texts)
    run = _run([{"task": "spell", "intend": text}], changes, library, calibrate, text)
    run.charges_computing = charge
    records = run.finish().results().counted("spell")
    chosen = [record for record in records if record.selected is not None]
    early = records[: next((k for k, record in enumerate(records) if record.locked_on is not False), len(records))]

    def right(record):
        offset = record.typed_offset or 0
        rest, typed = text[offset:].lower(), record.typed.lower()
        return offset + sum(rest.startswith(typed[: k + 1]) for k in range(len(typed)))

    return Typing(
        characters=right(records[-1]),
        trials=len(records),
        selections=len(chosen),
        wrong=sum(record.selected != run.wanted[record.trial] for record in chosen),
        flicker=sum(record.flicker_seconds for record in records),
        gaze_shifts=sum(record.gaze_shift for record in records),
        seconds=records[-1].ended - records[0].started,
        unfinished=not is_typed(text[records[-1].typed_offset or 0 :], records[-1].typed),
        early_characters=right(early[-1]) if early else 0,
        early_seconds=early[-1].ended - records[0].started if early else 0.0,
    )


def rest_at_typed_line(text, changes, library, calibrate, seconds):
    """Characters by which a text changes while a practised person, having typed it, only looks at it."""
    run = _run([{"task": "spell"}], {"simulation.skill": "practised", **changes}, library, calibrate, text)
    while not (run.wanted and run.wanted[max(run.wanted)] is None):
        run.step()
    first, until, run.intend = max(run.wanted), run.time + seconds, None
    while run.time < until:
        run.step()
    run.stop()
    texts = [record.typed for record in run.finish().results().counted("spell") if record.trial >= first - 1]
    return sum(abs(len(after) - len(before)) for before, after in pairwise(texts))


def _run(steps, changes, library, calibrate, intend):
    run = VirtualRun([{"task": "calibration"}] * calibrate + steps, {"layout": "grid5x8", **changes}, library=library)
    run.intend = intend
    return run
