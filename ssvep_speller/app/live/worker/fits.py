"""Which model a step gets, and whether that takes a new fit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ssvep_speller.app.live.messages import FitModel, ModelReady
from ssvep_speller.app.live.worker.channels import DecodedChannels
from ssvep_speller.calibration.request import ModelRequest
from ssvep_speller.calibration.session_model import SessionModel
from ssvep_speller.calibration.source_data import SourceData
from ssvep_speller.config.scope import StepScope
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.events import Event, Fit
from ssvep_speller.decoding.registry import own_method_named
from ssvep_speller.decoding.selector import Selector
from ssvep_speller.library.decoder_version import decoder_version
from ssvep_speller.library.source_trials import split_name


@dataclass(frozen=True)
class Fitted:
    """The result of a fit in the background. The worker's logic takes it into use on its own thread."""

    selector: Selector
    ready: ModelReady
    scope: StepScope
    continues: bool


class ModelFits:
    """Makes the jobs that fit. They touch nothing here, so any thread may run them."""

    def __init__(
        self,
        model: SessionModel,
        channels: DecodedChannels,
        record: Callable[[Event], None],
        tell: Callable[[str], None],
    ) -> None:
        self._model = model
        self._channels = channels
        self._record = record
        self._tell = tell
        self._fitted: tuple[ModelRequest, tuple[str, ...], int] | None = None
        self._told_of_flicker = False

    def preparation(
        self, fit: FitModel, done: Callable[[Epochs | None, Mapping[str, int]], None]
    ) -> Callable[[], None]:
        """The work on source data. `done` is given the calibration so far, and `Trainer.used`."""
        request, stored = fit.request, self._stored(fit.request)
        trainer = self._model.trainer(request, self._channels.usable(request.channels), stored.epochs)
        calibration = self._model.calibration(request.scope) or stored.calibration
        return lambda: done(calibration, trainer().used)

    def job(self, fit: FitModel) -> Callable[[], Fitted]:
        request, stored = fit.request, self._stored(fit.request)
        model, channels, left_out = self._model, self._channels.used, self._channels.left_out
        fresh = self._fitted != (request, channels, model.version)
        continues = fresh and self._fitted is not None and self._fitted[::2] == (request, model.version)
        self._fitted = request, channels, model.version
        model.follow_on_from(stored.calibration)
        trainer = model.trainer(request, channels, stored.epochs)
        calibration = (model.calibration(request.scope) or stored.calibration) if fresh else None
        taken_up = None if stored.calibration is None else stored.calibration.name
        current = None if fresh else model.sequence.selector
        if fresh:
            own = own_method_named(request.decoding.method, request.decoding)
            self._record(
                Fit(
                    decoding=request.decoding.model_dump(mode="json"),
                    channels=channels,
                    source_data=tuple(epochs.name for epochs in stored.epochs),
                    calibration=taken_up,
                    stimulus=request.stimulus,
                    version=decoder_version(),
                    continues=continues,
                    step=fit.step,
                    blank=request.blank,
                    digest=own.digest() if own else None,
                )
            )

        def run() -> Fitted:
            selector = current or trainer().fit(calibration)
            used, skipped = tuple(trainer().used), tuple(trainer().skipped)
            used += () if taken_up is None else (split_name(taken_up)[0],)
            ready = ModelReady(selector.report, fresh, channels, left_out, used, skipped)
            return Fitted(selector, ready, request.scope, continues)

        return run

    def _stored(self, request: ModelRequest) -> SourceData:
        """Only now is the flicker known."""
        if self._model.sets_aside(request) and not self._told_of_flicker:
            self._told_of_flicker = True
            self._tell("The stored calibration was made with another flicker, so it serves only as source data.")
        return self._model.stored_for(request)
