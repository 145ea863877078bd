"""The two stages of fitting a published method. Each `prepare` is a `Preparer` once its `MethodSpec` is bound."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.interface import FitReport, Setup
from ssvep_speller.decoding.locking import phase_locking
from ssvep_speller.decoding.published import held_out, sources
from ssvep_speller.decoding.published.augmentation import AUGMENTATIONS
from ssvep_speller.decoding.published.catalogue import FBCCA, MethodSpec
from ssvep_speller.decoding.published.context import Context
from ssvep_speller.decoding.published.decoder import Model, PublishedDecoder
from ssvep_speller.decoding.published.method import CalibratedMethod, Fit, UncalibratedMethod
from ssvep_speller.decoding.published.oacca import OnlineCca
from ssvep_speller.decoding.published.trials import cut, labels_of, pool, reach

_TRIALS_FOR_SPECTRUM = 12

_PublishedFitter = Callable[[Epochs | None], PublishedDecoder]


def prepare(
    spec: MethodSpec, setup: Setup, source_data: Sequence[Epochs], settings: DecodingSettings
) -> _PublishedFitter:
    """Do the work on source data, and return what fits a calibration."""
    method = spec.method
    if method.locked and np.isnan(setup.phases).any():
        return _fall_back(spec, setup, settings, "The flicker is not phase-locked")
    context = Context(setup, settings.published, method.bands or settings.published.bands)
    if isinstance(method, CalibratedMethod):
        return _CalibratedFitter(spec, method, context, source_data, settings)
    return _prepare_uncalibrated(spec, method, context, source_data)


def _fall_back(spec: MethodSpec, setup: Setup, settings: DecodingSettings, cause: str) -> _PublishedFitter:
    fbcca = MethodSpec("fbcca")
    context = Context(setup, settings.published, settings.published.bands)
    return _prepare_uncalibrated(fbcca, FBCCA, context, (), f"{cause}, so {fbcca} decodes in place of {spec}.")


def _prepare_uncalibrated(
    spec: MethodSpec, method: UncalibratedMethod, context: Context, source_data: Sequence[Epochs], *notes: str
) -> _PublishedFitter:
    selection = sources.select(spec, context, source_data)
    scorer = method.build(context, selection.pooled(context, same=True))
    model = Model(context, scorer, method.single, selection.channels, context.bank.weights)
    notes += selection.notes
    if not method.locked and len(set(context.setup.frequencies)) < context.targets:
        notes += (f"{spec} ignores phase, so it cannot tell apart targets that share a frequency.",)

    def fit(calibration: Epochs | None) -> PublishedDecoder:
        # What one decoder learns must not reach the next.
        fresh = replace(model, scorer=OnlineCca(context)) if isinstance(model.scorer, OnlineCca) else model
        if calibration is None:
            return PublishedDecoder(fresh, lambda: FitReport(notes=notes))
        return PublishedDecoder(fresh, lambda: replace(held_out.measure(model, calibration), notes=notes))

    return fit


class _CalibratedFitter:
    """Fits the calibration it is called with, or else the participant's own source data."""

    def __init__(
        self,
        spec: MethodSpec,
        method: CalibratedMethod,
        context: Context,
        source_data: Sequence[Epochs],
        settings: DecodingSettings,
    ) -> None:
        self._spec, self._method, self._context = spec, method, context
        self._fall_back = partial(_fall_back, spec, context.setup, settings)
        self._own = [epochs for epochs in source_data if sources.is_own(context, epochs)]
        self._others = [epochs for epochs in source_data if not sources.is_own(context, epochs)]
        self._prepared = self._prepare(source_data)

    def __call__(self, calibration: Epochs | None) -> PublishedDecoder:
        context = self._context
        given = self._own if calibration is None else [calibration]
        if not given:
            raise self._spec.no_calibration()
        recordings = [epochs for epochs in given if sources.is_locked(epochs)]
        if not recordings:
            return self._fall_back("The calibration is not phase-locked")(calibration)

        if calibration is None:
            selection, fit = self._prepare(self._others)
            channels = sources.common_channels(recordings, selection.channels)
            if not (recordings := sources.having(recordings, channels)):
                wanted = ", ".join(selection.channels)
                raise InputError(f"The stored calibration has none of the channels {wanted}. Calibrate again.")
            epochs = sources.merge(context, recordings, context.setup.channels, channels)
        else:
            selection, fit = self._prepared
            channels = selection.channels
            epochs = pool(recordings, context.setup.channels, channels, calibration.eeg.shape[2])
        self._spec.check_calibration(np.bincount(labels_of(epochs), minlength=context.targets))
        if phase_locking(epochs) == "no":
            return self._fall_back("The calibration trials are not phase-locked (check the onset markers)")(calibration)

        refit = partial(self._fit, fit, channels)
        notes = (*selection.notes, *self._too_short(epochs))
        if calibration is None:
            # Those trials say nothing about today's electrodes, so no accuracy is promised.
            stored = f"The calibration is the stored {', '.join(epochs.name for epochs in recordings)}."
            return PublishedDecoder(refit(epochs), lambda: FitReport(notes=(stored, *notes)))
        return PublishedDecoder(
            refit(epochs), partial(held_out.cross_validate, self._spec, context, refit, epochs, notes)
        )

    def _prepare(self, source_data: Sequence[Epochs]) -> tuple[sources.UsableSources, Fit]:
        selection = sources.select(self._spec, self._context, source_data)
        people = selection.pooled(self._context, same=self._method.sources == "same")
        return selection, self._method.prepare(self._context, people)

    def _fit(self, fit: Fit, channels: tuple[str, ...], epochs: Epochs) -> Model:
        context, method = self._context, self._method
        samples = context.samples(method.seconds) if method.seconds else context.span
        spare = context.settings.delays if method.delayed else 0
        trials = AUGMENTATIONS.get(self._spec.augmentation, cut)(context, epochs, samples, self._spec.trials, spare)
        weights = context.bank.weights_for(
            epochs.eeg[:_TRIALS_FOR_SPECTRUM, :, : epochs.ends[:_TRIALS_FOR_SPECTRUM].min()]
        )
        return Model(context, fit(trials), method.single, channels, weights)

    def _too_short(self, epochs: Epochs) -> tuple[str, ...]:
        context = self._context
        samples = reach(labels_of(epochs), epochs.ends - epochs.start, self._spec.trials)
        if not context.fixed or samples >= context.longest:
            return ()
        seconds = samples / context.setup.sampling_rate
        return (f"The window outlasts the {seconds:.2f} s calibration trials, so templates continue as sinusoids.",)
