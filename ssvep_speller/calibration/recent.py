"""Finding the calibration that a run without one of its own goes on with."""

from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.config.scope import shares_codes
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import BlockEnd, trial_records
from ssvep_speller.library.display_delay import stored_delay
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session
from ssvep_speller.library.sitting import in_this_sitting, is_guest
from ssvep_speller.library.source_trials import may_have

# Each of these changes the response, or the instant that an onset stands for.
_SET_UP = (
    *("headset.name", "headset.electrode", "headset.photodiode", "headset.simulated", "trigger.kind"),
    *("display.screen", "display.gamma", "timing.latency"),
    *("simulation.person", "simulation.day"),
)
# The true rate is measured anew in each run.
_RATE_TOLERANCE = 0.01


def recent_calibration(library: Library, run: Session, source: SourceInfo) -> Session | None:
    """The participant's latest session of this sitting and set-up that got to the end of a calibration block."""
    if is_guest(run.info.participant):
        return None
    for earlier in reversed(library.sessions(run.info.participant)):
        fresh = earlier.id != run.id and in_this_sitting(earlier.info.created, run.info.created)
        try:
            if fresh and _same_set_up(library, earlier, run, source) and _is_calibrated(earlier, source):
                return earlier
        except SpellerError:
            continue  # Loading it as source data says what is wrong with it.
    return None


def _same_set_up(library: Library, earlier: Session, run: Session, source: SourceInfo) -> bool:
    then, now = earlier.settings, run.settings
    if earlier.info.imported or earlier.info.origin != source.origin:
        return False
    if then.headset.address.kind != now.headset.address.kind or set(now.differences(then)) & set(_SET_UP):
        return False
    rate = earlier.info.refresh_rate
    if rate and not now.headset.photodiode and stored_delay(library, now, rate) != earlier.info.display_delay:
        return False
    return _fits_a_step(earlier, run)


def _fits_a_step(earlier: Session, run: Session) -> bool:
    """What was calibrated inside a condition stays there. Such a session, like one of mixed flicker, is source data."""
    made = [
        scope for scope, step in zip(earlier.scopes, earlier.steps, strict=True) if step.get("task") == "calibration"
    ]
    if any(scope.condition for scope in made) or len({(scope.layout, scope.contrast) for scope in made}) != 1:
        return False
    return any(
        scope.contrast == made[0].contrast and shares_codes(scope.layout, made[0].layout) for scope in run.scopes
    )


def _is_calibrated(session: Session, source: SourceInfo) -> bool:
    """Whether it finished a calibration block on these channels and at this rate."""
    if not may_have(session, "calibration"):
        return False
    with session.opened() as recording:
        if recording is None or recording.info.channels != source.channels:
            return False
        ended = {(event.step, event.block) for event in recording.events if isinstance(event, BlockEnd)}
        counted = [r for r in trial_records(recording.events) if r.task == "calibration" and r.excluded is None]
        same_rate = abs(recording.info.sampling_rate / source.sampling_rate - 1) < _RATE_TOLERANCE
        return same_rate and any((record.step, record.block) in ended for record in counted)
