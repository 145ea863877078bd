"""What the session logic asks of the model. It is apart from that, so that the renderer need not load the decoders."""

from dataclasses import dataclass

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.scope import StepScope
from ssvep_speller.core.stimulus import Stimulus


@dataclass(frozen=True)
class ModelRequest:
    """What a model is wanted for. Two steps whose requests are equal go on with one model.

    Attributes:
        blank: The targets that are never cued.
        source_data: The step's own requests, or None for the run's.
        channels: As `headset.channels`, where the step has others than the run.
    """

    decoding: DecodingSettings
    stimulus: Stimulus
    scope: StepScope
    blank: tuple[int, ...] = ()
    source_data: tuple[str, ...] | None = None
    channels: tuple[str, ...] | None = None
