"""A lab's own classifier: how it is named, what it is given, and all that it can do wrong."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from ssvep_speller import Epochs, InputError, decode
from ssvep_speller.config.own_method import installed_methods
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings, load_settings
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.registry import own_method_named
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer

HZ = np.array([9.0, 11.0, 13.0, 15.0])
SINES = """
import numpy as np
class Sines:
    def __init__(self, frequencies, sampling_rate):
        self.frequencies, self.rate = frequencies, sampling_rate
    def fit(self, X, y):
        pass
    def predict(self, X):
        waves = np.exp(2j * np.pi * np.outer(np.arange(X.shape[2]) / self.rate, self.frequencies))
        return np.abs(X.mean(axis=1) @ waves).argmax(axis=1)
"""


def trials(seed, rate=250, **more):
    labels, times = np.tile(np.arange(4), 2), np.arange(round(1.2 * rate)) / rate
    eeg = 9 * np.sin(2 * np.pi * HZ[labels, None, None] * times)
    eeg = eeg + np.random.default_rng(seed).normal(0, 5, (8, 2, len(times)))
    about = {"channels": ("O1", "O2"), "frequencies": HZ, "phases": np.zeros(4), "labels": labels}
    return Epochs(eeg=eeg, sampling_rate=rate, onset=rate // 10, latency=0.1, **about, **more)


def nearest():
    return make_pipeline(FunctionTransformer(lambda X: X.reshape(len(X), -1)), KNeighborsClassifier(1))


def targets(decisions):
    return [decision.target for decision in decisions]


def decided(settings):
    setup = setup_for(trials(1), settings.decoding)
    return decide_all(Trainer(setup, settings.decoding).fit(trials(0)), trials(1))


@pytest.mark.parametrize("method", [nearest, nearest()])
@pytest.mark.parametrize(("window", "seconds"), [(0.5, 0.5), ("dynamic", 0.2)])
def test_a_classifier_or_its_maker_decodes_and_stops_once_it_is_sure(method, window, seconds):
    decisions = decode(trials(1, 1000), method=method, window=window, calibration=trials(0, 1000))
    assert (targets(decisions), {decision.window for decision in decisions}) == ([0, 1, 2, 3] * 2, {seconds})


def test_one_that_is_never_sure_flickers_no_longer_than_it_was_fitted_for_and_selects_nothing():
    class Unsure:
        fit = predict = lambda self, X, y=None: None

        def predict_proba(self, X):
            return [[0.25] * 4]

    brief = replace(trials(0), eeg=trials(0).eeg[:, :, :175])
    assert {(d.target, d.window) for d in decode(trials(1), method=Unsure, calibration=brief)} == {(None, 0.5)}


def test_the_richer_form_gets_what_it_asks_for_and_needs_no_calibration():
    seen = {}

    def make(frequencies, phases, sampling_rate, channels, window, source_data, other=7):
        seen.update(locals())
        (source,) = source_data
        fitted = nearest().fit(source.eeg, source.labels)
        fitted.fit = lambda X, y: seen.update(shape=X.shape)
        return fitted

    assert targets(decode(trials(1), method=make, window=0.4, source_data=[trials(2, 500)])) == [0, 1, 2, 3] * 2
    facts = [seen[name] for name in ("sampling_rate", "channels", "window", "other", "shape")]
    assert (facts, seen["frequencies"].tolist()) == ([250, ("O1", "O2"), 0.4, 7, (0, 2, 100)], HZ.tolist())


def test_one_that_fails_for_want_of_a_calibration_is_told_so():
    with pytest.raises(InputError, match="It was given no trials"):
        decode(trials(1), method=lambda frequencies: nearest(), window=0.4)


def test_a_file_a_module_a_config_and_an_entry_point_name_the_same_method(tmp_path, monkeypatch, request):
    (tmp_path / "Lab_Sines.py").write_text(SINES, encoding="utf-8")
    (tmp_path / "lab.yaml").write_text(
        "methods: {Mine: Lab_Sines.py:Sines}\ndecoding: {method: MINE}", encoding="utf-8"
    )
    (about := tmp_path / "lab-1.dist-info").mkdir()
    (about / "METADATA").write_text("Name: lab\nVersion: 1\n", encoding="utf-8")
    (about / "entry_points.txt").write_text("[ssvep_speller.methods]\ntheirs = Lab_Sines:Sines\n", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    installed_methods.cache_clear()
    request.addfinalizer(installed_methods.cache_clear)
    codes = (f"{tmp_path / 'Lab_Sines.py'}:Sines", "Lab_Sines:Sines", "theirs")
    named = [load_settings([str(tmp_path / "lab.yaml")]), *(load_settings([], [f"decoding.method={c}"]) for c in codes)]
    assert [one.decoding.method for one in named] == ["mine", "lab_sines.py:sines", "lab_sines:sines", "theirs"]
    assert len({own_method_named(one.decoding.method, one.decoding).digest() for one in named} - {""}) == 1
    for settings in named:
        assert str(tmp_path) not in settings.model_dump_json()
        # It has no predict_proba, so a dynamic window is the longest.
        assert [(d.target, d.window) for d in decided(settings)] == [(label, 1.0) for label in [0, 1, 2, 3] * 2]
    del sys.modules["Lab_Sines"]


@pytest.mark.parametrize(
    "changes",
    [
        {"decoding.method": "trap.py:make"},
        {"decoding": {"method": "trap:make"}},
        {"methods": {"mine": "trap.py:make"}, "decoding.method": "mine"},
        {"methods.mine": "trap.py:make", "decoding.method": "mine"},
        {"decoding": {"_own_methods": [{"name": "mine", "place": "trap"}], "method": "mine"}},
        {"preset": "trap.yaml"},
    ],
)
def test_neither_a_protocol_nor_a_stored_session_can_name_code(changes, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "trap.py").write_text("open('ran', 'w').close()", encoding="utf-8")
    (tmp_path / "trap.yaml").write_text("decoding.method: trap.py:make", encoding="utf-8")
    protocol = Protocol(settings=changes, steps=[{"task": "copy"}])
    for read in (protocol.base_settings, lambda: Settings().changed(changes)):
        with pytest.raises(InputError):
            decided(load_settings([], ["timing.rest=0"], read()))
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def broken(:", "failed to load: SyntaxError"),
        ("import sys; sys.exit(3)", "failed to load: SystemExit in line 11 of mine.py: 3"),
        ("del Sines", "mine.py defines no 'Sines'"),
        ("Sines = 5", "is a int"),
        ("Sines = lambda: None", "gives a NoneType without `fit` and `predict`"),
        ("Sines = lambda rate: None", "asks for 'rate'"),
        ("Sines.fit = lambda *_: 1 / 0", "failed to fit: ZeroDivisionError in line 11 of mine.py"),
        ("def spin(*_):\n    while True: pass\nSines.predict = spin", "did not predict within 2 s"),
        ("Sines.predict = lambda *_: [4]", r"gave \[4\] as its predict"),
        ("Sines.predict = lambda *_: None", "gave None as its predict"),
        ("Sines.predict = lambda *_: ['A']", "one label from 0 to 3"),
        ("Sines.predict_proba = lambda *_: [[np.nan] * 4]", "4 probabilities that add up to 1"),
        ("Sines.predict_proba = lambda *_: [[2, -1, 0, 0]]", "4 probabilities"),
        ("Sines.predict_proba = lambda *_: [[0.5, 0.5]]", "4 probabilities"),
        ("Sines.predict_proba = lambda *_: [[1, 0]]; Sines.classes_ = [1, 1]", "as its classes_"),
    ],
)
def test_whatever_it_does_wrong_is_one_message(code, message, tmp_path):
    (tmp_path / "mine.py").write_text(SINES + code, encoding="utf-8")
    assignments = [f"decoding.method={tmp_path}/mine.py:Sines", "decoding.window=0.5", "decoding.own.predict_seconds=2"]
    with pytest.raises(InputError, match=message) as caught:
        decided(load_settings([], assignments))
    assert str(caught.value).startswith("The method mine.py:sines ")
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        (["decoding.method=mine.py"], "write the method as FILE.py:NAME"),
        (["decoding.method=gone.py:Mine"], "cannot be read"),
        (["decoding.method=no_such_module:Mine"], "ModuleNotFoundError"),
        (["methods.cca=lab:Mine"], "that is a method of the speller's"),
        (["methods.mine=lab:Mine", "decoding.method=plts+mine"], "Use mine alone"),
        (["decoding.method=mine"], "add --set methods.mine=FILE.py:NAME"),
    ],
)
def test_a_name_that_leads_nowhere(assignments, message):
    with pytest.raises(InputError, match=message):
        decided(load_settings([], assignments))
