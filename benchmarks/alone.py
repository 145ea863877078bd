"""False alarms of simulated people on the bedside keyboard: python benchmarks/alone.py [MINUTES] [PERSON]"""

import sys
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

from harness.virtual_run import VirtualRun
from ssvep_speller.core.events import KeyboardState
from ssvep_speller.library.folder import Library

SENTENCES = Path(__file__).with_name("everyday_sentences.txt").read_text(encoding="utf-8").splitlines()
TEXT = " ".join(line for line in SENTENCES if not line.startswith("#") and "alarm" not in line.lower()).upper()


def spell(library, person, skill, intend, minutes):
    changes = {"layout": "bedside", "simulation.person": person, "simulation.skill": skill}
    run = VirtualRun([{"task": "calibration"}, {"task": "spell"}], changes, library=library)
    run.intend = intend
    while not run.wanted:
        run.step()
    until = run.time + 60 * minutes
    while run.time < until:
        run.step()
    run.stop()
    session = run.finish()
    records = session.results().counted("spell")
    keys = Counter(r.key for r in records if r.selected != run.wanted[r.trial])
    calls = [None, *(event.call for event in session.events() if isinstance(event, KeyboardState))]
    begun = Counter(call for before, call in pairwise(calls) if call != before)
    return (
        f"{len(records)} trials, {len(records[-1].typed) + (records[-1].typed_offset or 0)} characters; "
        f"alarm key by mistake {keys['alarm']}, false alarms {begun['alarm']}, alerts {begun['alert']}, "
        f"urgent phrases by mistake {keys['I CANNOT BREATHE. '] + keys['I AM IN PAIN. ']}"
    )


def main():
    minutes, person = (int(word) for word in [*sys.argv[1:], *["60", "0"][len(sys.argv) - 1 :]])
    print(f"Simulated person {person}, {minutes} min each. Target: at most 1 false alarm an hour.")
    with tempfile.TemporaryDirectory() as folder:
        for name, skill, intend in (("Resting", "practised", None), ("Typing", "beginner", " ".join([TEXT] * 9))):
            print(f"{name}: {spell(Library(Path(folder)), person, skill, intend, minutes)}", flush=True)


if __name__ == "__main__":
    main()
