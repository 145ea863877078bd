"""The live commands at full size: the demo, and one block of calibration and two of copying on real EEG.

Each runs through the real window, LSL and worker, and its recording is then decoded again. About 15 minutes.
Name runs (`demo`, `no-response`, `k06`, `visit2`, ...) to do only those.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from ssvep_speller.library.folder import Library


def speller(*arguments):
    command = [sys.executable, "-m", "ssvep_speller", *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout)


def main():
    data = Path(os.environ["SPELLER_TEST_DATA"])
    runs = {"demo": ["demo"], "no-response": ["demo", "--set", "simulation.response=0"]}
    for path in [*sorted(data.glob("keypad12/*.npz")), data / "cyton32" / "visit2.npz"]:
        runs[path.stem] = ["copy", "--source", f"replay:{path}", "--calibrate", 1, "--blocks", 2]
    # These trials are too short for so weak a response to become sure, so a forced choice is shown too.
    runs["visit2-fixed"] = [*runs["visit2"], "--window", 1]
    print(
        "| Run | Trials | Accuracy | Window (s) | ITR | By the clock | Calibration (s) | Whole run (s) | Same offline |"
    )
    print("|---" * 9 + "|")
    for name in sys.argv[1:] or runs:
        with tempfile.TemporaryDirectory() as folder:
            began = time.monotonic()
            result = speller(*runs[name], "--headless", "--library", folder)
            seconds = time.monotonic() - began
            live = Library(Path(folder)).find(result["session"]).results().scored
            again = speller("decode", result["recording"], "--library", folder)["trials"]
        same = sum((r.selected, r.window) == (t["target"], t["window"]) for r, t in zip(live, again, strict=True))
        print(
            f"| {name} | {len(live)} | {result['accuracy']:.1%} | {result['window']:.2f} | {result['itr']:.0f} | "
            f"{result['itr_wall_clock']:.0f} | {result['calibration_seconds']:.1f} | {seconds:.0f} | {same} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
