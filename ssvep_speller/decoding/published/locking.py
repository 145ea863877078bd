"""Noticing a calibration whose response is strong but has another phase in every trial, as after bad markers."""

import numpy as np

from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding import linalg
from ssvep_speller.decoding.published.cca import fbcca_accuracy
from ssvep_speller.decoding.published.context import Context
from ssvep_speller.decoding.published.trials import cut, filtered, labels_of, reach

_SECONDS = 1.5
_MOST_TRIALS = 80
_NEAR_HZ = 0.55
_FEWEST_PAIRS = 8
_LOWEST_POWER_RATIO = 3.0
_LOWEST_AGREEMENT = 0.35
_TIMES_CHANCE, _ENOUGH_ACCURACY = 6.5, 0.75


def loses_phase(context: Context, epochs: Epochs) -> bool:
    """Whether trials of one target, or else of close frequencies, disagree in phase more than noise explains.

    Too few trials or too weak a response give False: giving up a good calibration would be the worse mistake.
    """
    lengths = epochs.ends - epochs.start
    samples = min(context.samples(_SECONDS), reach(labels_of(epochs), lengths))
    kept = np.flatnonzero(lengths >= samples)[:_MOST_TRIALS]
    labels = labels_of(epochs)[kept]
    frequencies = context.setup.frequencies[labels]
    apart = np.abs(frequencies[:, None] - frequencies)
    pairs = np.triu(labels[:, None] == labels, 1)
    if pairs.sum() < _FEWEST_PAIRS:
        pairs = np.triu(apart <= _NEAR_HZ, 1)
    unrelated = apart > 1.5 * context.setup.sampling_rate / samples
    if pairs.sum() < _FEWEST_PAIRS or not unrelated.any():
        return False

    data = filtered(context, epochs, epochs.eeg[kept, :, : epochs.start + samples], bands=1)[0]
    waves = context.references.data[0, labels, :, :samples][:, [context.settings.harmonics, 0]]
    # Channel, trial, and the trial at whose frequency and phase it is measured.
    parts = np.tensordot(data.swapaxes(0, 1).astype(np.float32, order="C"), waves.reshape(-1, samples).T, 1)
    spectra = parts.view(np.complex64).conj().astype(complex)
    own, other = np.einsum("cii->ic", spectra), spectra[:, unrelated].T
    # The filter is chosen by power alone, so it cannot make phases agree.
    weights = linalg.generalised((own.conj().T @ own).real, (other.conj().T @ other).real / len(other))[:, 0]
    responses = own @ weights
    if np.median(np.abs(responses) ** 2) < _LOWEST_POWER_RATIO:
        return False
    products = np.outer(responses, responses.conj())[pairs]
    if np.abs(np.mean(np.exp(1j * np.angle(products)))) >= _LOWEST_AGREEMENT:
        return False
    # Alpha waves can pass for a strong response of random phase, but FBCCA does not decode them.
    needed = min(_ENOUGH_ACCURACY, _TIMES_CHANCE / len(np.unique(context.setup.frequencies)))
    return fbcca_accuracy(context, cut(context, epochs.take(kept), samples)) >= needed
