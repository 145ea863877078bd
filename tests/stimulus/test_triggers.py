import os
import select
import sys
from types import SimpleNamespace

import pytest

from ssvep_speller.config.schema.trigger import TriggerSettings
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.stimulus.triggers import Trigger, open_trigger

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


class Box:
    """The far end of a pseudo-terminal."""

    def __init__(self):
        self.end, self.near = os.openpty()
        self.port = os.ttyname(self.near)

    def read(self, count):
        data = b""
        while len(data) < count and select.select([self.end], [], [], 10)[0]:
            data += os.read(self.end, 100)
        return data

    def reply(self, data):
        os.write(self.end, data)
        assert select.select([self.near], [], [], 10)[0]

    def unplug(self):
        if self.end is not None:
            os.close(self.end)
            self.end = None


@pytest.fixture
def box():
    box = Box()
    yield box
    box.unplug()
    os.close(box.near)


def test_triggerbox_gets_one_frame_per_code_and_its_replies_are_drained(box):
    trigger = open_trigger(TriggerSettings(kind="triggerbox", port=box.port))
    trigger.send(10)  # A line feed, which a terminal in text mode would change.
    box.reply(bytes.fromhex("01 e1 01 00 e1"))
    trigger.tick()
    assert not select.select([box.near], [], [], 0)[0]
    trigger.send(255)
    trigger.close()
    assert box.read(10) == bytes.fromhex("01 e1 01 00 0a  01 e1 01 00 ff")
    assert trigger.problem is None


def test_an_error_from_the_triggerbox_is_reported_even_when_split(box):
    trigger = open_trigger(TriggerSettings(kind="triggerbox", port=box.port))
    for byte in bytes.fromhex("01 83 01 00 05"):
        assert trigger.problem is None
        box.reply(bytes([byte]))
        trigger.tick()
    assert "error 5" in trigger.problem
    trigger.close()


@pytest.mark.parametrize(("pulse", "expected"), [(0.01, [0, 7, 0, 7, 0]), (0, [7, 7])])
def test_plain_serial_returns_to_zero_unless_the_box_does(box, pulse, expected):
    trigger = open_trigger(TriggerSettings(kind="serial", port=box.port, pulse=pulse))
    trigger.send(7)
    trigger.send(7)
    trigger.close()
    assert list(box.read(len(expected))) == expected


def test_a_pulse_ends_at_the_first_frame_after_its_time():
    class Lines(list):
        write = list.append

        def drain(self):
            pass

    lines, now = Lines(), [0.0]
    trigger = Trigger(lines, pulse=0.01, clock=lambda: now[0])
    trigger.send(3)
    for now[0], expected in ((0.007, [0, 3]), (0.014, [0, 3, 0]), (0.021, [0, 3, 0])):
        trigger.tick()
        assert lines == expected


@pytest.mark.parametrize("fault", ["unplugged", "not reading"])
def test_a_failing_port_neither_blocks_nor_raises(box, fault):
    trigger = open_trigger(TriggerSettings(kind="triggerbox", port=box.port))
    if fault == "unplugged":
        box.unplug()
    for _ in range(50_000):
        trigger.send(1)
        trigger.tick()
    trigger.close()
    assert "markers" in trigger.problem


def test_parallel_port_is_claimed_and_pulsed(box, monkeypatch):
    requests = []
    monkeypatch.setattr("fcntl.ioctl", lambda descriptor, request, data: requests.append((request, data)))
    trigger = open_trigger(TriggerSettings(kind="parallel", port=box.port))
    trigger.send(200)
    trigger.close()
    assert requests == [(0x708B, b""), (0x40047090, bytes(4)), *((0x40017086, bytes([code])) for code in (0, 200, 0))]


def test_a_parallel_port_that_was_left_as_an_input_on_windows_is_made_an_output(monkeypatch):
    registers = {0x378: 9, 0x37A: 0b1110_1100, 0x77A: 0b0111_0101}
    driver = SimpleNamespace(IsInpOutDriverOpen=lambda: 1, Inp32=registers.get, Out32=registers.__setitem__)
    monkeypatch.setattr("ssvep_speller.stimulus.triggers.sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr("ssvep_speller.stimulus.triggers._inpout_library", str)
    monkeypatch.setattr("ctypes.WinDLL", lambda name: driver, raising=False)
    open_trigger(TriggerSettings(kind="parallel", port="0x378")).send(200)
    assert registers == {0x378: 200, 0x37A: 0b1100_1100, 0x77A: 0b0011_0101}


def test_wrong_ports_are_refused_with_the_remedy(box, tmp_path):
    with pytest.raises(InputError, match=r"set trigger\.port"):
        open_trigger(TriggerSettings(kind="serial"))
    with pytest.raises(SpellerError, match="speller doctor"):
        open_trigger(TriggerSettings(kind="triggerbox", port=str(tmp_path / "absent")))
    with pytest.raises(SpellerError, match="as a parallel trigger port"):
        open_trigger(TriggerSettings(kind="parallel", port=box.port))


def test_codes_are_checked_even_without_hardware():
    trigger = open_trigger(TriggerSettings())
    trigger.send(1)
    trigger.tick()
    with pytest.raises(InputError, match="1 to 255"):
        trigger.send(256)
    trigger.close()
