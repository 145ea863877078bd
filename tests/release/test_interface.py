"""A program written against a release keeps working: nothing in `pinned.txt` may go, and nothing new is required."""

from pathlib import Path

import pytest

from tests.release import interface

PINNED = set((Path(__file__).parent / "pinned.txt").read_text(encoding="utf-8").splitlines())


def pinned(*kinds):
    lines = {line for line in PINNED if line.split()[0] in kinds}
    assert {line.split()[0] for line in lines} == set(kinds)
    return lines


@pytest.mark.parametrize(
    ("describe", "kinds"),
    [
        (interface.commands, ["command"]),
        (interface.files, ["setting", "protocol", "step", "layout", "event", "shipped", "method"]),
        (interface.python, ["python"]),
    ],
)
def test_all_that_was_released_is_still_there(describe, kinds):
    assert pinned(*kinds) - set(describe()) == set()


def test_nothing_released_requires_more_than_it_did():
    now = {*interface.commands(), *interface.files(), *interface.python()}
    assert {line for line in now if line.startswith("required ")} - pinned("required") == set()


def test_this_release_has_a_number_of_its_own(speller):
    name, number = speller("--version").stdout.split()
    assert (name, tuple(map(int, number.split("."))) > (1, 0, 0)) == ("ssvep-speller", True)


@pytest.mark.live
def test_the_commands_still_print_every_released_key(tmp_path):
    assert pinned("json") - set(interface.json_keys(tmp_path)) == set()
