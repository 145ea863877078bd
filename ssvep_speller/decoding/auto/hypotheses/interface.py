"""What a hypothesis is shown, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.model.trials import CleanTrial

# A trial counts for a hypothesis only by its evidence beyond this. Rest and artefacts then favour none.
CLEAR_EVIDENCE = 3.0


@dataclass(frozen=True, eq=False)
class Observation:
    """A trial so far: `raw` as it came, and `eeg` cleaned and from time 0. It is `whole` at the last window."""

    raw: Floats
    eeg: Floats
    whole: bool

    def in_steps(self, samples: int) -> "Observation":
        """Only whole steps of an unfinished trial, so that an answer serves several windows."""
        steps = self.eeg[:, : self.eeg.shape[1] // samples * samples]
        return self if self.whole else Observation(self.raw, steps, False)


@dataclass(frozen=True, eq=False)
class SeenTrial:
    """A finished trial. Its `trial.target` is the cue or a sure selection, and otherwise `NO_KEY`.

    Attributes:
        chances: (targets,) prior probability of each, given that one was looked at.
        hint: (targets,) evidence from the hypotheses that are not learning to label it.
        explained: Today's templates exist, templates lead, and they predicted this trial.
    """

    trial_id: int
    trial: CleanTrial
    chances: Floats
    cued: bool
    selected: int | None
    hint: Floats
    explained: bool = False

    def likelihood(self, evidence: Floats) -> Floats:
        """(...) how well (targets, ...) evidence predicted it. After a cue, failing to do so counts against."""
        looking = np.logaddexp.reduce(evidence.T + np.log(self.chances + 1e-30), axis=-1).T
        away = CLEAR_EVIDENCE if self.trial.target < 0 else -CLEAR_EVIDENCE * self.cued
        likelihood: Floats = np.logaddexp(looking, away)
        return likelihood


class Hypothesis(ABC):
    """One account of today's EEG. Evidence is a log-likelihood ratio of each target against looking at no key."""

    @abstractmethod
    def evidence(self, seen: Observation, arrivals: Sequence[float]) -> Floats:
        """(arrivals, targets) as `Decoder.evidence`; the first row alone will do."""

    @abstractmethod
    def predict(self, seen: SeenTrial) -> Floats:
        """(targets,) evidence on a finished trial, by which it is weighed. It is asked once, before `learn`."""

    def learn(self, seen: SeenTrial, weight: float) -> "Hypothesis | None":
        """Take the trial in. A learner returns the templates that it has found, and begins again."""
        return None

    def unlearn(self, trial_id: int, wrong: bool) -> None:  # noqa: B027
        """As `Decoder.unlearn`."""

    def take_over(self, other: "Hypothesis") -> None:  # noqa: B027
        """Go on from what its like has learned on other channels."""
