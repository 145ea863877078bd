"""False alarms, and how long a true one takes, for simulated people on the bedside keyboard.

`python -m benchmarks.alone [--minutes 60] [--people 0] [--uncalibrated]`, through the real session logic, worker and
decoder on a virtual clock. A person takes about 12 minutes.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from harness.virtual_run import VirtualRun
from ssvep_speller.app.live.messages import Command
from ssvep_speller.config.key_commands import ALARM, CALL
from ssvep_speller.library.folder import Library

SENTENCES = Path(__file__).with_name("everyday_sentences.txt").read_text(encoding="utf-8").splitlines()
TEXT = " ".join(line for line in SENTENCES if not line.startswith("#") and ALARM not in line.lower()).upper()
URGENT = ("I cannot breathe. ", "I am in pain. ")
CALLS, LONGEST_CALL_SECONDS = 10, 120


class BedsideRun(VirtualRun):
    """Starts at free spelling's first trial. While `calling`, the participant looks at the keys of the alarm."""

    def __init__(self, library, person, skill, calibrated):
        changes = {"layout": "bedside", "simulation.person": person, "simulation.skill": skill}
        super().__init__([{"task": "calibration"}] * calibrated + [{"task": "spell"}], changes, library=library)
        self.calling = False
        while not self.wanted:
            self.step()

    def _choose(self, cue):
        target = super()._choose(cue)
        return next((k for k in cue.flickering if cue.labels[k] in (ALARM, CALL)), None) if self.calling else target

    def seconds_until(self, condition, most):
        """Infinite if it did not come about."""
        began = self.time
        while not condition(self.machine.state):
            if self.time > began + most:
                return np.inf
            self.step()
        return self.time - began

    def alarm_within(self, most):
        """As `seconds_until`. A carer answers at once, so that the next alarm can be told from this one."""
        if np.isfinite(seconds := self.seconds_until(lambda state: state.call == "alarm", most)):
            self.inbox.append(Command("start"))
            self.step()
        return seconds

    def alarms_until(self, time):
        alarms = 0
        while np.isfinite(self.alarm_within(time - self.time)):
            alarms += 1
        return alarms

    def end(self):
        self.stop()
        return self.finish().results().counted("spell")


def resting(run, seconds):
    """To the decoder, this is also a cap that has slipped."""
    until = run.time + seconds
    alert = run.seconds_until(lambda state: state.call, seconds)
    alarms, trials, calls = run.alarms_until(until), len(run.wanted), []
    for _ in range(CALLS):
        run.seconds_until(lambda state: state.cause, LONGEST_CALL_SECONDS)
        run.calling = True
        calls.append(run.alarm_within(LONGEST_CALL_SECONDS))
        run.calling = False
    run.end()
    return (
        f"{alarms} false alarms in {trials} trials; first call after {alert:.0f} s. Then {CALLS} alarms from the pause "
        f"took {np.median(calls):.1f} s in the median, and {max(calls):.1f} s at most"
    )


def typing(run, seconds):
    run.intend = " ".join([TEXT] * 20)
    alarms, records = run.alarms_until(run.time + seconds), run.end()
    slips = Counter(record.key for record in records if record.selected != run.wanted[record.trial])
    return (
        f"{alarms} false alarms in {len(records)} trials; by mistake, the alarm key {slips[ALARM]} times "
        f"and an urgent phrase {sum(slips[phrase] for phrase in URGENT)} times"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--people", type=int, nargs="+", default=[0])
    parser.add_argument("--uncalibrated", action="store_true")
    options = parser.parse_args()
    print(f"Simulated EEG, {options.minutes:g} min a row. Target: at most 1 false alarm an hour.")
    for person in options.people:
        for activity, skill in ((resting, "practised"), (typing, "beginner")):
            with tempfile.TemporaryDirectory() as folder:
                run = BedsideRun(Library(Path(folder)), person, skill, not options.uncalibrated)
                print(f"Person {person}, {activity.__name__}: {activity(run, 60 * options.minutes)}", flush=True)


if __name__ == "__main__":
    main()
