"""The scripts in examples/ find what is in the data. test_tutorials.py runs the one that needs a live speller."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import mne
import numpy as np
import pytest

from harness.virtual_run import VirtualRun
from ssvep_speller.config.layout_file import load_layout

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def example(speller, tmp_path, monkeypatch, capsys):
    """Runs the two commands in an example's docstring, and returns what the second printed."""
    monkeypatch.chdir(tmp_path)

    def run(name, session=""):
        source = (EXAMPLES / name).read_text(encoding="utf-8").replace("SESSION", session)
        prepare, arguments = re.search(rf"^speller (.*)\npython examples/{name} (.*)", source, re.MULTILINE).groups()
        speller(*shlex.split(prepare))
        monkeypatch.setattr(sys, "argv", [name, *shlex.split(arguments)])
        runpy.run_path(str(EXAMPLES / name))
        return capsys.readouterr().out

    return run


def test_decoding(example):
    lines = re.findall(r"(\d+) of 24 right, from (\S+) s", example("decode_trials.py"))
    _, long, dynamic = ((int(right), float(seconds)) for right, seconds in lines)
    assert min(long[0], dynamic[0]) >= 22
    assert dynamic[1] < long[1]


def test_comparing_methods(example):
    accuracy = {method: int(percent) for method, percent in re.findall(r"(\w+): (\d+)%", example("compare_methods.py"))}
    assert accuracy["auto"] >= 85
    assert accuracy["fbcca"] < accuracy["etrca"]


@pytest.mark.parametrize("name", ["own_method.py", "riemann_pipeline.py"])
def test_a_method_of_ones_own(speller, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    prepare, evaluate = re.findall(r"^speller (.*)", (EXAMPLES / name).read_text(encoding="utf-8"), re.MULTILINE)
    speller(*shlex.split(prepare))
    result = speller.json(*(word.replace("examples/", f"{EXAMPLES}/") for word in shlex.split(evaluate)))
    own = result["results"][0]
    assert (own["method"].partition(":")[0], own["accuracy"] > 0.6, own["notes"]) == (name, True, [])
    assert len(result["statistics"]["pairs"]) == 2 * (own["people"] == 3)


def test_inside_moabb(speller, tmp_path):
    speller("simulate", "cohort", tmp_path / "cohort", "--people", 1, "--blocks", 3, "--layout", "keypad12")
    command = [sys.executable, EXAMPLES / "with_moabb.py", tmp_path / "cohort"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    accuracy = {method: int(percent) for method, percent in re.findall(r"^(\w+): (\d+)%", printed, re.MULTILINE)}
    assert accuracy["ecca"] >= 80
    assert 40 <= accuracy["fbcca"] < accuracy["ecca"]


def test_reading_with_mne(example):
    session = VirtualRun([{"task": "calibration", "blocks": 2}], {"simulation.response": 4}).finish()
    # The example changes MNE's log level, which this puts back.
    with mne.use_log_level("INFO"):
        peaks = np.array(re.findall(r"strongest at (\S+) Hz", example("read_with_mne.py", session.id)), float)
    assert np.median(np.abs(peaks - load_layout("keypad12").frequencies)) < 0.25
