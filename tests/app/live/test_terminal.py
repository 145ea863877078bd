import threading

from ssvep_speller.app.live.terminal import Terminal


def test_a_terminal_that_holds_its_output_or_fails_keeps_nobody_waiting_and_loses_no_other_line():
    released, shown = threading.Event(), []

    def show(text):
        released.wait()
        if text == "lost":
            raise OSError
        shown.append(text)

    terminal = Terminal(show)
    for text in ("first", "lost", "last"):
        terminal.say(text)
    assert shown == []
    released.set()
    terminal.close()
    assert shown == ["first", "last"]
