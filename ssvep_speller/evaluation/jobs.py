"""An evaluation as jobs: one per recording, method, window and choice of source data."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from threadpoolctl import threadpool_limits

from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer
from ssvep_speller.evaluation.design import Condition, Design
from ssvep_speller.evaluation.folds import folds, labels_of, source_sets
from ssvep_speller.evaluation.results import EvaluationResults, Score, summarise
from ssvep_speller.evaluation.workers import Job, run_here, run_on_cluster


def evaluate(
    recordings: Sequence[Epochs],
    design: Design,
    processes: int | None = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> EvaluationResults:
    """Score every condition on every recording that it applies to.

    Args:
        recordings: Cued trials only, with the channels to decode from.
        processes: How many to use on this computer; None is one per core.
        scheduler: Address of a Dask scheduler, whose workers then run the same jobs.
    """
    # Conditions that differ only in their calibration share a job, so that its source data are prepared once.
    groups: dict[Condition, list[Condition]] = defaultdict(list)
    for condition in design.conditions:
        groups[replace(condition, blocks=0, targets=None)].append(condition)
    jobs: list[Job[list[Score]]] = [
        (partial(_score, design, conditions), [decoded, *sources])
        for decoded in range(len(recordings))
        for conditions in groups.values()
        for sources in source_sets(recordings, decoded, conditions[0], design.sources)
    ]
    scores: list[Score] = []
    progress(0, len(jobs))
    finished = (
        run_here(jobs, recordings, processes) if scheduler is None else run_on_cluster(jobs, recordings, scheduler)
    )
    for done, result in enumerate(finished, 1):
        scores += result
        progress(done, len(jobs))
    return summarise(design, scores, any(epochs.simulated for epochs in recordings))


def _score(design: Design, conditions: Sequence[Condition], epochs: Epochs, *source_data: Epochs) -> list[Score]:
    settings = design.settings_for(conditions[0])
    mains = settings.headset.mains_hz
    blank = Score(conditions[0], epochs.participant, epochs.name, len(epochs.frequencies))
    with threadpool_limits(1):
        try:
            setup = setup_for(epochs, settings.decoding, epochs.channels, mains)
            trainer = Trainer(setup, settings.decoding, source_data)
        except InputError as error:
            return [replace(blank, condition=condition, notes=(str(error),)) for condition in conditions]
        return [_cross_validate(trainer, epochs, design, replace(blank, condition=each)) for each in conditions]


def _cross_validate(trainer: Trainer, epochs: Epochs, design: Design, blank: Score) -> Score:
    trials, correct, seconds = 0, 0, 0.0
    notes = list(trainer.skipped)
    try:
        for fold in folds(epochs, blank.condition, design):
            selector = trainer.fit(fold.calibration)
            # Of all that a fit reports, only a fall-back to another method changes what a row means.
            notes += [note for note in selector.report.notes if "phase-locked" in note]
            for decision, label in zip(decide_all(selector, fold.test), labels_of(fold.test), strict=True):
                trials += 1
                correct += int(decision.target == label)
                seconds += decision.window
    except InputError as error:
        return replace(blank, notes=(*notes, str(error)))
    if not trials:
        notes.append(f"Only calibration trials of {epochs.name} are as long as the window.")
    return replace(blank, trials=trials, correct=correct, seconds=seconds, notes=tuple(dict.fromkeys(notes)))
