"""A decoder of your own: mix the channels by CCA, and choose the key whose calibration is most like the window.

speller simulate cohort cohort --people 3 --blocks 3 --layout keypad12
speller evaluate cohort --method examples/own_method.py:Templates,fbcca --window 0.8 --blocks 2 --jobs 2
"""

import numpy as np
from scipy import signal, special
from sklearn.cross_decomposition import CCA


class Templates:
    def __init__(self, frequencies, phases, sampling_rate, window):  # The speller fills these in.
        self.band = signal.butter(3, [7, 45], "bandpass", fs=sampling_rate, output="sos")
        times = np.arange(round(window * sampling_rate)) / sampling_rate
        angles = 2 * np.pi * np.outer(frequencies, times) + phases[:, None]
        self.waves = np.stack([wave(n * angles) for n in (1, 2, 3) for wave in (np.sin, np.cos)], axis=1)

    def fit(self, X, y):  # X is (trials, channels, samples), and y has each trial's key.
        X = signal.sosfiltfilt(self.band, X)
        self.weights = CCA(1, scale=False).fit(np.hstack(X).T, np.hstack(self.waves[y]).T).x_rotations_[:, 0]
        self.templates = [self.weights @ X[y == key].mean(axis=0) for key in range(len(self.waves))]

    def predict_proba(self, X):
        mixed = self.weights @ signal.sosfiltfilt(self.band, X)
        return special.softmax(10 * np.corrcoef(mixed, self.templates)[: len(X), len(X) :], axis=1)

    def predict(self, X):
        return self.predict_proba(X).argmax(axis=1)
