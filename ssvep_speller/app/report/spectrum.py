"""The spectrum of the EEG during flicker, and the response that stands out from it."""

from dataclasses import dataclass

import numpy as np

from ssvep_speller.acquisition.recording.reader import Recording
from ssvep_speller.app.report.channels import decoded_channels
from ssvep_speller.app.report.charts import Axis, Bar, Chart, Series
from ssvep_speller.core.arrays import Floats
from ssvep_speller.core.events import TrialRecord
from ssvep_speller.decoding.lost_samples import fill_trial
from ssvep_speller.library.session import Session

_MOST_TRIALS = 240
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.2, 4.0
_LOWEST_HZ, _HIGHEST_HZ = 3.0, 70.0
_MULTIPLES = np.linspace(0.5, 4.5, 161)


@dataclass(frozen=True, eq=False)
class Spectra:
    """The spectrum of each trial.

    Attributes:
        hertz: (bins,)
        decibels: (trials, bins) power density over the channels, relative to 1 µV²/Hz.
        flicker: (trials,) Hz of the target that was looked at.
    """

    hertz: Floats
    decibels: Floats
    flicker: Floats
    channels: tuple[str, ...]

    def response(self) -> tuple[Floats, Floats, float] | None:
        """Multiples of the flicker frequency, the decibels there above the mean trial, and their standard error.

        Every target has its own frequency, so only on this axis do their harmonics line up. With fewer than
        three frequencies the mean would itself be the response.
        """
        multiples = _MULTIPLES[_MULTIPLES * self.flicker.max() <= self.hertz[-1]]
        if len(np.unique(self.flicker)) < 3 or len(multiples) < 2:
            return None
        above = self.decibels - self.decibels.mean(axis=0)
        rows = [np.interp(multiples * hz, self.hertz, row) for hz, row in zip(self.flicker, above, strict=True)]
        return multiples, np.mean(rows, axis=0), float(np.sqrt(np.var(rows, axis=0, ddof=1).mean() / len(rows)))

    def response_chart(self) -> Chart | None:
        if (response := self.response()) is None:
            return None
        multiples, decibels, error = response
        return Chart(
            "Response at multiples of the flicker frequency",
            Axis("Frequency / flicker frequency", 0.5, 4.5, tuple((k, str(k)) for k in range(1, 5))),
            Axis.over("dB above the mean trial", min(-2 * error, decibels.min()), max(2 * error, decibels.max())),
            series=[Series(list(zip(multiples, decibels, strict=True)))],
            bars=[Bar(0.5, 4.5, -2 * error, 2 * error, "band")],
            legend=[("band", "noise: two standard errors")],
        )

    def power_chart(self) -> Chart:
        shown = (self.hertz >= _LOWEST_HZ) & (self.hertz <= max(_HIGHEST_HZ, 1.2 * self.flicker.max()))
        hertz, decibels = self.hertz[shown], self.decibels[:, shown].mean(axis=0)
        up = Axis.over("dB re 1 µV²/Hz", decibels.min(), decibels.max())
        return Chart(
            "Mean power spectrum during flicker",
            Axis.over("Frequency (Hz)", 0, hertz[-1]),
            up,
            series=[Series(list(zip(hertz, decibels, strict=True)))],
            bars=[Bar(self.flicker.min() - 0.1, self.flicker.max() + 0.1, up.low, up.high, "band")],
            legend=[("band", "flicker frequencies")],
        )


def spectra_of(session: Session, recording: Recording, records: tuple[TrialRecord, ...]) -> Spectra | None:
    """Of the counted trials, from the latency on. In free spelling the selected target stands in for the cue."""
    rate, names = recording.info.sampling_rate, decoded_channels(session, recording)
    rows, latency = [recording.info.channels.index(name) for name in names], round(session.latency * rate)
    size = round(_LONGEST_SECONDS * rate)
    counted = [record for record in records if record.excluded is None]
    decibels, flicker = [], []
    for record in counted[:: 1 + len(counted) // (_MOST_TRIALS + 1)]:
        target = record.selected if record.cue is None else record.cue
        if target is None or record.onset_sample is None:
            continue
        eeg = recording.samples[rows, record.onset_sample + latency : record.onset_sample + record.samples][:, :size]
        eeg = fill_trial(eeg, rate)
        if eeg.shape[1] >= _SHORTEST_SECONDS * rate and np.isfinite(eeg).all() and np.ptp(eeg, axis=1).any():
            decibels.append(_decibels(eeg[np.ptp(eeg, axis=1) > 0].astype(float), rate, size))
            flicker.append(session.layout_of(record.step).frequencies[target])
    if not decibels:
        return None
    return Spectra(np.fft.rfftfreq(size, 1 / rate), np.array(decibels), np.array(flicker), names)


def _decibels(eeg: Floats, rate: float, size: int) -> Floats:
    """The mean over channels is taken in decibels, so that one noisy channel does not drown the rest."""
    taper = np.hanning(eeg.shape[1])
    ramp = np.linspace(-1, 1, eeg.shape[1])
    level = eeg - eeg.mean(axis=1, keepdims=True) - np.outer(eeg @ ramp / (ramp @ ramp), ramp)
    power = 2 * np.abs(np.fft.rfft(level * taper, size)) ** 2 / (rate * (taper @ taper))
    decibels: Floats = 10 * np.log10(np.maximum(power, 1e-30)).mean(axis=0)
    return decibels
