"""All that can be settled, and refused, before a process is started or a window opens."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pydantic import JsonValue

from ssvep_speller.acquisition.simulation.typist import check_typable
from ssvep_speller.app.calling.caller import Caller
from ssvep_speller.app.live.messages import ModelRequirement
from ssvep_speller.app.live.setup.replay import ReplayFile, open_replay, trials_played
from ssvep_speller.app.live.setup.requirements import requirements_of
from ssvep_speller.app.live.setup.resume import (
    Resume,
    ResumePoint,
    check_resumable,
    interrupted_session,
    last_active,
    resume_point,
)
from ssvep_speller.app.spelling.text_store import TextStore
from ssvep_speller.calibration.plan import Block, cue_counts, make_plan
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.config.wording import Wording, load_wording
from ssvep_speller.core.epochs import Origin
from ssvep_speller.core.errors import InputError
from ssvep_speller.core.events import Discard, SessionDescription
from ssvep_speller.decoding.registry import own_method_named
from ssvep_speller.library.description import describe_session
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session
from ssvep_speller.library.sitting import GUEST, in_this_sitting, is_guest, when


@dataclass(frozen=True, kw_only=True)
class PreparedRun:
    """
    Attributes:
        layout: The session's. `step_layouts` has those of the steps that show another.
        blocks: Those still to do; `plan` is all of them.
        protocol: As it is stored, with the steps in this participant's order.
        resumed: The interrupted session that this run continues.
        about_resuming: For the operator: which session that is, or why an interrupted one is left as it is.
        earlier_replay: The session, if any, that calibrated on other trials of the replayed file.
        skip: For a replay, trials played already, by the file's labels.
        may_repeat: Whether a replay has trials to spare for calibration trials with dropped frames.
    """

    settings: Settings
    layout: Layout
    step_layouts: dict[int, Layout]
    wording: Wording
    plan: list[Block]
    blocks: list[Block]
    protocol: dict[str, JsonValue]
    progress: ResumePoint
    resumed: Session | None
    about_resuming: str
    replayed: ReplayFile | None
    earlier_replay: tuple[str, ...]
    skip: tuple[int, ...]
    may_repeat: bool
    intend: str | None

    @property
    def requirements(self) -> tuple[ModelRequirement, ...]:
        return requirements_of(self.plan, self.blocks)

    @property
    def methods(self) -> dict[str, str]:
        """The SHA-256 of the file of each own method that is still to be used, by name."""
        named = (own_method_named(each.decoding.method, each.decoding) for each in self.requirements)
        return {method.name: method.digest() for method in named if method}

    @property
    def changed_methods(self) -> list[str]:
        """Those whose file is not what it was before the interruption. It may well have been mended."""
        before = self.resumed.info.methods if self.resumed else {}
        return [name for name, digest in self.methods.items() if before.get(name, digest) != digest]

    def session(self, library: Library, task: str) -> Session:
        """The one that is resumed, or else a new one."""
        about = {"protocol": self.protocol, "step_layouts": self.step_layouts}
        digest = self.replayed.digest if self.replayed else None
        return self.resumed or library.create(task, self.settings, self.layout, data_digest=digest, **about)

    def opening_events(self, session: Session) -> list[SessionDescription | Discard]:
        """What the recording begins with, or goes on with after an interruption."""
        discard = Discard(trials=self.progress.unfinished_trials, reason="the run was interrupted in this block")
        return [SessionDescription(session=describe_session(session)), *([discard] if discard.trials else [])]

    def text_store(self, library: Library, origin: Origin, say: Callable[[str], None]) -> TextStore:
        """Only a person who is really typing sends text, and only one with an ID has a draft and words."""
        settings, real = self.settings, self._is_real(origin)
        named = real and not is_guest(settings.participant)
        folder = library.participant_folder(settings.participant) if named else None
        store = TextStore(self.layout, self.wording, folder, say, may_send=real or settings.spelling.send_simulated)
        for block in [block for block in self.blocks if block.spec.task == "spell"][:1]:
            store.neural_model(block.settings.spelling)  # It loads while the warning is read.
        return store

    def caller(self, origin: Origin, say: Callable[[str], None]) -> Caller:
        spelling = self.settings.spelling
        return Caller(spelling.alert_program, self._is_real(origin) or spelling.alert_simulated, say)

    def _is_real(self, origin: Origin) -> bool:
        return origin == "live" and not self.settings.headset.simulated


def prepare_run(
    protocol: Protocol, settings: Settings, library: Library, resume: Resume, order: int | None = None
) -> PreparedRun:
    """`order` stands in for the participant's number."""
    replayed = open_replay(settings)
    settings = replayed.settings if replayed else _with_identity(settings)
    layout = replayed.layout if replayed else load_layout(settings.layout)
    plan = make_plan(protocol, settings, layout, replayed.longest if replayed else math.inf, order)
    shown = {block.step: block.layout for block in plan if block.spec.flickers}
    if replayed and any(other != layout for other in shown.values()):
        raise InputError("A replayed file has one keyboard, but a step changes the layout. Use --source simulated.")
    if layout not in shown.values():
        layout = min(shown.values(), key=lambda other: other.name, default=layout)
    step_layouts = {step: other for step, other in shown.items() if other != layout}
    if settings.display.refresh_rate != "auto":
        for other in (layout, *step_layouts.values()):
            other.check_codes(settings.display.refresh_rate)
    stored = _stored_form(protocol, plan)
    digest = replayed.digest if replayed else None
    resumed, remark = _to_resume(interrupted_session(library, stored, settings) if resume else None, resume)
    if resumed:
        check_resumable(resumed, settings, layout, step_layouts, digest)
    progress = resume_point(resumed.events()) if resumed else ResumePoint()
    blocks = [block for block in plan if (block.step, block.index) not in progress.finished]
    intend = _intended_text(plan, settings)
    earlier: list[Session] = []
    skip, may_repeat = [], True
    if replayed:
        if all(block.spec.task != "calibration" for block in plan):
            earlier = replayed.calibrated_before(library)
        played = trials_played([*earlier, *([resumed] if resumed else [])], len(layout))
        needed = cue_counts(blocks, len(layout))
        if intend and not layout.second_page:
            needed = needed + np.bincount(layout.targets_for(intend), minlength=len(layout))
        replayed.check_stock(needed, played)
        calibrating = cue_counts([block for block in blocks if block.spec.task == "calibration"], len(layout))
        skip, may_repeat = replayed.skip(played), bool(np.all(needed + played + calibrating <= replayed.stock))
    return PreparedRun(
        settings=settings,
        layout=layout,
        step_layouts=step_layouts,
        wording=load_wording(settings.display.wording),
        plan=plan,
        blocks=blocks,
        protocol=stored,
        progress=progress,
        resumed=resumed,
        about_resuming=remark,
        replayed=replayed,
        earlier_replay=tuple(session.id for session in earlier),
        skip=tuple(skip),
        may_repeat=may_repeat,
        intend=intend,
    )


def _to_resume(interrupted: Session | None, resume: Resume) -> tuple[Session | None, str]:
    if interrupted is None:
        if resume == "always":
            raise InputError(
                "There is no run to resume: this participant has no interrupted run of this protocol, or is a guest. "
                "Check --participant, or leave out --resume."
            )
        return None, ""
    moment = last_active(interrupted)
    if resume == "always" or in_this_sitting(moment):
        return interrupted, f"Resuming session {interrupted.id} of {when(moment)}"
    return None, (
        f"This is a new session. To go on with {interrupted.id}, which was interrupted on {when(moment)}, "
        "stop before the first trial and add --resume."
    )


def _with_identity(settings: Settings) -> Settings:
    address = settings.headset.address
    if address.kind != "simulated":
        return settings.changed({"participant": settings.participant or GUEST})
    return settings.changed(
        {
            "participant": settings.participant or f"simulated-{settings.simulation.person}",
            "headset.electrode": address.location or ("dry" if settings.headset.electrode == "dry" else "wet"),
            "headset.simulated": True,
        }
    )


def _stored_form(protocol: Protocol, plan: list[Block]) -> dict[str, JsonValue]:
    steps: list[JsonValue] = [
        block.spec.model_dump(mode="json", exclude_defaults=True)
        | {"settings": block.spec.changes}
        | ({"condition": block.scope.condition} if block.scope.condition else {})
        for block in plan
        if block.index == 0
    ]
    written: list[JsonValue] = [*{name: None for step in protocol.steps for name in step.conditions}]
    stored: dict[str, JsonValue] = {"name": protocol.name, "seed": protocol.seed, "steps": steps}
    if written:
        stored["conditions"] = written
    return stored


def _intended_text(plan: list[Block], settings: Settings) -> str | None:
    texts = {block.spec.intend for block in plan} - {""}
    if len(texts) > 1:
        raise InputError("The steps intend different texts, but a simulated participant has one. Give one text.")
    for block in (block for block in plan if block.spec.intend):
        if not (settings.headset.address.generated or settings.headset.simulated):
            raise InputError(
                "An intended text is for a simulated participant. Leave it out, or use --source simulated."
            )
        check_typable(block.spec.intend, block.layout)
    return next(iter(texts), None)
