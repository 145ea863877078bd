"""What all methods share for one setup: the filter bank, the references and the lengths."""

from itertools import accumulate

import numpy as np

from ssvep_speller.config.schema.methods import MethodSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding import linalg
from ssvep_speller.decoding.filterbank import filter_bank
from ssvep_speller.decoding.interface import Setup
from ssvep_speller.decoding.published.signals import TargetSignals

# No more of a trial than this is used for fitting, unless a fixed window is longer.
LONGEST_FIT_SECONDS = 2.5
_DYNAMIC_FIT_SECONDS = 1.5


class Context:
    """Made once per setup, and handed to every stage of fitting.

    Attributes:
        fixed: Whether there is only one window.
        longest: Samples in the longest window.
        span: Samples per trial to fit on, where the trials are that long. One fit serves all dynamic windows.
        harmonics: (K, 2H) Hz of each row of the references.
        references: (1, K, 2H, samples) rows sin(h a), then cos(h a), with a = 2 pi f n / rate + phase.
    """

    def __init__(self, setup: Setup, settings: MethodSettings, bands: int) -> None:
        self.setup = setup
        self.settings = settings
        self.targets = len(setup.frequencies)
        mains = () if not settings.notch else (50.0, 60.0) if setup.mains is None else (setup.mains,)
        self.bank = filter_bank(setup.sampling_rate, bands, float(setup.frequencies.min()), mains)
        self.fixed = len(setup.windows) == 1
        self.longest = self.samples(setup.windows[-1])
        self.span = self.longest if self.fixed else min(self.longest, self.samples(_DYNAMIC_FIT_SECONDS))

        length = max(self.longest, self.samples(LONGEST_FIT_SECONDS)) + settings.delays
        orders = np.arange(1, settings.harmonics + 1)
        angles = 2 * np.pi * np.outer(setup.frequencies, np.arange(length) / setup.sampling_rate)
        first = np.exp(1j * (angles + np.nan_to_num(setup.phases)[:, None]))
        waves = np.empty((self.targets, 2 * len(orders), length), np.float32)
        for row, wave in enumerate(accumulate([first] * len(orders), np.multiply)):
            waves[:, row], waves[:, len(orders) + row] = wave.imag, wave.real
        self.harmonics: Floats = np.outer(setup.frequencies, np.tile(orders, 2))
        waves[self.harmonics >= setup.sampling_rate / 2] = 0
        self.references = TargetSignals(waves[None])

    def samples(self, seconds: float) -> int:
        return round(seconds * self.setup.sampling_rate)

    def harmonic_weights(self, signals: Floats) -> Floats:
        """(M, K, rows, 2H) least-squares weights of each target's references in its (M, K, rows, N) signals."""
        whitener = self.references.whitener(signals.shape[-1])
        return self.references.cross(linalg.centred(signals)) @ whitener @ whitener

    def continued(self, signals: Floats, samples: int) -> Floats:
        """(M, K, rows, N) signals cut to that many samples, or carried on to there by their own harmonics."""
        have = signals.shape[-1]
        if have >= samples:
            return signals[..., :samples]
        tail = self.harmonic_weights(signals) @ self.references.data[..., have:samples]
        return np.concatenate([signals, tail], axis=-1)

    def templates(self, signals: Floats) -> TargetSignals:
        """(M, K, rows, N) signals made ready for any window."""
        return TargetSignals(self.continued(signals, self.longest))

    def neighbours(self, count: int | None = None) -> Floats:
        """(K, K), 1 where the column is among the `count` targets around the row's in frequency.

        The default is the share that the multi-stimulus papers found best, 12 of 40.
        """
        count = min(self.targets, count or max(2, round(0.3 * self.targets)))
        rank = np.argsort(np.lexsort((np.nan_to_num(self.setup.phases), self.setup.frequencies)))
        first = np.clip(rank - count // 2, 0, self.targets - count)[:, None]
        return np.asarray((rank >= first) & (rank < first + count), dtype=float)


def joined(groups: Floats, covariances: Floats) -> Floats:
    """(M, G, a, b) covariances of the targets of each (G, K) group joined in time, from their (M, K, a, b) own."""
    bands, targets, *shape = covariances.shape
    return (groups @ covariances.reshape(bands, targets, -1)).reshape(bands, len(groups), *shape)
