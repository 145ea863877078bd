"""Kill the renderer, the worker or the whole process group at random moments of free spelling.

After each kill the session must open with all EEG up to 1 s before it and every selection that reached the
screen, the flicker must have stopped, and no process may be left. Run as `python -m benchmarks.kills [KILLS]`.
"""

import os
import random
import signal
import sys
import tempfile
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path

from harness.processes import SMALL, alive, changes, descendants, started, wait_until, worker_of
from ssvep_speller.core import lsl
from ssvep_speller.core.events import MARKER_STREAM_NAME, Cue, Flicker, parse_event
from ssvep_speller.library.folder import Library

SPELL = ["spell", "--source", "simulated", "--intend", "the quick brown fox jumps", "--no-language-model", "--headless"]
FAST = [*SMALL, "--method", "fbcca", "--window", 0.6, *changes(simulation_response=3, timing_gaze_shift=0.2)]


def listen(inlet, seen):
    with suppress(lsl.pylsl().util.LostError):
        while (marker := inlet.pull_sample(60))[0]:
            seen.append(marker)


def kill_once(library, victim, after):
    """Seconds of EEG lost, selections shown, selections lost, and seconds until all processes had ended."""
    name, pylsl = uuid.uuid4().hex, lsl.pylsl()
    with started(*SPELL, *FAST, *changes(lsl_name=name), "--library", library.root) as process:
        (stream,) = pylsl.resolve_bypred(f"name='{MARKER_STREAM_NAME}' and source_id='{name}'", 1, 60)
        inlet = pylsl.StreamInlet(stream, recover=False)
        inlet.open_stream(10)
        seen = [inlet.pull_sample(60)]
        listener = threading.Thread(target=listen, args=(inlet, seen), daemon=True)
        listener.start()
        time.sleep(after)
        family, killed = descendants(process), lsl.now()
        if victim == "group":
            os.killpg(process.pid, signal.SIGKILL)
        else:
            (process if victim == "renderer" else worker_of(process)).kill()
        wait_until(lambda: process.poll() is not None and not any(map(alive, family)), 30)
        ended = lsl.now() - killed
        listener.join(10)
    markers = [(parse_event(sample[0]), stamp) for sample, stamp in seen]
    if any(isinstance(marker, Flicker) and stamp > killed + 0.1 for marker, stamp in markers):
        sys.exit(f"The keys flickered again after the {victim} was killed.")
    (session,) = library.sessions()
    # A cue shows the text that the trials before it typed, so these were complete on the screen.
    shown = {marker.trial - 1: marker.typed for marker, _ in markers if isinstance(marker, Cue) and marker.trial}
    stored = {record.trial: record.typed for record in session.records()}
    lost = sum(stored.get(trial) != text for trial, text in shown.items())
    return killed - session.recording().times[-1], len(shown), lost, ended


def main():
    choice, rows = random.Random(0), []
    for number in range(int(sys.argv[1]) if sys.argv[1:] else 51):
        victim = ("renderer", "worker", "group")[number % 3]
        with tempfile.TemporaryDirectory() as folder:
            rows.append(kill_once(Library(Path(folder)), victim, choice.uniform(0, 5)))
        print(f"{victim:9} EEG lost {max(rows[-1][0], 0):.2f} s, selections lost {rows[-1][2]}", flush=True)
    eeg, shown, lost, ended = zip(*rows, strict=True)
    print(f"{len(rows)} kills: at most {max(eeg):.2f} s of EEG lost (target: 1 s), ", end="")
    print(f"{sum(lost)} of {sum(shown)} selections lost (target: 0), all processes gone within {max(ended):.1f} s")


if __name__ == "__main__":
    main()
