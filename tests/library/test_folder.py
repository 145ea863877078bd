import json
import os
import re
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from ssvep_speller.calibration.source_data import gather
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.library.folder import Library
from tests.library.stored import KEYPAD, block, record_session

AWKWARD_IDS = ["../x", "CON", "nul.txt", "007", "7", "<b>", "=1+1", "Ann", "ann", "a:b*", "x.", "李", "", "y" * 500]


def create(library, participant="ann"):
    return library.create("copy", Settings(participant=participant), KEYPAD)


def edit(session, **changes):
    path = session.folder / "session.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | changes))


def test_a_session_is_found_by_id_folder_or_recording(library_folder):
    first, second = create(Library()), create(Library(), "bob")
    assert library_folder in first.folder.parents
    for name in (first.id, first.folder, first.recording_path):
        assert Library().find(str(name)).info == first.info
    assert [session.id for session in Library().sessions()] == [first.id, second.id]
    assert [session.id for session in Library().sessions("bob")] == [second.id]
    assert Library().find(first.id).layout == KEYPAD


@pytest.mark.parametrize("name", ["", ".", "..", "nobody", "a\0b", "x" * 5000, "*"])
def test_an_unknown_name_is_refused(name):
    create(Library())
    with pytest.raises(InputError, match="There is no session"):
        Library().find(name)


def test_looking_creates_nothing(library_folder):
    assert Library().sessions() == []
    assert not library_folder.exists()


def test_awkward_ids_stay_text_and_apart():
    library = Library()
    folders = [create(library, participant).folder for participant in AWKWARD_IDS]
    assert len({folder.parent.parent.name.lower() for folder in folders}) == len(AWKWARD_IDS)
    for participant in AWKWARD_IDS:
        assert [session.info.participant for session in library.sessions(participant)] == [participant]


@given(st.text())
@example("../../x")
@example("CON")
def test_any_id_gives_a_folder_that_windows_allows(participant):
    folder = Library().participant_folder(participant)
    assert folder.parent == Library().root / "participants"
    assert re.fullmatch(r"[a-z0-9][a-z0-9-]{0,19}-[0-9a-f]{12}", folder.name)


@pytest.mark.parametrize("text", [b"", b"{", b"[]", b"\xff\xfe\x00", b'{"format_version": 1}', b"[" * 100_000])
def test_a_damaged_session_is_named_hides_no_other_and_can_be_removed(text):
    library = Library()
    bad, good = create(library), create(library)
    (bad.folder / "session.json").write_bytes(text)
    listing = library.scan()
    assert [session.id for session in listing.sessions] == [good.id]
    assert [f"Session {bad.id} is damaged" in problem for problem in listing.problems] == [True]
    library.remove_session(bad.id)
    assert library.scan().problems == []


def test_a_newer_format_is_refused_by_name():
    session = create(Library())
    edit(session, format_version=2, layout="something new")
    with pytest.raises(InputError, match=f"{session.id} has format version 2.*newer ssvep-speller"):
        Library().find(session.id)


def test_keys_and_settings_added_by_a_later_release_do_no_harm():
    session = create(Library())
    edit(session, later_key=1, settings={"later": {}, "timing": {"rest": 9, "later": 1}})
    opened = Library().find(session.id)
    assert opened.settings.timing.rest == 9
    opened.update(status="stopped")
    assert json.loads((session.folder / "session.json").read_bytes())["later_key"] == 1


def test_two_spellers_share_a_library():
    script = (
        "from tests.library.stored import *; from ssvep_speller.library.folder import Library\n"
        "for _ in range(5): record_session(Library(), block()); assert not Library().scan().problems"
    )
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(subprocess.run, [sys.executable, "-c", script], check=True, timeout=100) for _ in "ab"]
    assert [run.exception() for run in runs] == [None, None]
    assert [len(session.epochs()) for session in Library().sessions("ann")] == [12] * 10


def test_a_claimed_session_is_neither_removed_nor_claimed_again(monkeypatch):
    monkeypatch.setattr("ssvep_speller.library.session._CLAIM_SECONDS", 0.05)
    library = Library()
    session = create(library)
    with session.claim():
        assert library.find(session.id).status == "running"
        with pytest.raises(SpellerError, match="being recorded"):
            library.remove_session(session.id)
        with pytest.raises(SpellerError, match="being recorded"):
            library.remove_participant("ann")
        with pytest.raises(SpellerError, match="in use"), library.find(session.id).claim():
            pass
    assert library.find(session.id).status == "interrupted"


def test_removing_a_participant_leaves_nothing_of_theirs():
    library = Library()
    kept = record_session(library, block(), "Ann")
    before = set(library.root.rglob("*"))
    gone, damaged = record_session(library, block()), create(library)
    (damaged.folder / "session.json").unlink()
    (library.participant_folder("ann") / "words.txt").write_text("secret")
    gather(library, ["ann"], "ann", simulated=False)
    assert list(gone.folder.glob("cache/*"))
    assert set(library.remove_participant("ann")) == {gone.id, damaged.id}
    assert set(library.root.rglob("*")) == before
    assert len(kept.epochs()) == 12


def test_a_session_outside_the_library_opens_but_is_not_removed(tmp_path):
    outside = shutil.copytree(record_session(Library(), block()).folder, tmp_path / "elsewhere")
    assert len(Library().find(str(outside)).epochs()) == 12
    with pytest.raises(InputError, match="no session"):
        Library().remove_session(str(outside))
    assert outside.exists()


@pytest.mark.skipif(os.name == "nt", reason="POSIX permissions")
@pytest.mark.parametrize("exists", [False, True])
def test_the_library_is_private(library_folder, exists):
    if exists:
        library_folder.mkdir(mode=0o755)
    record_session(Library(), block()).epochs()
    Library().setup_folder()
    assert not [p for p in (library_folder, *library_folder.rglob("*")) if stat.S_IMODE(p.stat().st_mode) & 0o077]


def test_a_library_that_cannot_be_written_is_caught_early(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(SpellerError, match=r"Cannot write to the library .*--library"):
        Library(tmp_path / "file" / "library").check_writable()


def test_a_nearly_full_disk_is_caught_early(monkeypatch):
    Library().check_writable()
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=3_000_000))
    with pytest.raises(SpellerError, match="nearly full: 3 MB"):
        Library().check_writable()
