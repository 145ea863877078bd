"""The tutorials' files and commands, taken from their pages and run against the simulator."""

import csv
import hashlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from harness.processes import SMALL

ROOT = Path(__file__).parent.parent
pytestmark = pytest.mark.live


@pytest.fixture
def follow(speller, tmp_path, monkeypatch):
    """Saves each block that starts with a file's name, runs each `sh` block, and returns what the commands said."""
    monkeypatch.chdir(tmp_path)

    def run(program, *arguments):
        if program == "python":
            return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)
        assert program == "speller"
        draws = arguments[0] in ("spell", "calibrate", "copy", "run")
        return speller(*arguments, *(["--headless", *SMALL] if draws else []))

    def follow(page):
        said = []
        text = (ROOT / "docs" / page).read_text(encoding="utf-8")
        for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
            if name := re.match(r"# (\S+)\n", block):
                Path(name[1]).write_text(block, encoding="utf-8")
            elif language == "sh":
                said += [done.stderr + done.stdout for done in (run(*shlex.split(line)) for line in block.splitlines())]
        return said

    return follow


def test_a_study_from_its_protocol_to_the_group_page(follow):
    dry_run, first, *_, report = follow("tutorial-experiment.md")
    assert "Participants 2, 4, ...: standard > mine" in dry_run
    assert re.search(r"^Condition +mine: ", first, re.MULTILINE)
    accuracy = dict(re.findall(r"^(mine|standard) +3 +([\d.]+)", report, re.MULTILINE))
    assert float(accuracy["mine"]) > 30  # Chance is 17 %.
    rows = csv.DictReader(Path("group_people.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["condition"] for row in rows if row["position"] == "1"] == ["mine", "standard", "mine"]
    page = Path("group.html").read_text(encoding="utf-8")
    assert ("Simulated EEG" in page, "Paired t-tests" in page or "same difference" in page) == (True, True)
    assert hashlib.sha256(Path("mine.py").read_bytes()).hexdigest()[:12] in page


def test_a_spelling_session_and_the_example_that_follows_it(follow):
    command = [sys.executable, ROOT / "examples" / "follow_selections.py"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as follower:
        try:
            check, spell, sessions = follow("tutorial-spelling.md")
        finally:
            follower.kill()
        followed = follower.stdout.read()
    assert "The channels to decode from are in order." in check
    assert "There is no calibration" in spell
    assert re.search(r"^Typed +HI THERE", spell, re.MULTILINE)
    assert re.search(r"sim1 +spell +finished", sessions)
    assert "-> 'HI " in followed


def test_a_calibration(follow):
    calibrate, copy = follow("tutorial-calibration.md")
    assert "Expected accuracy" in calibrate
    assert "Using the calibration of" in copy
    assert re.search(r"^Accuracy .*\([34] of 4;", copy, re.MULTILINE)
