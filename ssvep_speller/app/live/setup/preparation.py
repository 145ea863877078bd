"""All that can be settled, and refused, before a process is started or a window opens."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from pydantic import JsonValue

from ssvep_speller.acquisition.simulation.typist import check_typable
from ssvep_speller.app.calling.caller import Caller
from ssvep_speller.app.live.messages import ModelRequirement
from ssvep_speller.app.live.setup.replay import ReplayFile, open_replay, trials_played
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
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session
from ssvep_speller.library.sitting import GUEST, in_this_sitting, is_guest, when


@dataclass(frozen=True, kw_only=True)
class PreparedRun:
    """
    Attributes:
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
        """The models that will be fitted: for each decoding step, and after a calibration that ends the run."""
        last = [block for block in self.blocks if block.spec.task != "rest"][-1:]
        requirements = []
        for block in {block.step: block for block in [b for b in self.blocks if b.decodes] + last}.values():
            before = [b for b in self.plan if b.spec.task == "calibration" and b.step <= block.step]
            requirements.append(ModelRequirement(block.settings.decoding, cue_counts(before, len(self.layout))))
        return tuple(requirements)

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


def prepare_run(protocol: Protocol, settings: Settings, library: Library, resume: Resume) -> PreparedRun:
    replayed = open_replay(settings)
    settings = replayed.settings if replayed else _with_identity(settings)
    layout = replayed.layout if replayed else load_layout(settings.layout)
    if settings.display.refresh_rate != "auto":
        layout.check_codes(settings.display.refresh_rate)
    plan = make_plan(protocol, settings, layout, replayed.longest if replayed else math.inf)
    stored = _stored_form(protocol, plan)
    digest = replayed.digest if replayed else None
    resumed, remark = _to_resume(interrupted_session(library, stored, settings) if resume else None, resume)
    if resumed:
        check_resumable(resumed, settings, layout, digest)
    progress = resume_point(resumed.events()) if resumed else ResumePoint()
    blocks = [block for block in plan if (block.step, block.index) not in progress.finished]
    intend = _intended_text(plan, settings, layout)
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
    specs = [next(blocks).spec for _, blocks in groupby(plan, lambda block: block.step)]
    steps: list[JsonValue] = [
        spec.model_dump(mode="json", exclude_defaults=True) | {"settings": spec.changes} for spec in specs
    ]
    return {"name": protocol.name, "seed": protocol.seed, "steps": steps}


def _intended_text(plan: list[Block], settings: Settings, layout: Layout) -> str | None:
    texts = {block.spec.intend for block in plan} - {""}
    if len(texts) > 1:
        raise InputError("The steps intend different texts, but a simulated participant has one. Give one text.")
    for text in texts:
        if not (settings.headset.address.generated or settings.headset.simulated):
            raise InputError(
                "An intended text is for a simulated participant. Leave it out, or use --source simulated."
            )
        check_typable(text, layout)
    return next(iter(texts), None)
