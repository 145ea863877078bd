"""Bayesian linear regression of several components at once, with the prior variances learned from the data.

Throughout, y = A w + white noise of unit variance, and only `gram` = A'A and `moments` = A'y are needed.
"""

import numpy as np
from scipy import linalg

from ssvep_speller.core.arrays import Floats, Ints

_PATTERN_STEPS = 6


def spatial_prior(gram: Floats, moments: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The covariance B across components that makes (columns, components) `moments` most likely.

    Row i of the weights has covariance `variances[i] * B`. Returns B's eigenvalues, descending, and eigenvectors.
    """
    gains, projection = _decomposed(gram, variances)
    kept = gains > 1e-5 * gains[-1]
    gains = gains[kept, None]
    # These rows are independent, with covariance gain * B + I.
    rows = projection[kept] @ moments / np.sqrt(gains)
    trust = gains / (gains + 0.05 * gains.max())
    excess = (rows * trust).T @ rows - trust.sum() * np.eye(rows.shape[1])
    strengths, patterns = np.linalg.eigh(excess / (trust * gains).sum())
    strengths = np.maximum(strengths, 0.1 / gains.max())
    for _ in range(_PATTERN_STEPS):
        # A majorisation step: the new B solves B S B = M, with S diagonal in the current eigenvectors.
        total = 1 + gains * strengths
        means = rows @ patterns * np.sqrt(gains) * strengths / total
        root = np.sqrt((gains / total).sum(axis=0))
        _, values, right = np.linalg.svd(means * root, full_matrices=False)
        strengths, turn = np.linalg.eigh((right.T * values) @ right / np.outer(root, root))
        strengths, patterns = np.maximum(strengths, 1e-9), patterns @ turn
    return strengths[::-1], patterns[:, ::-1]


def group_variances(gram: Floats, moments: Floats, groups: Ints, expected: Floats, steps: int) -> Floats:
    """(groups,) variances by MacKay's evidence updates, with `expected` counting as one observed weight."""
    variances = expected
    for _ in range(steps):
        root, _ = linalg.lapack.dtrtri(_factor(gram, variances[groups]), lower=True)
        weights = root.T @ (root @ moments)
        determined = 1 - (root**2).sum(axis=0) / variances[groups]
        variances = (np.bincount(groups, weights**2) + expected / 2) / (np.bincount(groups, determined) + 1)
    return variances


def posterior(gram: Floats, moments: Floats, variances: Floats) -> Floats:
    """The expected weights, given each one's prior variance."""
    weights: Floats = linalg.cho_solve((_factor(gram, variances), True), moments, check_finite=False)
    return weights


def log_evidence(gram: Floats, moments: Floats, variances: Floats, strengths: Floats) -> Floats:
    """(...) log-likelihood ratios against noise alone, of (..., columns, patterns) moments along B's eigenvectors."""
    gains, projection = _decomposed(gram, variances)
    total = 1 + gains[:, None] * strengths
    ratios: Floats = np.sum(strengths * (projection @ moments) ** 2 / total - np.log(total), axis=(-2, -1)) / 2
    return ratios


def _decomposed(gram: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The ascending eigenvalues of A'A for weights of unit variance, and the map from moments to its eigenvectors."""
    spread = np.sqrt(variances)
    gains, axes = np.linalg.eigh(spread[:, None] * gram * spread)
    return np.maximum(gains, 0), axes.T * spread


def _factor(gram: Floats, variances: Floats) -> Floats:
    # The Gram matrix is summed in single precision, which can leave it slightly indefinite.
    ridge = 1 / variances + 1e-5 * gram.diagonal()
    factor: Floats = linalg.cholesky(gram + np.diag(ridge), lower=True, check_finite=False)
    return factor
