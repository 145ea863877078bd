"""Linear algebra on stacks of small matrices. Leading axes broadcast, and every function tolerates low rank."""

import numpy as np

from ssvep_speller.core.arrays import Floats

# Directions with less than this share of the largest variance are rounding error: a dead or bridged
# channel, or the one that an average reference removes. Being relative, it holds in any unit.
_RANK_FLOOR = 1e-10


def centred(signals: Floats) -> Floats:
    """(..., samples) without the mean of each row."""
    result: Floats = signals - signals.mean(axis=-1, keepdims=True)
    return result


def covariance(first: Floats, second: Floats | None = None) -> Floats:
    """(..., a, b) mean products of the rows of (..., a, samples) and (..., b, samples); one must be centred."""
    result: Floats = first @ (first if second is None else second).mT / first.shape[-1]
    return result


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, or 0 where the denominator is not positive."""
    result: Floats = numerator / np.where(denominator > 0, denominator, np.inf)
    return result


def inner(first: Floats, second: Floats) -> Floats:
    """(...) sums of the elementwise products of two stacks of matrices."""
    result: Floats = np.einsum("...ij,...ij->...", first, second)
    return result


def unit_columns(filters: Floats) -> Floats:
    """(..., channels, filters) with each column scaled to length 1."""
    return ratio(filters, np.linalg.norm(filters, axis=-2, keepdims=True))


def signed_square(values: Floats) -> Floats:
    """sign(r) r^2, which unlike a plain square does not reward a match in opposite phase."""
    result: Floats = values * np.abs(values)
    return result


def power(matrix: Floats, exponent: float) -> Floats:
    """A power of symmetric positive semi-definite matrices, taken within their range. -0.5 whitens."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > _RANK_FLOOR * np.abs(values[..., -1:])
    scales = np.where(kept, values, 1.0) ** exponent * kept
    result: Floats = (vectors * scales[..., None, :]) @ vectors.mT
    return result


def leading(matrix: Floats, count: int = 1) -> Floats:
    """(..., n, count) eigenvectors of symmetric matrices, the largest eigenvalue first."""
    return np.linalg.eigh(matrix).eigenvectors[..., : -count - 1 : -1]


def generalised(signal: Floats, noise: Floats, count: int = 1) -> Floats:
    """(..., n, count) filters w that maximise w' signal w, given w' noise w = 1."""
    whitener = power(noise, -0.5)
    return whitener @ leading(whitener @ signal @ whitener, count)


def canonical(cross: Floats, left: Floats, right: Floats, count: int = 1) -> tuple[Floats, Floats, Floats]:
    """Canonical correlation analysis.

    Args:
        cross: (..., a, b) covariance between two sets of signals.
        left, right: (..., a, a) and (..., b, b) whiteners of the two sets.

    Returns:
        Filters (..., a, count) and (..., b, count), whose outputs have unit variance and correlate positively,
        and the correlations (..., count), largest first.
    """
    white = left @ cross @ right
    if white.shape[-2] > white.shape[-1] >= count:
        second, first, correlations = canonical(cross.mT, right, left, count)
        return first, second, correlations
    square = white @ white.mT
    first = _dominant(square) if count == 1 else leading(square, count)
    second = white.mT @ first
    correlations = np.linalg.norm(second, axis=-2)
    return left @ first, right @ ratio(second, correlations[..., None, :]), correlations


def cca(cross: Floats, first: Floats, second: Floats, count: int = 1) -> tuple[Floats, Floats, Floats]:
    """`canonical`, given the covariances of the two sets in place of their whiteners."""
    return canonical(cross, power(first, -0.5), power(second, -0.5), count)


def first_correlation(cross: Floats, left: Floats, right: Floats) -> Floats:
    """(...) the largest correlation of `canonical`, which is quicker to find without its filters."""
    white = left @ cross @ right
    square = white @ white.mT.copy()
    norm = np.sqrt(inner(square, square))
    raised = _squared(square * ratio(np.ones(1), norm)[..., None, None], 7)
    # The 256-norm of the eigenvalues. The correlation errs by 0.14 % if two are equal, and by 1e-6 if 3 % apart.
    result: Floats = np.sqrt(norm * inner(raised, raised) ** (1 / 256))
    return result


def _dominant(matrix: Floats) -> Floats:
    """`leading` for positive semi-definite matrices. It mixes eigenvectors whose values are within 1 %."""
    for _ in range(2):
        matrix = _squared(matrix * ratio(np.ones(1), np.einsum("...ii", matrix))[..., None, None], 5)
    column = np.einsum("...ii->...i", matrix).argmax(axis=-1)
    return unit_columns(np.take_along_axis(matrix, column[..., None, None], axis=-1))


def _squared(matrix: Floats, times: int) -> Floats:
    """A high power keeps only the leading eigenvector, and on hundreds of tiny matrices is quicker than LAPACK."""
    for _ in range(times):
        matrix = matrix @ matrix
    return matrix
