"""Fitting any method by name, on calibration and source data as they were stored."""

from collections.abc import Iterable
from dataclasses import replace

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.epochs import Epochs, StoredEpochs, is_self_labelled
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.alignment import align_calibration, align_source
from ssvep_speller.decoding.blanks import BlanksRuledOut, without_blanks
from ssvep_speller.decoding.interface import Decoder, Setup
from ssvep_speller.decoding.own.decoder import OwnDecoder
from ssvep_speller.decoding.registry import needs_every_target, preparer_for
from ssvep_speller.decoding.resampling import working_setup
from ssvep_speller.decoding.selector import Selector


class Trainer:
    """Does the work on source data when made, so that `fit` is quick once the calibration is in.

    Attributes:
        used: Names of the source data handed to the method, each with how many of its trials were.
        skipped: A sentence for each that was not.
    """

    def __init__(self, setup: Setup, settings: DecodingSettings, source_data: Iterable[Epochs] = ()) -> None:
        prepare = preparer_for(settings.method, settings)
        self._setup = setup
        self._settings = settings
        self._hides_blanks = bool(setup.blank) and needs_every_target(settings.method, settings)
        self._working = working_setup(without_blanks(setup) if self._hides_blanks else setup)
        self.skipped: list[str] = []
        aligned = []
        for epochs in source_data:
            # The papers' methods learn from cues alone.
            if is_self_labelled(epochs) and settings.method != "auto":
                continue
            try:
                aligned.append(align_source(epochs, self._working))
            except InputError as error:
                self.skipped.append(f"Skipped source data {epochs.name}. {error}")
        self.used = {epochs.name: len(epochs) for epochs in aligned}
        self._fit = prepare(self._working, aligned, settings)

    def fit(self, calibration: Epochs | None = None) -> Selector:
        """A fresh selector. May be called any number of times.

        `auto` goes on without a stored calibration that it cannot use, as the participant did not choose that one.
        """
        try:
            aligned = None if calibration is None else align_calibration(calibration, self._working)
            return self._selector(self._fit(aligned))
        except InputError as error:
            if self._settings.method != "auto" or not isinstance(calibration, StoredEpochs):
                raise
            self.skipped.append(f"{error} The decoder goes on without it.")
            return self.fit()

    def _selector(self, decoder: Decoder) -> Selector:
        whole = BlanksRuledOut(decoder, self._setup) if self._hides_blanks else decoder
        if isinstance(decoder, OwnDecoder):
            # Each window has a classifier of its own, so two windows' evidence says nothing of the time between them.
            return Selector(whole, replace(self._setup, windows=decoder.windows), self._settings, follows_gaze=False)
        return Selector(whole, self._setup, self._settings)
