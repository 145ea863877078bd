"""Spelling with the neural model in its process, and going on when that fails."""

import json

import psutil
import pytest

from harness.virtual_run import VirtualRun
from ssvep_speller.app.spelling import neural_link
from tests.app.spelling.test_text_store import Run, wait_until


def answered(run):
    wait_until(lambda: run.store.update() == [] and not run.composer.question)
    return run


def test_a_session_uses_it_and_goes_on_when_it_is_killed(neural_folder):
    changes = {"layout": "bedside", "spelling.neural_model": str(neural_folder), "simulation.sampling_rate": 125}
    changes |= {"decoding.method": "fbcca", "decoding.window": 1.5}
    run = VirtualRun([{"task": "spell", "intend": "Thank you very much. Yes"}], changes)
    while not run.machine.typed.endswith(". "):
        run.step()
    assert run.said == []
    run._neural._process.kill()
    records = run.finish().results().counted("spell")
    assert records[-1].typed.strip() == "Thank you very much. Yes"
    assert any(len(record.key.split()) > 1 for record in records if record.key)
    assert ["has stopped. Spelling goes on" in line for line in run.said] == [True]


def test_one_that_is_not_downloaded_is_named_once(tmp_path):
    run = Run(tmp_path, "grid5x8", language_model=True).press("A").close()
    assert ["`speller model download`" in line for line in run.said] == [True]
    assert Run(tmp_path, "grid5x8", language_model=True, neural_model="").close().said == []


def test_one_of_another_kind_is_refused(tmp_path, neural_folder):
    (tmp_path / "tokenizer.json").write_bytes((neural_folder / "tokenizer.json").read_bytes())
    (tmp_path / "config.json").write_text(json.dumps({"model_type": "gpt2"}))
    (tmp_path / "model.safetensors").touch()
    run = Run(tmp_path, language_model=True, neural_model=str(tmp_path))
    run.store.update(wait=170)
    run.press(*"BEC")
    assert run.close().composer.prior()[8] > 5 * run.composer.prior()[9]
    assert "cannot be used: config.json is not that of a plain Llama model" in run.said[-1]


def test_one_that_hangs_is_given_up(tmp_path, neural_folder, monkeypatch):
    monkeypatch.setattr(neural_link, "_FIRST_SECONDS", 0.02)
    monkeypatch.setattr(neural_link, "_ANSWER_SECONDS", 0.02)
    run = Run(tmp_path, "grid5x8", language_model=True, neural_model=str(neural_folder))
    process = psutil.Process(run.store._blocks[0].neural._process.pid)
    process.suspend()
    for key in "BECAUS":
        answered(run.press(key))
    assert run.composer.prior()[4] > 0.5
    assert ["too slow" in line for line in run.close().said] == [True]
    with pytest.raises(psutil.NoSuchProcess):
        process.status()
