"""The mathematics of `auto`, against answers worked out another way."""

import numpy as np
import pytest
from scipy import signal, stats

from ssvep_speller.decoding.auto.model import noise, regression
from ssvep_speller.decoding.auto.model.averages import whitened
from ssvep_speller.decoding.auto.model.timing import Timing
from ssvep_speller.decoding.auto.model.trials import CleanTrial, clean

RATE = 250.0


def coloured(trials=20, channels=4, samples=400):
    random = np.random.default_rng(0)
    white = random.normal(size=(trials, channels, samples))
    return random.normal(size=(channels, channels)) @ signal.lfilter([1], [1, -0.7], white)


def whitener_of(eeg):
    return noise.whitener_for(noise.measure([CleanTrial(trial, trial[:, :0], 0) for trial in eeg], RATE))


def test_whitening_is_causal_white_and_reversible():
    eeg = coloured()
    whitener = whitener_of(eeg)
    white = whitener.apply(eeg)
    assert np.allclose(whitener.apply(eeg[:, :, :100]), white[:, :, :100])
    lagged = np.corrcoef(np.hstack([noise.with_past(trial[:, whitener.order :], 2) for trial in white]))
    assert np.abs(lagged - np.eye(len(lagged))).max() < 0.12
    assert np.allclose(whitener.apply(whitener.undo(white)), white)


def test_whitening_does_not_recover_the_future_from_data_filtered_both_ways():
    original = np.random.default_rng(0).normal(size=(30, 2, 500))
    eeg = signal.sosfiltfilt(signal.butter(6, [5, 50], "bandpass", fs=RATE, output="sos"), original)
    white = whitener_of(eeg).apply(eeg)
    # What lies in the stop band is known only through samples yet to come, so it must stay empty.
    hz, power = signal.welch(white[:, :, 50:], RATE)
    assert power[..., hz > 70].mean() < 1e-3 * power[..., (hz > 15) & (hz < 45)].mean()


@pytest.mark.parametrize("mains", [50.0, 60.0])
def test_offset_and_mains_are_gone_from_the_first_sample(mains):
    raw = 3e4 + 500 * np.sin(2 * np.pi * mains * np.arange(200) / RATE + 1)
    assert np.abs(clean(raw[None], RATE, None)).max() < 25


def test_timing_moves_a_sinusoid_as_it_says():
    timing, samples = Timing(delay=3, stretch=0.004), np.arange(300)
    recorded = np.sin(0.5 * samples)[None]
    modelled = timing.to_model(recorded, 290)
    assert np.allclose(modelled[0, 5:], np.sin(0.5 * (3 + 1.004 * samples[5:290])), atol=0.01)
    assert np.allclose(timing.to_recording(modelled)[0, 10:280], recorded[0, 10:280], atol=0.02)


def test_evidence_and_posterior_equal_those_of_the_joint_gaussian():
    random = np.random.default_rng(0)
    design, y, variances = random.normal(size=(30, 5)), random.normal(size=30), random.uniform(0.1, 2, 5)
    covariance = design * variances @ design.T + np.eye(30)
    ratio = stats.multivariate_normal(cov=covariance).logpdf(y) - stats.norm.logpdf(y).sum()
    gram, moments = design.T @ design, design.T @ y
    assert regression.log_evidence(gram, moments[:, None], variances / 2, np.array([2])) == pytest.approx(
        ratio, abs=1e-3
    )
    expected = variances * (design.T @ np.linalg.solve(covariance, y))
    assert np.allclose(regression.posterior(gram, moments, variances), expected, atol=1e-4)


def test_muscle_noise_in_one_trial_is_evened_out_and_late_samples_are_left_out():
    eeg = coloured()
    whitener = whitener_of(eeg)
    tense = eeg[0] + np.outer([1, 0, 0, 0], np.random.default_rng(1).normal(size=400))
    trials = [CleanTrial(tense[:, 100:], tense[:, :100], 0), CleanTrial(eeg[1, :, :200], eeg[1, :, :0], 1, arrived=80)]

    def unevenness(even):
        white, _ = whitened(trials, whitener, RATE, even)
        return np.linalg.cond(whitener.to_usual @ white[0]) ** 2

    assert unevenness(True) < 2 < 20 < unevenness(False)
    white, weights = whitened(trials, whitener, RATE, even=False)
    assert np.flatnonzero(weights[1]).tolist() == list(range(80, 200))
    assert np.allclose(white[1, :, :200], whitener.apply(eeg[1, :, :200]) * weights[1, :200])
    assert np.allclose(white[0], whitener.apply(tense[:, 100:]) * weights[0])


def test_the_pattern_and_the_useful_group_are_found():
    random = np.random.default_rng(0)
    design, groups = random.normal(size=(2000, 80)), np.repeat([0, 1], 40)
    pattern = np.array([0.6, 0.0, -0.8])
    y = np.outer(design[:, :40] @ random.normal(0, 0.2, 40), pattern) + random.normal(size=(2000, 3))
    gram, moments = design.T @ design, design.T @ y
    strengths, patterns = regression.spatial_prior(gram, moments, np.ones(80))
    assert abs(patterns[:, 0] @ pattern) > 0.99
    assert strengths[1] < 0.02 * strengths[0]
    useful, useless = regression.group_variances(gram, moments @ pattern, groups, np.full(2, 0.005), steps=10)
    assert useful == pytest.approx(0.04, rel=0.4)
    assert useless < 0.02 * useful
