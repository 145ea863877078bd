"""What a run takes from the library, once it knows its source of EEG."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.app.live.messages import ModelRequirement
from ssvep_speller.app.live.setup.requirements import check_requirement
from ssvep_speller.calibration.recent import recent_calibration
from ssvep_speller.calibration.source_data import SourceData, check_requests, gather
from ssvep_speller.core.epochs import Epochs, is_self_labelled, match_targets
from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.fingerprints import TrialIndex, repeated_trials
from ssvep_speller.decoding.registry import learns_from
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session
from ssvep_speller.library.sitting import when


def stored_data(
    library: Library,
    run: Session,
    source: SourceInfo,
    requests: Sequence[str],
    requirements: Sequence[ModelRequirement],
    earlier_replay: Sequence[str] = (),
    say: Callable[[str], None] = lambda sentence: None,
) -> SourceData:
    """Load them, and refuse a method that would lack what it needs before anyone sits through a block.

    `earlier_replay` is the session, if any, that calibrated on other trials of the replayed file.
    """
    address = run.settings.headset.address
    decoded = None
    if address.kind == "replay":
        decoded = TrialIndex(replayed := load_epochs(address.file))
        if repeated := repeated_trials(replayed):
            say(
                f"{len(repeated)} trials of {address.file} are copies of its earlier ones, so the accuracy may be far "
                "too high. Remove them from the file."
            )

    def load(wanted: Sequence[str], calibration: Session | None) -> SourceData:
        return gather(
            library,
            wanted,
            run.info.participant,
            source.origin == "simulated",
            [run.id],
            live=source.origin == "live",
            moment=run.info.created,
            decoded=decoded,
            played=earlier_replay,
            calibration=calibration,
        )

    calibration = None
    if not any(requirement.trials_per_target.any() or requirement.passed_over for requirement in requirements):
        calibration = library.find(earlier_replay[0]) if earlier_replay else recent_calibration(library, run, source)

    def checked(of_step: tuple[str, ...] | None) -> SourceData:
        wanted = requests if of_step is None else of_step
        served = [requirement for requirement in requirements if requirement.block.spec.source_data == of_step]
        if requirements and not served:
            return SourceData()
        found = load(wanted, calibration)
        if calibration is not None and found.calibration is None and wanted and check_requests(library, wanted):
            say(
                f"--source-data leaves out the calibration of {when(calibration.info.created)}. "
                f"To use it, add --source-data {calibration.id}"
            )
        if found.calibration is not None and _refusal(run, found, served):
            # A published method may need more blocks than the latest session has, and takes them from several.
            found = load(wanted, None)
        for sentence in found.skipped:
            say(sentence)
        if refusal := _refusal(run, found, served):
            raise refusal
        return found

    own = dict.fromkeys(requirement.block.spec.source_data for requirement in requirements)
    return replace(checked(None), of_steps={wanted: checked(wanted) for wanted in own if wanted is not None})


def describe_stored(
    found: SourceData,
    run: Session,
    requirement: ModelRequirement,
    calibration: Epochs | None,
    used: Mapping[str, int],
) -> str:
    """One line on what the run's first model uses, and how old that is.

    Args:
        calibration: What the run begins with: an earlier session's, or its own if it is resumed.
        used: By name, how many trials of each recording could be handed to the method.
    """
    if (requests := requirement.block.spec.source_data) is not None:
        found = found.of_steps[requests]
    stored = [epochs for epochs in (*found.epochs, found.calibration) if epochs is not None and epochs.name in used]
    own = [epochs for epochs in stored if epochs.participant == run.info.participant]
    others = len(stored) - len(own)
    calibrated = calibration is not None or bool(requirement.trials_per_target.any())
    kinds = learns_from(requirement.decoding.method, calibrated, bool(own), requirement.decoding)
    parts = []
    if calibration is not None and "calibration" in kinds:
        parts.append(f"the calibration of {when(found.dates.get(calibration.name, run.info.created))}")
    for kind, names in (
        ("cued", [epochs.name for epochs in own if not is_self_labelled(epochs)]),
        ("self-labelled", [epochs.name for epochs in own if is_self_labelled(epochs)]),
    ):
        if names and "own" in kinds:
            dates = [found.dates[name] for name in names if name in found.dates]
            newest = f" (newest {when(max(dates))})" if dates else ""
            trials = _count(sum(used[name] for name in names), f"{kind} trial")
            parts.append(f"{trials} from {_count(len(names), 'earlier session')}{newest}")
    if others and "others" in kinds:
        parts.append(f"{_count(others, 'recording')} of other people")
    return f"Using {'; '.join(parts) or 'no stored data'}."


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def _refusal(run: Session, found: SourceData, requirements: Sequence[ModelRequirement]) -> InputError | None:
    cued = [epochs for epochs in found.epochs if not is_self_labelled(epochs)]
    own = sum(epochs.participant == run.info.participant for epochs in cued)
    try:
        for requirement in requirements:
            scope = requirement.block.scope
            if (stored := found.calibration) is not None and stored.labels is not None:
                layout = scope.layout
                labels = match_targets(stored.frequencies, stored.phases, layout.frequencies, layout.phases)[
                    stored.labels
                ]
                counts = np.delete(np.bincount(labels[labels >= 0], minlength=len(layout)), scope.blank)
                seconds = (stored.ends.min() - stored.start) / stored.sampling_rate
                requirement = replace(requirement, trials_per_target=counts, seconds=seconds)
            check_requirement(requirement, own, len(cued) - own)
    except InputError as error:
        return error
    return None
