"""The models that a run will ask for, and whether each method will have what it needs."""

import math
from collections.abc import Sequence

import numpy as np

from ssvep_speller.app.live.messages import ModelRequirement
from ssvep_speller.calibration.plan import SPARE_SECONDS, Block
from ssvep_speller.config.scope import numbers_in
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.registry import check_requirements


def requirements_of(plan: Sequence[Block], to_do: Sequence[Block]) -> tuple[ModelRequirement, ...]:
    """One for each decoding step that is still to do, and one after a calibration that ends the run."""
    last = [block for block in to_do if block.spec.flickers][-1:]
    fitted = {block.step: block for block in [b for b in to_do if b.decodes] + last}
    return tuple(_requirement(block, plan) for block in fitted.values())


def check_requirement(requirement: ModelRequirement, own_sources: int, other_sources: int) -> None:
    decoding, condition = requirement.decoding, requirement.block.scope.condition
    try:
        counts, seconds = requirement.trials_per_target, requirement.seconds
        check_requirements(decoding.method, counts, own_sources, other_sources, decoding, seconds)
    except InputError as error:
        if not (condition or requirement.passed_over):
            raise
        why = " A calibration serves only its own condition and flicker." * requirement.passed_over
        raise InputError(f"{f'Condition {condition}: ' if condition else ''}{error}{why}") from error


def _requirement(block: Block, plan: Sequence[Block]) -> ModelRequirement:
    before = [b for b in plan if b.spec.task == "calibration" and b.step <= block.step]
    steps = block.scope.serving({b.step: b.scope for b in before})
    counts, seconds = np.zeros(len(block.layout) + 1, int), math.inf
    for served in (b for b in before if b.step in steps):
        # A code that this layout lacks has the number -1, and so falls in the spare last place.
        np.add.at(counts, np.array(numbers_in(block.layout, served.layout))[list(served.cues)], 1)
        seconds = min(seconds, min(served.flicker[cue] for cue in served.cues) + SPARE_SECONDS / 2)
    return ModelRequirement(block, np.delete(counts[:-1], block.scope.blank), seconds, bool(before) and not steps)
