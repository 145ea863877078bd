"""A lab's own fitted classifiers behind the interface that all decoders share."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ssvep_speller.config.own_method import OwnMethod
from ssvep_speller.config.schema.methods import OwnMethodSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.interface import Decoder, FitReport, Setup
from ssvep_speller.decoding.own.calls import MethodFailed, guarded

_LEAST_PROBABILITY = 1e-9
_SUM_TOLERANCE = 0.01


class OwnDecoder(Decoder):
    """A `Decoder` of the `windows` for which it has a classifier. It does not adapt."""

    def __init__(
        self, method: OwnMethod, limits: OwnMethodSettings, setup: Setup, fitted: Mapping[float, Any], report: FitReport
    ) -> None:
        self.windows = tuple(fitted)
        self._report = report
        self._method, self._limits, self._setup = method, limits, setup
        self._by_length = {setup.stop(window): classifier for window, classifier in fitted.items()}

    @property
    def report(self) -> FitReport:
        return self._report

    def evidence(self, trial: Floats, arrivals: Sequence[float] = (0.0,)) -> Floats:
        """log(K p_k) + log((K - 1) p / (1 - p)), where p is the largest of the K probabilities p_k.

        The first term keeps the classifier's odds among the keys. A classifier does not know that the eyes may be on
        no key, so the second takes the odds that it has added to its favourite for those of looking at any.
        """
        window = trial[None, :, self._setup.start :].copy()
        judge = partial(self._probabilities, self._by_length[trial.shape[1]], window)
        chances = guarded(self._method, self._limits, "predict", judge) + _LEAST_PROBABILITY
        chances /= chances.sum()
        keys, best = len(chances), chances.max()
        evidence: Floats = np.log(keys * chances) + np.log((keys - 1) * best / (1 - best))
        return evidence[None]

    def _probabilities(self, classifier: Any, window: Floats) -> Floats:
        """(targets,) in the order of the labels."""
        targets = len(self._setup.frequencies)
        chances = np.zeros(targets)
        if not hasattr(classifier, "predict_proba"):
            answer = np.asarray(classifier.predict(window))
            if answer.shape != (1,) or answer[0] not in range(targets):
                raise self._nonsense("predict", answer, f"one label from 0 to {targets - 1} for each trial")
            chances[int(answer[0])] = 1
            return chances
        answer = np.asarray(classifier.predict_proba(window))
        classes = np.asarray(getattr(classifier, "classes_", range(targets)))
        if classes.ndim != 1 or len(set(classes.tolist()).intersection(range(targets))) != len(classes):
            raise self._nonsense("classes_", classes, f"different labels from 0 to {targets - 1}")
        numbers = answer.shape == (1, len(classes)) and answer.dtype.kind in "fiub"
        if not (numbers and (answer >= 0).all() and abs(answer.sum() - 1) < _SUM_TOLERANCE):
            raise self._nonsense("predict_proba", answer, f"a row of {len(classes)} probabilities that add up to 1")
        chances[classes.astype(int)] = answer[0]
        return chances

    def _nonsense(self, source: str, answer: Any, wanted: str) -> MethodFailed:
        shown = " ".join(np.array2string(answer, precision=3, threshold=6).split())[:120]
        return MethodFailed(f"The method {self._method.name} gave {shown} as its {source}. Make it give {wanted}.")
