"""Which trials calibrate, which are decoded, and which recordings are transferred from."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssvep_speller.calibration.plan import calibrated_targets
from ssvep_speller.config.layout_file import layout_for_codes
from ssvep_speller.core.arrays import Ints
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.evaluation.design import Condition, Design


@dataclass(frozen=True)
class Fold:
    """Two sets of trials that have none in common."""

    calibration: Epochs | None
    test: Epochs


def folds(epochs: Epochs, condition: Condition, design: Design) -> Iterator[Fold]:
    """Consecutive whole blocks calibrate, wrapping round at the end, and all other blocks are decoded."""
    labels = labels_of(epochs)
    blocks, whole = _blocks(labels, epochs.blocks)
    # A trial that dynamic stopping ended early cannot be judged at a longer window.
    needed = 0 if condition.window == "dynamic" else round(condition.window * epochs.sampling_rate)
    testable = epochs.ends >= epochs.start + needed
    if condition.blocks == 0:
        yield Fold(None, epochs.take(testable))
        return
    if condition.blocks > len(whole) or condition.blocks == len(np.unique(blocks)):
        raise InputError(
            f"Recordings with too few whole blocks ({len(whole)}) cannot calibrate on {condition.blocks} and decode "
            "another. Choose fewer."
        )
    wanted = np.ones(len(epochs), dtype=bool)
    if condition.targets is not None:
        layout = layout_for_codes(epochs.frequencies, epochs.phases)
        wanted = np.isin(labels, calibrated_targets(layout, condition.targets))
    count = 1 if condition.blocks == len(whole) else min(design.folds or len(whole), len(whole))
    for start in np.arange(count) * len(whole) // count:
        chosen = np.isin(blocks, np.roll(whole, -start)[: condition.blocks])
        calibration = _shortened(epochs.take(chosen & wanted), design.calibration_seconds)
        yield Fold(calibration, epochs.take(~chosen & testable))


def source_sets(recordings: Sequence[Epochs], decoded: int, condition: Condition, most: int | None) -> list[list[int]]:
    """Each set of recordings to transfer from while one is decoded. Empty if the condition has no use for that one."""
    own = recordings[decoded]
    if condition.electrode not in (None, own.electrode):
        return []
    if condition.leave_out == "blocks":
        return [[]]
    others = [
        index
        for index, epochs in enumerate(recordings)
        if index != decoded
        and (epochs.participant == own.participant) == (condition.leave_out == "sessions")
        and condition.source_electrode in (None, epochs.electrode)
    ]
    if most is not None:
        rng = np.random.default_rng(zlib.crc32(own.participant.encode(errors="replace")))
        others = sorted(rng.permutation(others)[:most].tolist())
    if condition.source_electrode is not None:
        return [[index] for index in others]
    return [others] if others else []


def labels_of(epochs: Epochs) -> Ints:
    if epochs.labels is None:
        raise InputError(f"{epochs.name} has no labels. Evaluate cued trials.")
    return epochs.labels


def _blocks(labels: Ints, given: Ints | None) -> tuple[Ints, list[int]]:
    """Each trial's block, and the blocks that hold every target.

    Where the recording names no such block, block b is made of the b-th trial of each target.
    """
    targets = np.unique(labels)

    def whole(blocks: Ints) -> list[int]:
        return [int(block) for block in np.unique(blocks) if np.isin(targets, labels[blocks == block]).all()]

    if given is not None and len(np.unique(given)) > 1 and whole(given):
        return given, whole(given)
    repeats = np.zeros(len(labels), dtype=int)
    for target in targets:
        repeats[labels == target] = np.arange(np.count_nonzero(labels == target))
    return repeats, whole(repeats)


def _shortened(epochs: Epochs, seconds: float | None) -> Epochs:
    if seconds is None:
        return epochs
    stop = epochs.start + round(seconds * epochs.sampling_rate)
    lengths = None if epochs.lengths is None else np.minimum(epochs.lengths, stop)
    return replace(epochs, eeg=epochs.eeg[:, :, :stop], lengths=lengths)
