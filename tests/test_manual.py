"""The manual's examples run, its links lead somewhere, and its generated page is current."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

import ssvep_speller
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.decoding.published.augmentation import AUGMENTATIONS
from ssvep_speller.decoding.published.catalogue import CATALOGUE

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"


def text_of(page):
    return (DOCS / page).read_text(encoding="utf-8")


def test_the_settings_page_matches_the_schema():
    assert runpy.run_path(str(DOCS / "make_settings.py"))["page"]() == text_of("settings.md")


def test_the_python_example_runs(speller, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = text_of("python.md")
    speller(*shlex.split(re.search(r"`speller (simulate .*?)`", page)[1]))
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert re.fullmatch(r"1[012] of 12 right\n", capsys.readouterr().out)


def test_every_public_name_exists_and_is_documented():
    for name in ssvep_speller.__all__:
        assert getattr(ssvep_speller, name).__name__ == name
        assert f"`{name}" in text_of("python.md")


def test_the_example_files_work(speller, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pages = text_of("experiments.md") + text_of("first-session.md")
    for name, content in re.findall(r"```yaml\n# (\S+)\n(.*?)```", pages, re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    assert speller.json("run", "study.yaml", "--config", "lab.yaml", "--dry-run")["trials"] == 40 + 80 + 14
    assert speller.json("run", "contrast.yaml", "--dry-run")["orders"] == [["bright", "dim"], ["dim", "bright"]]
    assert load_layout("answers.yaml").labels == ("YES", "NO", "space", "backspace")


@pytest.mark.parametrize("page", [*sorted(ROOT.glob("*.md")), *sorted(DOCS.glob("*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_animation_does_not_flicker():
    with Image.open(DOCS / "images" / "typing.gif") as animation:
        frames = [(np.array(f.convert("L"), int), f.info["duration"]) for f in ImageSequence.Iterator(animation)]
    assert len(frames) > 1
    for (picture, milliseconds), (following, _) in zip(frames, frames[1:] + frames[:1], strict=True):
        assert milliseconds >= 500
        assert np.mean(picture != following) < 0.05


def test_every_published_method_is_described_and_its_papers_are_listed():
    rows = re.findall(r"^\| \[(`.*?)\]\(#.*?\) \| (.*?) \|", text_of("methods.md"), re.MULTILINE)
    assert {name for names, _ in rows for name in re.findall(r"`(.*?)\+?`", names)} == {*CATALOGUE, *AUGMENTATIONS}
    assert [p for _, papers in rows for p in papers.split(", ") if f"| {p} |" not in text_of("references.md")] == []


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "ssvep_speller", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "pydantic", "psychopy", "PyQt6", "mne", "brainflow", "pylsl"}
