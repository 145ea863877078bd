"""A simulated person who spells on 40 keys while the EEG changes."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from harness.virtual_run import VirtualRun
from ssvep_speller.app.live.messages import DisplayDelay


class Spelling:
    """Free spelling of `text`, some trials at a time. `filter` is applied to each (channels, samples) chunk."""

    def __init__(self, text, person, calibrate=True, changes=(), **options):
        self.filter = None
        steps = [{"task": "calibration"}] * calibrate + [{"task": "spell"}]
        settings = {"layout": "grid5x8", "simulation.person": person, **dict(changes)}
        self.run = VirtualRun(steps, settings, self._tampered, **options)
        self.run.intend = text
        while not self.run.wanted:
            self.run.step()

    def _tampered(self, chunk):
        return replace(chunk, samples=self.filter(chunk.samples).astype(np.float32)) if self.filter else chunk

    def trials(self, count):
        """The numbers of the next so many trials, once they are over."""
        first = len(self.run.wanted) - 1
        while len(self.run.wanted) <= first + count:
            self.run.step()
        return list(islice(self.run.wanted, first, first + count))

    def wait(self, seconds):
        first, until = len(self.run.wanted) - 1, self.run.time + seconds
        while self.run.time < until:
            self.run.step()
        return list(islice(self.run.wanted, first, len(self.run.wanted) - 1))

    def finish(self, *stretches):
        """End the run, and give a `Stretch` for each list of trials."""
        self.run.stop()
        self.session = self.run.finish()
        records = {record.trial: record for record in self.session.results().counted("spell")}
        return [self._stretch([records[n] for n in numbers if n in records]) for numbers in stretches]

    def _stretch(self, records):
        chosen = [record.selected == self.run.wanted[record.trial] for record in records if record.selected is not None]
        seconds = sum(record.ended - record.started for record in records)
        return Stretch(chosen.count(False), 60 * (chosen.count(True) - chosen.count(False)) / max(seconds, 1e-9))


@dataclass(frozen=True)
class Stretch:
    """Wrong selections, and right ones a minute less those that are needed to delete the wrong ones."""

    wrong: int
    speed: float


def later(seconds):
    return lambda spelling: spelling.run.logic.handle(DisplayDelay(-seconds))


def filtered(change):
    return lambda spelling: setattr(spelling, "filter", change)


def slipped(eeg):
    """Every electrode lies mostly where its neighbour in the list did."""
    return 0.3 * eeg + 0.7 * np.roll(eeg, 1, axis=0)


def swapped(eeg):
    """The first lead and the last but one: Pz and Oz."""
    return eeg[[-2, *range(1, len(eeg) - 2), 0, -1]]


def noisy(microvolts, kept=1):
    random = np.random.default_rng(0)
    return lambda eeg: kept * eeg + random.normal(0, microvolts, eeg.shape)


def without_oz(eeg):
    return eeg * (np.arange(len(eeg)) != len(eeg) - 2)[:, None]


def calibrate_badly(library, person, changes=(), change=None):
    """Store a calibration that the participant's next run will take up."""
    settings = {"layout": "grid5x8", "participant": "ann", "simulation.person": person, **dict(changes)}
    tamper = lambda chunk: replace(chunk, samples=change(chunk.samples).astype(np.float32)) if change else chunk  # noqa: E731
    VirtualRun([{"task": "calibration"}], settings, tamper, library).finish()


BAD_CALIBRATIONS = {
    "The person did not look": {"changes": {"simulation.response": 0}},
    "The cap had no contact": {"change": noisy(150, kept=0)},
    "The cap sat elsewhere": {"change": slipped},
    "Another person under this ID": {"changes": {"simulation.person": 2}},
}
CHANGES = {
    "None": filtered(None),
    "20 ms later": later(0.02),
    "200 ms later": later(0.2),
    "70 ms earlier": later(-0.07),
    "200 ms earlier": later(-0.2),
    "Polarity inverted": filtered(np.negative),
    "Cap slipped": filtered(slipped),
    "Two leads swapped": filtered(swapped),
    "Reference moved": filtered(lambda eeg: eeg - 0.9 * eeg[-2]),
    "Gain 5 times": filtered(lambda eeg: 5 * eeg),
}
