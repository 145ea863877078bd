import pickle

import mne
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score

from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.estimator import SSVEPClassifier
from tests.decoding.published.synthetic import CHANNELS, FREQUENCIES, PHASES, others, record

DATA, TEST = record(0, 3), record(seed=1)
KEYS = np.array(list("QWERTYUIOPAS"))
ABOUT = {
    "frequencies": dict(zip(KEYS, FREQUENCIES, strict=True)),
    "phases": dict(zip(KEYS, PHASES, strict=True)),
    "sampling_rate": 250,
    "onset": 0.1,
}


@pytest.mark.parametrize("method", ["auto", "fbcca", "plts+tdca"])
def test_cross_validates_with_any_labels(method):
    scores = cross_val_score(SSVEPClassifier(method, window=0.6, **ABOUT), DATA.eeg, KEYS[DATA.labels], cv=3)
    assert scores.min() >= 0.9


def test_a_search_finds_the_better_window():
    weak = record(0, 3, response=0.3)
    search = GridSearchCV(SSVEPClassifier("etrca", **ABOUT), {"window": [0.1, 1.0]}, cv=3)
    assert search.fit(weak.eeg, KEYS[weak.labels]).best_params_ == {"window": 1.0}


def test_transfers_to_classes_it_never_saw_and_can_be_copied():
    some = DATA.take(DATA.labels < 4)
    model = clone(SSVEPClassifier("stcca", channels=CHANNELS, source_data=others(), **ABOUT))
    model.fit(some.eeg, KEYS[some.labels])
    assert model.score(TEST.eeg, KEYS[TEST.labels]) == 1
    np.testing.assert_allclose(pickle.loads(pickle.dumps(model)).predict_proba(TEST.eeg), model.predict_proba(TEST.eeg))


def test_reads_mne_epochs_with_encoded_labels_and_a_rest_class():
    eeg = np.concatenate([DATA.eeg, record(response=0.0).eeg[:6]])
    codes = np.append(DATA.labels, [12] * 6)
    events = np.column_stack([1000 * np.arange(42), 0 * codes, codes])
    names = {**{str(hz): code for code, hz in enumerate(FREQUENCIES)}, "rest": 12}
    info = mne.create_info(list(CHANNELS), 250, "eeg")
    epochs = mne.EpochsArray(eeg * 1e-6, info, events, -0.1, names, verbose=False)
    assert cross_val_score(SSVEPClassifier("etrca"), epochs, 100 - codes, cv=3).mean() > 0.9


def test_labels_may_name_their_frequencies():
    labels = FREQUENCIES[TEST.labels].astype(str)
    assert SSVEPClassifier("fbcca", sampling_rate=250).fit(TEST.eeg, labels).score(TEST.eeg, labels) == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"frequencies": None}, "do not name their frequencies"),
        ({"frequencies": [8, 9]}, "12 classes, but 2 frequencies"),
        ({"frequencies": {"Q": 8, "W": 9}}, "has no frequency"),
        ({"frequencies": [200] * 12}, "half the sampling rate"),
        ({"sampling_rate": None}, "sampling_rate is None"),
        ({"channels": ["Oz"]}, "1 are named"),
        ({"window": 2.0}, "shorter window"),
        ({"published": {"harmonic": 3}}, "Did you mean 'harmonics'"),
    ],
)
def test_wrong_parameters_are_explained(changes, message):
    with pytest.raises(InputError, match=message):
        SSVEPClassifier("ecca", **ABOUT | changes).fit(TEST.eeg, KEYS[TEST.labels])


def test_trials_to_predict_are_checked():
    model = SSVEPClassifier("ecca", **ABOUT)
    with pytest.raises(NotFittedError):
        model.predict(TEST.eeg)
    model.fit(DATA.eeg, KEYS[DATA.labels])
    with pytest.raises(InputError, match="6 channels of at least 310 samples"):
        model.predict(TEST.eeg[:, :, :200])
    np.testing.assert_allclose(model.predict_proba(TEST.eeg[:1] * np.nan), 1 / 12)
