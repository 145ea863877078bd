"""Whether imported EEG responds at the frequencies and phases that its labels claim."""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.locking import SURE, Answer, ResponseTest

_TELLING_TRIALS = 10  # With fewer, even a clear response may not stand out.
_MOST_NAMED = 4
_NOT_LOCKED = (
    "its phase differs from trial to trial. If the flicker began at any phase, write `phase_locked: false` in the "
    "layout. If not, the markers are badly timed."
)


@dataclass(frozen=True)
class ResponseCheck:
    """`no` means that the EEG contradicts the layout, and `unknown` that it shows too little to tell."""

    responds: Answer
    phase_locked: Answer
    message: str

    @property
    def sound(self) -> bool:
        return self.responds == "yes" and self.phase_locked != "no"


_TOO_FEW = ResponseCheck("unknown", "unknown", "There are too few whole, labelled trials to check the response.")


def check_response(epochs: Epochs) -> ResponseCheck:
    if (test := ResponseTest.of(epochs)) is None:
        return _TOO_FEW
    trials, labels = test.trials, test.labels
    hertz, first, which = np.unique(trials.frequencies, return_index=True, return_inverse=True)
    scores = test.scores[:, first]
    if swaps := _other_frequencies(scores, which[labels]):
        named = ", ".join(f"{hertz[own]:g} Hz responds at {hertz[found]:g} Hz" for own, found in swaps[:_MOST_NAMED])
        more = f", and {len(swaps) - _MOST_NAMED} more" if len(swaps) > _MOST_NAMED else ""
        remedy = "Correct the layout's codes or frequencies, remove this session, and import again."
        return ResponseCheck("no", "unknown", f"The code table looks wrong: the key of {named}{more}. {remedy}")
    phase_locked = test.locked
    if not test.responds and phase_locked == "unknown":
        if len(trials) < _TELLING_TRIALS:
            return _TOO_FEW
        return ResponseCheck(
            "unknown",
            "unknown",
            "No response was found at the layout's frequencies. The code table, the rate or the onset may be wrong, "
            "or the trials too few or too weak to tell.",
        )
    if phase_locked == "no" or test.contradicts_phases:
        problem = (
            _NOT_LOCKED
            if phase_locked == "no"
            else "not at its phases. Check the layout's phases and codes, and --onset."
        )
        return ResponseCheck("yes", "no", f"The EEG responds at the layout's frequencies, but {problem}")
    ending = {"yes": ", and is locked to its phases.", "unknown": ". The trials are too few to check its phases."}
    unlocked = np.isnan(trials.phases).any()
    message = "The EEG responds at the layout's frequencies" + ("." if unlocked else ending[phase_locked])
    return ResponseCheck("yes", phase_locked, message)


def _other_frequencies(scores: Floats, own: Ints) -> list[tuple[int, int]]:
    """Pairs of a frequency and the one that its trials respond at, where exchanging them explains far more."""
    count = scores.shape[1]
    sums = np.array([scores[own == frequency].sum(axis=0) for frequency in range(count)])
    best = linear_sum_assignment(-sums)[1]
    gains, trials = sums[np.arange(count), best] - np.diag(sums), np.bincount(own, minlength=count)
    # The scatter of a difference of two scores, with the responses themselves left out of it.
    rest = scores - (sums / np.maximum(trials, 1)[:, None])[own]
    spare = len(own) - np.count_nonzero(trials)
    spread = np.sqrt((rest**2).sum() / spare / (count - 1)) if spare >= 4 and count > 1 else 0.0
    scatter = np.sqrt(2) * (spread or stats.median_abs_deviation(scores, axis=None, scale="normal"))
    cycles = connected_components(np.eye(count)[best])[1]
    wrong = []
    for cycle in np.unique(cycles):
        members = np.flatnonzero(cycles == cycle)
        # There are up to count ** len(members) such exchanges, of which the best was chosen.
        needed = np.sqrt(SURE**2 + 2 * (len(members) - 1) * np.log(count))
        if gains[members].sum() > needed * scatter * np.sqrt(trials[members].sum()):
            wrong += [(int(member), int(best[member])) for member in members if trials[member]]
    return sorted(wrong)
