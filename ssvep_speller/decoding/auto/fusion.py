"""Further evidence for the forced choice of a fixed window.

One short block leaves both the templates and the model of the background uncertain. Blind evidence and the
correlations of msSAME+eTRCA model the background in other ways, so a weighted sum of the three is right more often.
"""

from dataclasses import dataclass

import numpy as np

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.decoding.auto.blind import BlindMatcher
from ssvep_speller.decoding.auto.matching import template_weight
from ssvep_speller.decoding.interface import Setup
from ssvep_speller.decoding.published import fitting
from ssvep_speller.decoding.published.catalogue import MethodSpec
from ssvep_speller.decoding.published.decoder import PublishedDecoder

# Rounded from a logistic regression on four data sets. Leaving any one of them out changes them little.
_BLIND, _CORRELATION_PER_SECOND = 0.3, 20.0
_LONGEST_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class Fusion:
    setup: Setup
    blind: BlindMatcher
    correlations: PublishedDecoder

    def joined(self, evidence: Floats, templates: Floats, trial: Floats, cleaned: Floats, trials: int) -> Floats:
        """(targets,) evidence, given the usual `evidence` and all that `templates` from so many trials say of each key.

        Only the choice among keys changes, and not the odds that any is looked at. It changes less with every block.
        """
        weight = _CORRELATION_PER_SECOND * min(self.setup.windows[-1], _LONGEST_SECONDS)
        fused = template_weight(trials) * templates + weight * self.correlations.scores(trial)
        fused += _BLIND * self.blind.evidence(cleaned)
        share = min(len(evidence) / trials, 1.0)
        which = share * fused + (1 - share) * evidence
        joined: Floats = which - np.logaddexp.reduce(which) + np.logaddexp.reduce(evidence)
        return joined


def fit_fusion(setup: Setup, calibration: Epochs, blind: BlindMatcher) -> Fusion | None:
    """None for dynamic stopping, which flickers on when in doubt, and for a calibration that lacks a target."""
    if len(setup.windows) > 1 or len(np.unique(np.asarray(calibration.labels))) < len(setup.frequencies):
        return None
    fit = fitting.prepare(MethodSpec("etrca", "mssame"), setup, (), DecodingSettings())
    return Fusion(setup, blind, fit(calibration))
