"""Pooling other people's recordings, so that a few that are late, inverted or noisy do not blur the rest."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.auto.model import noise
from ssvep_speller.decoding.auto.model.earlier import SourceAverages, excess_noise, pool

_BAND = (5.0, 50.0)
_SECONDS = 2.0
_LONGEST_DELAY = 0.1
_ROUNDS = 3
_SAME_DELAY = 0.008
# People differ in themselves, and a template is better for spanning them. So a recording is moved only if that adds
# this share of the usual likeness to the rest. Real people gained up to 0.2, and recordings 39 ms late over 0.6.
_LEAST_GAIN = 0.25
# Real people's backgrounds came out of each other's whiteners at up to twice the usual power.
_ODD_BACKGROUND = 3.0
_JUDGES = 5


def pool_people(people: Sequence[SourceAverages], rate: float) -> SourceAverages:
    """All as one, at one level, and at the delay and polarity that most of them have."""
    people = [each.moved(0, people[0].background.level / each.background.level) for each in people]
    if len(people) < 3:
        return pool(people)
    people = _without_odd(people)
    pooled = pool(people)
    delays, signs = _against_the_rest(people, noise.whitener_for(pooled.background), rate)
    if not delays.any() and (signs > 0).all():
        return pooled
    return pool([each.moved(delay, sign) for each, delay, sign in zip(people, delays, signs, strict=True)])


def _without_odd(people: list[SourceAverages]) -> list[SourceAverages]:
    """Each background is passed through the whiteners of a few of the others."""
    judges = [noise.whitener_for(each.background) for each in people[:: max(len(people) // _JUDGES, 1)]]
    excess = np.median([[excess_noise(each.background, judge) for each in people] for judge in judges], axis=0)
    return [each for each, noisy in zip(people, excess, strict=True) if noisy <= _ODD_BACKGROUND * np.median(excess)]


def _against_the_rest(people: list[SourceAverages], whitener: noise.Whitener, rate: float) -> tuple[Floats, Floats]:
    """(people,) samples by which each is later than most, and (people,) -1 for those that are inverted."""
    size = round(_SECONDS * rate)
    hertz = fft.rfftfreq(size, 1 / rate)
    band = (hertz > _BAND[0]) & (hertz < _BAND[1])
    response = fft.rfft(whitener.taps.astype(np.float32), size, axis=0)[band]
    spectra = np.array([response @ fft.rfft(each.means.astype(np.float32), size)[:, :, band].T for each in people])
    spectra = spectra.reshape(len(people), band.sum(), -1)
    spectra /= np.linalg.norm(spectra, axis=(1, 2), keepdims=True)
    # (frequencies, people, people), without each person's likeness to themselves.
    cross = spectra.swapaxes(0, 1) @ spectra.transpose(1, 2, 0).conj() * (1 - np.eye(len(people)))
    lags = np.arange(-round(_LONGEST_DELAY * rate), round(_LONGEST_DELAY * rate) + 1)
    advances = np.exp(2j * np.pi * np.outer(lags / rate, hertz[band]))
    chosen, signs = np.full(len(people), len(lags) // 2), np.ones(len(people))
    for _ in range(_ROUNDS):
        for person in range(len(people)):
            overlap = (advances @ (cross[:, person] * advances[chosen].T.conj() * signs).sum(axis=1)).real
            chosen[person] = np.abs(overlap).argmax()
            signs[person] = 1 if overlap[chosen[person]] >= 0 else -1
    # Counted from the member of the largest group that agrees, and nearest to where they were.
    agree = (np.abs(chosen[:, None] - chosen) <= _SAME_DELAY * rate) & (signs[:, None] == signs)
    group = agree[np.lexsort((np.abs(lags[chosen]), -agree.sum(axis=1)))[0]]
    delays, signs = chosen - round(np.median(chosen[group])), signs * signs[group][0]
    advanced = np.exp(2j * np.pi * np.outer(delays / rate, hertz[band])) * signs[:, None]
    to_rest = np.einsum("fpq,qf->pf", cross, advanced.conj())
    as_recorded, moved = to_rest.sum(axis=1).real, (to_rest * advanced).sum(axis=1).real
    worthwhile = moved - as_recorded > _LEAST_GAIN * np.median(moved)
    return np.where(worthwhile, delays, 0.0), np.where(worthwhile, signs, 1.0)
