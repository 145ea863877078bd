import json
import socket
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from ssvep_speller.app.diagnostics import bundle_parts
from ssvep_speller.app.diagnostics.bundle import Bundle
from ssvep_speller.config.settings import Settings
from ssvep_speller.core import lsl
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Note
from ssvep_speller.library.folder import Library
from tests.acquisition.fakes import unique_name
from tests.library.stored import record_session, trial

PARTICIPANT, EARLIER, UNSTORED, USER, TYPED = "Zo\u00eb Quixley", "PX4471", "Wendeline", "jmarrowby", "wombat is here"
HOSTS = (socket.gethostname(), "rig-basement3", "192.0.2.44")


@contextmanager
def headset(name):
    pylsl = lsl.pylsl()
    info = pylsl.StreamInfo(name, "Test", 3, 250, "float32", f"{HOSTS[1]}-{USER}")
    info.set_channel_labels(["O1", "Oz", "O2"])
    info.desc().append_child("subject").append_child_value("label", UNSTORED)
    info.desc().append_child_value("manufacturer", f"Acme for {EARLIER.lower()} on {HOSTS[0]} at {HOSTS[2]}")
    info.desc().append_child_value("remark", f"{TYPED} {HOSTS[1]}")
    outlet, done = pylsl.StreamOutlet(info), threading.Event()

    def send():
        random, sent, began = np.random.default_rng(0), 0, lsl.now()
        while not done.wait(0.02):
            count = int(250 * (lsl.now() - began)) - sent
            outlet.push_chunk(random.normal(31415, 8, (count, 3)).astype(np.float32), began + (sent + count) / 250)
            sent += count

    (thread := threading.Thread(target=send)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def test_a_bundle_has_every_part_and_nothing_that_was_planted(speller, tmp_path, monkeypatch):
    monkeypatch.setenv("USER", USER)
    library = Library(tmp_path / f"{USER} files" / "quixley")
    record_session(library, [], EARLIER)
    planted = f"{PARTICIPANT} typed {TYPED.upper()} on {' '.join(HOSTS)} as {USER} in {library.root}"
    events = [Note(text="The EEG has a gap of 0.4 s at sample 812."), Note(text=planted)]
    events += [trial(0, 1, 1, typed=TYPED, dropped_frames=2), trial(1, 2, excluded=planted)]
    changes = {"headset.source": f"curry://{HOSTS[1]}:4455", "headset.name": f"{UNSTORED}'s"}
    record_session(library, events, PARTICIPANT, changes=changes)
    with headset(name := f"{unique_name()}_quixley_{UNSTORED}_wombat"):
        options = ["--source", f"lsl:{name}", "--library", library.root]
        speller("doctor", "--bundle", tmp_path / "bundle.json", *options)
    bundle = json.loads((tmp_path / "bundle.json").read_bytes())
    text = json.dumps(bundle, ensure_ascii=False).lower()
    for secret in (*PARTICIPANT.split(), EARLIER, UNSTORED, USER, "wombat", "is here", *HOSTS[1:], tmp_path.name):
        assert secret.lower() not in text
    assert "31415." not in text
    assert bundle["complete"]
    assert bundle["versions"]["packages"]["numpy"] == np.__version__
    assert bundle["last_run"]["notes"][0] == events[0].text
    assert (bundle["last_run"]["trials"], bundle["last_run"]["dropped_frames"]) == (2, 2)
    (stream,) = [stream for stream in bundle["streams"] if stream["name"].startswith(name.partition("_")[0])]
    assert "desc: manufacturer=Acme for <participant> on <host> at <host>" in stream["description"]
    assert "desc: channels: channel: label=Oz" in stream["description"]
    assert [channel["state"] for channel in bundle["signal_check"]["quality"]] == ["good"] * 3
    assert bundle["display"]["screens"][0]["width"] > 0
    assert len(bundle["display"]["flip_times"]) >= 60


def test_it_is_written_although_every_part_fails(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(f"No such file for {UNSTORED} in {tmp_path}")

    names = ("versions", "last_run", "serial_ports", "streams", "display", "signal_check")
    for name in names:
        monkeypatch.setattr(bundle_parts, name, fail)
    bundle = Bundle(path := tmp_path / "bundle.json", Settings(), None, InputError(f"{UNSTORED} is not a setting"))
    assert json.loads(path.read_bytes())["complete"] is False
    bundle.finish(True, print)
    written = json.loads(path.read_bytes())
    assert all(written[name] == {"error": "OSError", "message": "No such file for <word> in <path>"} for name in names)
    assert written["settings"]["message"] == "<word> is not a setting"


def test_it_replaces_an_earlier_bundle_but_no_other_file(tmp_path):
    for _ in range(2):
        Bundle(tmp_path / "bundle.json", Settings(), None, None)
    (tmp_path / "notes.txt").write_text("mine")
    for name, message in (("notes.txt", "is no bundle"), ("nowhere/bundle.json", "Cannot write")):
        with pytest.raises(InputError, match=message):
            Bundle(tmp_path / name, Settings(), None, None)
    assert (tmp_path / "notes.txt").read_text() == "mine"
