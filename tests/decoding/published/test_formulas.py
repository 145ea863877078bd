"""The methods work on covariances for speed. Here they meet their formulas, written out on the signals."""

import numpy as np
import pytest
from scipy import linalg

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.published import alpha, augmentation, cca, itrca, tdca, transrca, trca
from ssvep_speller.decoding.published.context import Context
from ssvep_speller.decoding.published.signals import Window
from ssvep_speller.decoding.published.trials import cut
from tests.decoding.published.synthetic import FREQUENCIES, others, record

N = 125
SETTINGS = DecodingSettings(window=0.5)
CONTEXT = Context(setup_for(record(), SETTINGS), SETTINGS.published, bands=1)
CALIBRATION = record(0, 2, response=0.5)
TRIALS = cut(CONTEXT, CALIBRATION, N)
WINDOW = Window(cut(CONTEXT, record(seed=1, response=0.5), N).data[:, 0])
X = WINDOW.data[0]
Y = [rows - rows.mean(axis=1, keepdims=True) for rows in CONTEXT.references.data[0, ..., :N]]


def by_target(trials):
    return [trials.data[0, trials.labels == k] for k in range(12)]


OWN = by_target(TRIALS)
T = [trials.mean(axis=0) for trials in OWN]


def corr(a, b):
    return np.corrcoef(a.ravel(), b.ravel())[0, 1]


def ss(*values):
    return sum(np.sign(r) * r**2 for r in values)


def canonical(a, b):
    (qa, ra), (qb, rb) = np.linalg.qr(a.T), np.linalg.qr(b.T)
    left, rho, right = np.linalg.svd(qa.T @ qb, full_matrices=False)
    return linalg.solve(ra, left) * np.sqrt(a.shape[1]), linalg.solve(rb, right.T) * np.sqrt(a.shape[1]), rho


def trca_filter(trials):
    own = sum(x @ x.T for x in trials)
    return linalg.eigh(trials.sum(axis=0) @ trials.sum(axis=0).T - own, own)[1][:, -1]


def agree(scorer, expected, tolerance=1e-4):
    np.testing.assert_allclose(scorer(WINDOW)[0], expected, atol=tolerance)


def test_cca_and_ecca():
    agree(cca.fbcca(CONTEXT), [canonical(X, y)[2][0] for y in Y])
    filters = [[canonical(*pair)[0][:, 0] for pair in ((X, y), (X, t), (t, y))] for t, y in zip(T, Y, strict=True)]
    expected = [ss(canonical(X, Y[k])[2][0], *(corr(u @ X, u @ T[k]) for u in filters[k])) for k in range(12)]
    agree(cca.ecca(CONTEXT, TRIALS), expected)


def test_trca_and_its_ensemble():
    filters = np.array([trca_filter(trials) for trials in OWN])
    agree(trca.trca(CONTEXT, TRIALS), [corr(w @ X, w @ t) for w, t in zip(filters, T, strict=True)])
    agree(trca.trca(CONTEXT, TRIALS, ensemble=True), [corr(filters @ X, filters @ t) for t in T])


def test_tdca():
    def embed(x, k):
        delayed = np.vstack([x[:, lag : lag + N] for lag in range(4)])
        return np.hstack([delayed, delayed @ np.linalg.pinv(Y[k]) @ Y[k]])

    trials = cut(CONTEXT, CALIBRATION, N, spare=3)
    embedded = np.array([[embed(x, k) for x in own] for k, own in enumerate(by_target(trials))])
    means = embedded.mean(axis=1)
    within, between = np.hstack(np.concatenate(embedded - means[:, None])), np.hstack(means - means.mean(axis=0))
    w = linalg.eigh(between @ between.T, within @ within.T)[1][:, -8:].T
    w /= np.linalg.norm(w, axis=1, keepdims=True)
    expected = [corr(w @ embed(np.pad(X, ((0, 0), (0, 3))), k), w @ means[k]) for k in range(12)]
    agree(tdca.tdca(CONTEXT, trials), expected, 2e-3)


def test_etransrca():
    def pair(first, second):
        a, b = (linalg.inv(linalg.sqrtm(np.mean([x @ x.T for x in side], axis=0))) for side in (first, second))
        left, _, right = np.linalg.svd(a @ np.mean(first, axis=0) @ np.mean(second, axis=0).T @ b)
        return [w / np.linalg.norm(w) for w in (a @ left[:, 0], b @ right[0])]

    source = by_target(cut(CONTEXT, record(1, 2), N))
    g = [trials.mean(axis=0) for trials in source]
    p, q = (np.array([pair(side[k], [Y[k]])[0] for k in range(12)]) for side in (OWN, source))
    q *= np.array([[np.sign(corr(p[k] @ T[k], q[k] @ g[k]))] for k in range(12)])
    x, z = np.array([pair(OWN[k], source[k]) for k in range(12)]).swapaxes(0, 1)
    expected = [
        canonical(X, Y[k])[2][0]
        + sum(corr(u @ X, v @ t) for u, v, t in ((p, p, T[k]), (p, q, g[k]), (x, x, T[k]), (x, z, g[k])))
        for k in range(12)
    ]
    agree(transrca.transrca(CONTEXT, [record(1, 2)], ensemble=True)(TRIALS), expected)


@pytest.mark.parametrize("select", [False, True])
def test_itrca(select):
    sources = [*others(), record(4, 2, response=0.0)]
    people = [by_target(cut(CONTEXT, source, N)) for source in sources]
    expected = []
    for k in range(12):
        w = trca_filter(OWN[k])
        rows = np.array([trca_filter(person[k]) @ person[k].mean(axis=0) for person in people])
        alike = np.abs([corr(w @ T[k], row) for row in rows])
        if select and alike.max() > 0.5:
            rows = rows[alike > 0.9 * alike.max()]
        g, u, _ = canonical(rows, T[k])
        expected.append(ss(corr(u[:, 0] @ X, g[:, 0] @ rows), corr(w @ X, w @ T[k])))
    agree(itrca.itrca(CONTEXT, sources, select)(TRIALS), expected)


def test_alpha_with_its_procrustes_rotations():
    def aligned(source, test):
        left, _, right = np.linalg.svd(linalg.inv(source) @ linalg.inv(test).T)
        return (test @ right.T @ left.T)[:, 0]

    w3 = [canonical(np.hstack([t, t]), np.hstack(own))[0] for t, own in zip(T, OWN, strict=True)]
    test_side = np.array([aligned(w, canonical(X, t)[0]) for w, t in zip(w3, T, strict=True)])
    between, within = np.hstack(T - np.mean(T, axis=0)), np.hstack([x - T[k] for k in range(12) for x in OWN[k]])
    w5 = linalg.eigh(between @ between.T, within @ within.T)[1][:, -1]
    expected = []
    for k in range(12):
        (w1, _, rho), w2 = canonical(X, Y[k]), canonical(T[k], Y[k])[0]
        q = linalg.inv(linalg.sqrtm(np.cov(np.hstack(OWN[k])))) @ linalg.sqrtm(np.cov(X))
        r2, r3 = corr(w1[:, 0] @ X, q @ w1[:, 0] @ T[k]), corr(aligned(w2, w1) @ X, w2[:, 0] @ T[k])
        r4, r5 = corr(test_side @ X, np.array(w3)[:, :, 0] @ T[k]), corr(linalg.solve(q, w5) @ X, w5 @ T[k])
        expected.append(ss(rho[0], r2, r3, r4, r5))
    agree(alpha.alpha(CONTEXT, TRIALS), expected)


def test_plts_shifts_by_whole_cycles_as_far_as_the_trial_goes():
    trials = augmentation.plts(CONTEXT, record(response=1e4), N, 1, 0)
    assert np.bincount(trials.labels).tolist() == (1 + np.minimum(6, np.floor(0.502 * FREQUENCIES))).tolist()
    assert min(corr(copies[0], copy) for copies in by_target(trials) for copy in copies) > 0.9
