"""Long copy-spelling runs with the default decoder adapting: does memory stay flat, and decision time steady?

`python -m benchmarks.soak live [MINUTES]` runs the real command; `python -m benchmarks.soak virtual [HOURS]`
runs the same logic on a virtual clock. The first tenth is warm-up. The EEG is simulated.
"""

import os
import signal
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np
import psutil

from harness.processes import changes, recorded, started, wait_until, worker_of
from harness.virtual_run import VirtualRun
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.decoding.selector import Selector
from ssvep_speller.library.folder import Library


def report(name, values, unit):
    """The second tenth of the run against the last."""
    early, late = (np.median(part) for part in np.array_split(values, 10)[1::8])
    change = f"{late - early:+.2f}, ratio {late / early:.2f}"
    print(f"{name}: {early:.2f} {unit} after warm-up, {late:.2f} at the end ({change})")


def report_accuracy(session):
    hits = [record.selected == record.cue for record in session.results().scored]
    print(f"{len(hits)} trials; accuracy by quarter:", *(f"{np.mean(part):.1%}" for part in np.array_split(hits, 4)))
    print("Target: memory grows by under 20 MB, and decision time is steady.")


def live(library, minutes):
    command = ["copy", "--source", "simulated", "--calibrate", 1, "--blocks", 1000, "--headless"]
    with started(*command, *changes(timing_rest=1), "--library", library.root) as process:
        wait_until(lambda: recorded(TrialRecord, library))
        watched, memory = (psutil.Process(process.pid), worker_of(process)), []
        for _ in range(100):
            time.sleep(0.6 * minutes)
            memory.append([each.memory_info().rss / 1e6 for each in watched])
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=120)
    for name, values in zip(("Renderer", "Worker"), np.transpose(memory), strict=True):
        report(f"{name} memory", values, "MB")
    (session,) = library.sessions()
    early = [r for r in session.results().scored if r.window < 3]
    report("Window's end to the end of flicker", [1000 * (r.flicker_seconds - r.window - 0.14) for r in early], "ms")
    report_accuracy(session)


def virtual(library, hours):
    # Sums per stretch, so that the measuring itself does not grow.
    spent, updates, memory, update = np.zeros(100), np.zeros(100), [], Selector.update

    def timed(*arguments):
        began = time.thread_time()
        result = update(*arguments)
        spent[len(memory)] += time.thread_time() - began
        updates[len(memory)] += 1
        return result

    Selector.update = timed
    run = VirtualRun(
        [{"task": "calibration"}, {"task": "copy", "blocks": 1000}], {"layout": "grid5x8"}, library=library
    )
    began = run.time
    while len(memory) < 100:
        while run.time < began + 36 * hours * (len(memory) + 1):
            run.step()
        memory.append(psutil.Process().memory_info().rss / 1e6)
    report("Memory", memory, "MB")
    report("Update", 1000 * spent / np.maximum(updates, 1), "ms")
    run.stop()
    report_accuracy(run.finish())


if __name__ == "__main__":
    mode, usual = (live, 30) if sys.argv[1:2] == ["live"] else (virtual, 8)
    with tempfile.TemporaryDirectory() as folder:
        mode(Library(Path(folder)), float(sys.argv[2]) if sys.argv[2:] else usual)
