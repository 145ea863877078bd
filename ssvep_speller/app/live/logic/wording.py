"""Notices, and the sentences that the participant's screen and the terminal share."""

from dataclasses import replace

from ssvep_speller.app.live.messages import ModelReady
from ssvep_speller.calibration.plan import Block
from ssvep_speller.config.wording import Wording, english
from ssvep_speller.core.events import KeyboardState
from ssvep_speller.stimulus.scene import Notice


def notice_of(wording: Wording, name: str, **values: object) -> Notice:
    """From those of the entries `NAME_title`, `NAME` and `NAME_hint` that exist."""
    entries = (f"{name}_title", name, f"{name}_hint")
    return Notice(*(wording.text(entry, **values) if entry in wording.entries else "" for entry in entries))


def state_notice(state: KeyboardState, wording: Wording) -> Notice:
    """What the participant's screen says of a state with a cause or an alarm."""
    if state.cause == "paused":
        notice = notice_of(wording, "paused")
    else:
        notice = notice_of(wording, "waiting", reason=state.reason)
        cause = wording.text(f"cause_{state.cause}") if state.cause else ""
        notice = replace(notice, title=cause if state.call else f"{notice.title}\n{cause}")
    if state.call == "alarm":
        also = "" if state.cause in (None, "resting") else f"{notice.title}\n{notice.body}".strip()
        return replace(notice_of(wording, "alarm"), body=also)
    return replace(notice, hint=wording.text("alert_hint")) if state.call else notice


def describe_state(state: KeyboardState) -> str:
    """One line for the console, the terminal, the report and the alert program."""
    cause = english().entries.get(f"cause_{state.cause}", state.cause)
    words = f"{cause}. {state.reason}".strip() if cause else ""
    if state.call == "alarm":
        return f"Alarm: The participant is calling for help. {words}".strip()
    if state.call == "alert":
        return f"Alert: {words or 'The fault has gone, and the keyboard is being tried again.'}"
    return words or "The keyboard can be used."


def describe_block(block: Block, wording: Wording) -> str:
    task, count = wording.text(f"task_{block.spec.task}"), block.spec.blocks
    return wording.text("task_block", task=task, number=block.index + 1, count=count) if count > 1 else task


def describe_fit(ready: ModelReady, wording: Wording) -> list[str]:
    report = ready.report
    if report.locked_on is not None:
        lines = [wording.text("teaches_itself")]
    elif report.accuracy is None:
        lines = [wording.text("accuracy_unknown")]
    else:
        figures = {"percent": f"{100 * report.accuracy:.0f}", "seconds": f"{report.window or 0:.1f}"}
        lines = [wording.text("accuracy_with_window" if report.window else "accuracy", **figures)]
    if ready.left_out:
        lines.append(wording.text("bad_channels", channels=", ".join(ready.left_out)))
    if report.notes:
        lines += wording.text("decoder_notes", notes="\n".join(report.notes)).splitlines()
    return lines
