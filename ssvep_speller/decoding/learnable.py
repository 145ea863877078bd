"""The one rule for what a model may learn from: no trial that is being decoded, and no trial twice.

A model that has seen a trial recognises its noise, and scores 100 % without any response. A trial that it is given
twice seems to confirm itself, so that noise is taken for the response.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache

import numpy as np

from ssvep_speller.core.epochs import Epochs, StoredEpochs
from ssvep_speller.decoding.fingerprints import TrialIndex, repeated_trials

_FOLDS = 6


def learnable(
    recordings: Iterable[Epochs],
    say: Callable[[str], None],
    *,
    decoded: TrialIndex | None = None,
    calibration: Epochs | None = None,
    beside: Iterable[Epochs] = (),
    participant: str | None = None,
    kind: str = "source data",
) -> list[Epochs]:
    """What a model may learn from, beside its calibration. `say` is told what is left out.

    A recording that holds a `decoded` trial is left out whole. Otherwise it loses the trials that the calibration
    has and, if it is the participant's, those that came before in it or in another of theirs. A library has too many
    recordings of other people for that search. So theirs are left out only as exact copies, of each other or of those
    `beside` them.
    """
    index_of, in_use, kept = cache(TrialIndex), list[Epochs](), []
    digests = {digest for epochs in beside for digest in _digests(epochs)}
    for epochs in recordings:
        if decoded and (shared := decoded.originals(epochs)):
            holder = min(shared.values())[0]
            say(
                f"Skipped {kind} {epochs.name}. It holds {len(shared)} of the very trials being decoded"
                + (f", in common with {holder}." if holder else ".")
            )
            continue
        own = epochs.participant == participant
        its_digests = _digests(epochs)
        repeats = set(range(len(epochs)) if digests & its_digests else ())
        digests |= its_digests
        if own and not repeats and not _recorded_here(epochs):
            repeats.update(repeated_trials(epochs))
        for other in [calibration, *(in_use if own else ())]:
            if other is not None and len(repeats) < len(epochs) and _may_share(epochs, other):
                repeats.update(index_of(other).originals(epochs))
        if len(repeats) == len(epochs) > 0:
            say(f"Skipped {kind} {epochs.name}. It repeats trials that are in use already.")
            continue
        if repeats:
            say(f"Left out {len(repeats)} trials of {epochs.name}, which are copies of trials in use already.")
        kept.append(epochs.take(np.delete(np.arange(len(epochs)), list(repeats))) if repeats else epochs)
        in_use += [epochs] * own
    return kept


def held_out(calibration: Epochs, decoded: Epochs) -> Iterator[tuple[list[int], Epochs]]:
    """The decoded trials that the calibration holds too, in a few groups, each with the calibration without it."""
    if not (copies := TrialIndex(decoded).originals(calibration)):
        return
    twins = np.array([copies.get(trial, ("", -1))[1] for trial in range(len(calibration))])
    # A trial that is decoded twice goes with the first of its kind.
    kinds = {trial: twins[twin] for trial, (_, twin) in TrialIndex(calibration).originals(decoded).items()}
    kinds |= {twin: twin for twin in twins.tolist() if twin >= 0}
    # Dealt out target by target, so that every fit keeps as many trials of each as it can.
    labels = np.zeros(len(calibration), int) if calibration.labels is None else calibration.labels
    dealt = list(dict.fromkeys(twin for twin in twins[np.argsort(labels, kind="stable")].tolist() if twin >= 0))
    for fold in (dealt[first::_FOLDS] for first in range(min(_FOLDS, len(dealt)))):
        yield [trial for trial, kind in kinds.items() if kind in fold], calibration.take(~np.isin(twins, fold))


def _digests(epochs: Epochs) -> set[tuple[object, bytes]]:
    """A few samples of each trial. A copied session keeps its date, and a file that is given twice its participant."""
    labels = b"" if epochs.labels is None else epochs.labels.tobytes()
    samples = labels + epochs.eeg[:, :, epochs.start : epochs.start + 2].tobytes()
    dates = [epochs.stored] if isinstance(epochs, StoredEpochs) else []
    people = [] if _recorded_here(epochs) else [epochs.participant]
    return {(origin, samples) for origin in (*dates, *people)}


def _recorded_here(epochs: Epochs) -> bool:
    return isinstance(epochs, StoredEpochs) and epochs.first_hand


def _may_share(one: Epochs, other: Epochs) -> bool:
    """Comparing takes time. A session that was recorded here is no copy of one that was stored before it."""
    if isinstance(one, StoredEpochs) and isinstance(other, StoredEpochs) and one.stored != other.stored:
        return not max(one, other, key=lambda epochs: epochs.stored).first_hand
    return True
