"""Which flicker served this person better, in a session that copied with both."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from ssvep_speller.core.stimulus import Waveform
from ssvep_speller.library.results import Results

_RESAMPLES = 1000
_FEWEST_TRIALS = 10


@dataclass(frozen=True)
class WaveformComparison:
    """`interval` holds the ITR of square flicker less that of sinusoidal, with 95 % confidence."""

    results: dict[str, Results]
    interval: tuple[float, float]

    @property
    def answer(self) -> str:
        low, high = self.interval
        if low > 0 or high < 0:
            better, (least, most) = "square" if low > 0 else "sine", sorted(map(abs, self.interval))
            return (
                f"The {better} waveform was faster, by {least:.0f} to {most:.0f} bit/min (95 % interval). "
                f"Use display.waveform={better}, if the participant finds it comfortable."
            )
        return (
            f"Neither waveform was clearly faster: square minus sine is {low:+.0f} to {high:+.0f} bit/min "
            "(95 % interval). Keep sine, which is gentler."
        )


def compare_waveforms(results: Results) -> WaveformComparison | None:
    """None unless each waveform has enough scored trials. The interval is a bootstrap over trials."""
    copied = [record for record in results.records if record.task == "copy"]
    parts = {
        name: replace(results, records=tuple(record for record in copied if record.waveform == name))
        for name in get_args(Waveform)
    }
    if any(len(part.scored) < _FEWEST_TRIALS for part in parts.values()):
        return None
    random = np.random.default_rng(0)

    def resampled(part: Results) -> list[float]:
        draws = random.integers(len(part.scored), size=(_RESAMPLES, len(part.scored)))
        return [replace(part, records=tuple(part.scored[k] for k in draw)).itr or 0.0 for draw in draws]

    low, high = np.percentile(np.subtract(resampled(parts["square"]), resampled(parts["sine"])), [2.5, 97.5])
    return WaveformComparison(parts, (float(low), float(high)))
