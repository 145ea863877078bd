"""From a published method's scores, which have no scale, to log-likelihood ratios.

If nobody looks at a key, a trial's scores are taken to be draws from one Gaussian of unknown mean and spread. If
somebody does, that target's score stands out from the rest. The evidence for a target is the likelihood ratio of
those two accounts: a Student's t test for one outlier. Scores are not quite Gaussian, so this is
approximate. The constants were set on simulated EEG to err towards caution, and nothing is fitted to the participant.
"""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding import linalg
from ssvep_speller.decoding.published.signals import Window

# A looked-at target may stand anywhere up to several deviations above the rest; that freedom costs this factor.
_SPREAD_OF_EFFECTS = 2.0
# Squaring gives scores long tails, most of all those that are one correlation per band. A root undoes that.
_ROOT, _ROOT_OF_ONE_SQUARE = 0.75, 0.6
# Dynamic stopping looks many times at the same first samples, so the evidence of shorter windows is discounted.
_FULL_WEIGHT_SECONDS = 0.8
_FEWEST_SCORES = 12
_SCRAMBLE_SECONDS = 0.06
_SMOOTHING_HZ = 4.0


def scrambled(window: Window, targets: int, rate: float) -> Iterator[Window]:
    """Where targets are too few to show what chance scores, copies of the window that hold no steady response.

    Flipping the sign of short stretches keeps the channels' covariance and smears any line in the spectrum. It also
    flattens the spectrum, which would lower chance correlations, so its broad shape is put back.
    """
    stretches = (np.arange(window.samples) / (_SCRAMBLE_SECONDS * rate)).astype(int)
    bins = 1 + 2 * round(_SMOOTHING_HZ / 2 * window.samples / rate)

    def envelope(spectra: Floats) -> Floats:
        smooth: Floats = np.sqrt(np.abs(uniform_filter1d(np.sum(np.abs(spectra) ** 2, axis=1, keepdims=True), bins)))
        return smooth

    for seed in range((_FEWEST_SCORES - 1) // targets):
        signs = np.random.default_rng(seed).permutation(np.resize([1.0, -1.0], stretches[-1] + 1))
        original, spectra = np.fft.rfft([window.data, window.data * signs[stretches]])
        restored = np.fft.irfft(spectra * linalg.ratio(envelope(original), envelope(spectra)), window.samples)
        yield Window(linalg.centred(restored))


def log_likelihood_ratios(scores: Floats, targets: int, one_square: bool, dynamic_seconds: float | None) -> Floats:
    """(targets,) evidence, in the order of the scores. Any scores after the targets' are of scrambled windows."""
    count = len(scores)
    scores = np.sign(scores) * np.abs(scores) ** (_ROOT_OF_ONE_SQUARE if one_square else _ROOT)
    deviations = scores - scores.mean()
    explained = linalg.ratio(deviations[:targets] ** 2 * count / (count - 1), np.vecdot(deviations, deviations))
    outlying = -(count - 2) / 2 * np.log1p(-np.minimum(explained, 1 - 1e-12))
    if dynamic_seconds is not None:
        outlying *= min(1.0, dynamic_seconds / _FULL_WEIGHT_SECONDS)
    evidence: Floats = np.sign(deviations[:targets]) * outlying - np.log(_SPREAD_OF_EFFECTS)
    return evidence
