"""scikit-learn's own checks. They make tables of features and run only on those, so each row is made into a trial."""

import zlib

import numpy as np
import pytest
from scipy import sparse
from sklearn.utils.estimator_checks import parametrize_with_checks

from ssvep_speller import SSVEPClassifier

RATE = 128
RHYTHMS = sum(np.sin(2 * np.pi * hertz * np.arange(RATE) / RATE) for hertz in (9, 11, 13))
NOT_APPLICABLE = {
    "check_classifiers_regression_target": "labels such as 9.25 are classes, and name their frequencies",
    "check_complex_data": "every release has taken the real part, with NumPy's warning",
    "check_estimators_empty_data_messages": "it wants the shape of a table in the message",
}


class OnTables(SSVEPClassifier):
    """Each feature is the amplitude of the rhythms on a channel of its own."""

    def _read(self, X):
        if sparse.issparse(X) or (table := np.asarray(X, float)).ndim != 2 or not table.size:
            return super()._read(X)
        noise = [np.random.default_rng(zlib.crc32(row.tobytes())).normal(size=(len(row), RATE)) for row in table]
        return super()._read(table[:, :, None] * RHYTHMS + 0.1 * np.array(noise))

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = True
        return tags


def any_frequencies(labels, events):
    return {label: 9.0 + 2 * number for number, label in enumerate(np.unique(labels).tolist())}


@pytest.mark.filterwarnings("ignore")
@parametrize_with_checks([OnTables("ecca", sampling_rate=RATE)], expected_failed_checks=lambda _: NOT_APPLICABLE)
def test_scikit_learns_check(estimator, check, monkeypatch):
    monkeypatch.setattr("ssvep_speller.decoding.estimator._named_frequencies", any_frequencies)
    check(estimator)
