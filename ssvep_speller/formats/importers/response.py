"""Whether imported EEG responds at the frequencies and phases that its labels claim.

Frequencies are judged by FBCCA's scores, standardised over the trials so that alpha waves favour no key. Phases are
read from the fundamental, through a spatial filter that is chosen by power alone and so cannot make them agree.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import stats
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.schema.methods import MethodSettings
from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.channels import find, occipital
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding import linalg
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.published.context import Context
from ssvep_speller.decoding.published.signals import Window
from ssvep_speller.decoding.published.trials import filtered, labels_of, repeats_of
from ssvep_speller.decoding.resampling import resample_epochs, working_step

_FEWEST_TRIALS, _MOST_TRIALS, _MOST_CHANNELS = 4, 320, 16
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.15, 4.0
_TELLING_TRIALS = 10  # With fewer, even a clear response may not stand out.
_BANDS = 3
_SURE = 3.1  # Standard errors, which noise exceeds once in a thousand times.
# Mean cosines between the phases of two trials of one key: enough to count as locked, and too little to be so.
_LOCKED, _UNLOCKED = 0.2, 0.3
# The brain's own phase lag is taken to follow one delay only between frequencies this close.
_NEAR_HZ = 1.1
_DELAYS = np.arange(-0.1, 0.101, 0.005)
_FITTING = 0.5
_MOST_NAMED = 4
_NOT_LOCKED = (
    "its phase differs from trial to trial. If the flicker began at any phase, write `phase_locked: false` in the "
    "layout. If not, the markers are badly timed."
)

Verdict = Literal["yes", "no", "unknown"]


@dataclass(frozen=True)
class ResponseCheck:
    """`no` means that the EEG contradicts the layout, and `unknown` that it shows too little to tell."""

    responds: Verdict
    phase_locked: Verdict
    message: str

    @property
    def sound(self) -> bool:
        return self.responds == "yes" and self.phase_locked != "no"


_TOO_FEW = ResponseCheck("unknown", "unknown", "There are too few whole, labelled trials to check the response.")


def check_response(epochs: Epochs) -> ResponseCheck:
    if (trials := _usable_trials(epochs)) is None:
        return _TOO_FEW
    seconds = (trials.eeg.shape[2] - trials.start) / trials.sampling_rate
    setup = replace(setup_for(trials, DecodingSettings()), channels=trials.channels, windows=(seconds,))
    context, labels = Context(setup, MethodSettings(), _BANDS), labels_of(trials)
    data = filtered(context, trials, trials.eeg)
    hertz, first, which = np.unique(trials.frequencies, return_index=True, return_inverse=True)
    scores = _scores(context, data)[:, first]
    if swaps := _other_frequencies(scores, which[labels]):
        named = ", ".join(f"{hertz[own]:g} Hz responds at {hertz[found]:g} Hz" for own, found in swaps[:_MOST_NAMED])
        more = f", and {len(swaps) - _MOST_NAMED} more" if len(swaps) > _MOST_NAMED else ""
        remedy = "Correct the layout's codes or frequencies, remove this session, and import again."
        return ResponseCheck("no", "unknown", f"The code table looks wrong: the key of {named}{more}. {remedy}")
    own = scores[np.arange(len(labels)), which[labels]]
    responds = own.sum() > _SURE * scores.std() * np.sqrt(len(own))
    phase_locked, problem = _phases(context, data[0], labels, responds)
    if not responds and phase_locked != "yes":
        if len(trials) < _TELLING_TRIALS:
            return _TOO_FEW
        return ResponseCheck(
            "unknown",
            "unknown",
            "No response was found at the layout's frequencies. The code table, the rate or the onset may be wrong, "
            "or the trials too few or too weak to tell.",
        )
    if problem:
        return ResponseCheck("yes", "no", f"The EEG responds at the layout's frequencies, but {problem}")
    ending = {"yes": ", and is locked to its phases.", "unknown": ". The trials are too few to check its phases."}
    unlocked = np.isnan(trials.phases).any()
    message = "The EEG responds at the layout's frequencies" + ("." if unlocked else ending[phase_locked])
    return ResponseCheck("yes", phase_locked, message)


def _scores(context: Context, data: Floats) -> Floats:
    """(trials, targets): how far each stands out among the trials, and then within its own trial."""
    correlations = [Window(data[:, trial]).first_correlation(context.references) for trial in range(data.shape[1])]
    logs = np.log(context.bank.weights @ np.square(correlations) + 1e-9)
    standard = linalg.ratio(logs - logs.mean(axis=0), logs.std(axis=0))
    return linalg.centred(standard)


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
        needed = np.sqrt(_SURE**2 + 2 * (len(members) - 1) * np.log(count))
        if gains[members].sum() > needed * scatter * np.sqrt(trials[members].sum()):
            wrong += [(int(member), int(best[member])) for member in members if trials[member]]
    return sorted(wrong)


def _phases(context: Context, data: Floats, labels: Ints, responds: bool) -> tuple[Verdict, str]:
    """Whether (trials, channels, samples) are locked to the layout's phases, and if not the end of a sentence."""
    if np.isnan(context.setup.phases).any():
        return "unknown", ""
    waves = context.references.data[0, :, :, : data.shape[2]]
    # Trial, the target at whose frequency and phase it is measured, and channel.
    spectra = (waves[:, context.settings.harmonics] - 1j * waves[:, 0]) @ data.mT
    spectra /= np.maximum(data.std(axis=(1, 2)), 1e-12)[:, None, None]
    own, every = spectra[np.arange(len(labels)), labels], spectra.reshape(-1, data.shape[1])
    angles = np.angle(spectra @ linalg.generalised((own.conj().T @ own).real, (every.conj().T @ every).real)[:, 0])
    first, second = np.triu_indices(len(labels), 1)
    turns, same = angles[first, labels[first]] - angles[second, labels[second]], labels[first] == labels[second]
    apart = context.setup.frequencies[labels[first]] - context.setup.frequencies[labels[second]]
    near = ~same & (np.abs(apart) <= _NEAR_HZ)
    within, error = _agreement(turns[same])
    across, across_error = max(_agreement(turns[near] + 2 * np.pi * apart[near] * delay) for delay in _DELAYS)
    # The response to any sudden change on a screen is locked too, but alike for all keys.
    alike, alike_error = _agreement((angles[first, labels[first]] - angles[second, labels[first]])[~same])
    if within > max(_LOCKED, _SURE * error) and (responds or within - alike > _SURE * np.hypot(error, alike_error)):
        if across + across_error < _FITTING * within:
            return "no", "not at its phases. Check the layout's phases and codes, and --onset."
        return "yes", ""
    if responds and within + 2 * error < _UNLOCKED:
        return "no", _NOT_LOCKED
    # With one trial of each key, only neighbours can be compared. The best of several delays was chosen.
    return ("yes" if across > max(_LOCKED, (_SURE + 1) * across_error) else "unknown"), ""


def _agreement(turns: Floats) -> tuple[float, float]:
    """The mean cosine of differences in phase, and its standard error if the phases are random."""
    return (float(np.cos(turns).mean()), float(np.sqrt(0.5 / len(turns)))) if len(turns) else (0.0, np.inf)


def _usable_trials(epochs: Epochs) -> Epochs | None:
    """Labelled trials of one length, from the occipital channels that are alive, at the decoders' rate."""
    if epochs.labels is None or np.count_nonzero(epochs.labels >= 0) < _FEWEST_TRIALS:
        return None
    lengths = epochs.ends - epochs.start
    # The length that keeps the most EEG, if shorter trials are left out.
    longest_first = np.sort(np.minimum(lengths[epochs.labels >= 0], round(_LONGEST_SECONDS * epochs.sampling_rate)))[
        ::-1
    ]
    samples = int(longest_first[np.argmax(longest_first * np.arange(1, len(longest_first) + 1))])
    kept = np.flatnonzero((epochs.labels >= 0) & (lengths >= samples))
    kept = np.sort(kept[np.argsort(repeats_of(epochs.labels[kept]), kind="stable")[:_MOST_TRIALS]])
    if samples < _SHORTEST_SECONDS * epochs.sampling_rate:
        return None
    names = occipital(epochs.channels)[:_MOST_CHANNELS]
    eeg = epochs.eeg[np.ix_(kept, np.array(find(epochs.channels, names)), np.arange(epochs.start + samples))].astype(
        float
    )
    for row in eeg.reshape(-1, eeg.shape[2]):
        if not (finite := np.isfinite(row)).all():
            row[:] = np.interp(np.arange(len(row)), np.flatnonzero(finite), row[finite]) if finite.any() else 0
    alive = np.median(np.ptp(eeg, axis=2), axis=0) > 0
    if not alive.any() or len(np.unique(epochs.labels[kept])) < 2:
        return None
    channels = tuple(name for name, on in zip(names, alive, strict=True) if on)
    trials = replace(
        epochs, eeg=eeg[:, alive], channels=channels, labels=epochs.labels[kept], blocks=None, lengths=None
    )
    return resample_epochs(trials, epochs.sampling_rate / working_step(epochs.sampling_rate))
