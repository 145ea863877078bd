"""Decoding stored trials."""

from collections.abc import Sequence

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.channels import occipital
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import InputError
from ssvep_speller.decoding.interface import Decision, Setup
from ssvep_speller.decoding.selector import Selector
from ssvep_speller.decoding.stopping import windows_for


def setup_for(
    epochs: Epochs, settings: DecodingSettings, channels: Sequence[str] = (), mains: float | None = None
) -> Setup:
    """The setup for decoding these epochs from the given channels, or else the occipital ones."""
    available = int(epochs.ends.max()) - epochs.start
    longest = available / epochs.sampling_rate
    windows = windows_for(settings, longest)
    if round(windows[-1] * epochs.sampling_rate) > available:
        raise InputError(
            f"The window is {windows[-1]:g} s, but the trials of {epochs.name or 'these epochs'} hold only "
            f"{longest:.3f} s after the latency. Choose a shorter window."
        )
    return Setup(
        frequencies=epochs.frequencies,
        phases=epochs.phases,
        sampling_rate=epochs.sampling_rate,
        channels=occipital(epochs.channels, channels),
        onset=epochs.onset,
        latency=epochs.latency,
        windows=windows,
        participant=epochs.participant,
        electrode=epochs.electrode,
        mains=mains,
    )


def decide_all(selector: Selector, epochs: Epochs) -> list[Decision]:
    """A decision per trial, in order. Labels are never looked at, even when the selector adapts."""
    decisions = []
    for key, (eeg, end) in enumerate(zip(epochs.pick(selector.setup.channels).eeg, epochs.ends, strict=True)):
        decisions.append(selector.decide(eeg[:, :end]))
        selector.observe(key, eeg[:, :end], decisions[-1])
    return decisions
