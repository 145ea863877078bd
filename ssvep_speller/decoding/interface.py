"""What every decoding method is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Electrode, Epochs
from ssvep_speller.core.stimulus import UNKNOWN_STIMULUS, Stimulus


@dataclass(frozen=True, eq=False, kw_only=True)
class Setup:
    """The trials that a decoder will be shown.

    Attributes:
        frequencies, phases: (targets,) in Hz and radians; NaN phases are not phase-locked.
        onset: Samples of lead-in before the flicker starts; may be 0.
        windows: The windows, in seconds and ascending, at which evidence will be asked for.
        mains: Hz, or None where it is not known.
        blank: The targets that are never cued.
    """

    frequencies: Floats
    phases: Floats
    sampling_rate: float
    channels: tuple[str, ...]
    onset: int
    latency: float
    windows: tuple[float, ...]
    participant: str = ""
    electrode: Electrode = "unknown"
    mains: float | None = None
    stimulus: Stimulus = UNKNOWN_STIMULUS
    blank: tuple[int, ...] = ()

    @property
    def start(self) -> int:
        """Index of the first sample of every window."""
        return self.onset + round(self.latency * self.sampling_rate)

    def stop(self, window: float) -> int:
        """Index after the last sample of a window of that many seconds."""
        return self.start + round(window * self.sampling_rate)


@dataclass(frozen=True)
class FitReport:
    """What the operator is told after calibration.

    Attributes:
        accuracy: Expected accuracy from held-out evidence, or None where it cannot be estimated.
        window: Seconds of EEG per selection for which that accuracy holds.
        notes: Whole sentences, such as that the trials are not phase-locked.
        locked_on: Whether a decoder that teaches itself, or has had to, has found the response; None for any other.
        needs_cues: Keys share frequencies, and nothing says which phase is which.
        changes: A sentence for each change in the EEG that the decoder has noticed since the fit.
    """

    accuracy: float | None = None
    window: float | None = None
    notes: tuple[str, ...] = ()
    locked_on: bool | None = None
    needs_cues: bool = False
    changes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Decision:
    """The end of a trial: a target's label or None for no selection, its probability, and the seconds used."""

    target: int | None
    confidence: float
    window: float


@dataclass(frozen=True, eq=False)
class TrialFacts:
    """What is known of a finished trial.

    Attributes:
        target: The cue, or else a selection that is sure enough to learn from.
        prior: (targets + 1,) as the selector was given it.
        arrival: Seconds into the window before which the eyes were elsewhere.
        adapt: Whether the decoder may change. If not, it may still notice that it no longer fits.
    """

    target: int | None
    cue: int | None
    selected: int | None
    prior: Floats | None
    arrival: float
    adapt: bool = True


class Decoder(Protocol):
    """A fitted method. A trial is (channels, samples): raw, finite, from the lead-in to the window's end.

    One that does not adapt can inherit `learn`, `unlearn` and `take_over`, which do nothing here.
    """

    @property
    def report(self) -> FitReport: ...

    def evidence(self, trial: Floats, arrivals: Sequence[float] = (0.0,)) -> Floats:
        """(arrivals, targets) log-likelihood ratios of each target against looking at no key.

        Each row counts only the samples from that many seconds into the window on; the first arrival is 0. A decoder
        that can only judge the whole window gives the first row alone.
        """

    def learn(self, trial_id: int, trial: Floats, facts: TrialFacts) -> None:
        """Take a finished trial into the model, if the method adapts. `trial_id` names it for `unlearn`."""
        return

    def unlearn(self, trial_id: int, wrong: bool) -> None:
        """Take a trial out again; `wrong` if that is because its selection was deleted. An unknown one is ignored."""
        return

    def take_over(self, other: "Decoder") -> None:
        """Go on from what a fit of the same data has learned on other channels."""
        return


# Fitting has two stages, so that the work on source data is done while the participant still calibrates.
# Both kinds of data come labelled, finite, at the setup's rate and with the setup's label numbers; the
# calibration has the setup's channels too. Each keeps its own `onset`, `latency` and `lengths`.
Fitter = Callable[[Epochs | None], Decoder]
Preparer = Callable[[Setup, Sequence[Epochs], DecodingSettings], Fitter]
