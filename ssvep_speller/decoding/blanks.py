"""Keyboards with blank keys. Those are never cued, so a method that must see every target is told only of the rest."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssvep_speller.core.arrays import Floats
from ssvep_speller.decoding.interface import Decoder, FitReport, Setup

_RULED_OUT = -50.0


def without_blanks(setup: Setup) -> Setup:
    def cued(values: Sequence[float] | Floats) -> Floats:
        return np.delete(values, setup.blank)

    heights = setup.stimulus.heights and tuple(cued(setup.stimulus.heights).tolist())
    stimulus = replace(setup.stimulus, heights=heights)
    return replace(setup, frequencies=cued(setup.frequencies), phases=cued(setup.phases), stimulus=stimulus, blank=())


class BlanksRuledOut(Decoder):
    """A `Decoder` of all the setup's targets, from one that was fitted `without_blanks`. None such adapts."""

    def __init__(self, decoder: Decoder, setup: Setup) -> None:
        self._decoder = decoder
        self._cued = np.isin(np.arange(len(setup.frequencies)), setup.blank, invert=True)

    @property
    def report(self) -> FitReport:
        return self._decoder.report

    def evidence(self, trial: Floats, arrivals: Sequence[float] = (0.0,)) -> Floats:
        known = self._decoder.evidence(trial, arrivals)
        evidence = np.full((len(known), len(self._cued)), _RULED_OUT)
        evidence[:, self._cued] = known
        return evidence
