"""The signal check: listen to a running source for a moment, and say what is wrong with it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ssvep_speller.acquisition.acquirer import STALL_SECONDS, Acquirer
from ssvep_speller.acquisition.health import Health
from ssvep_speller.acquisition.quality import Quality, assess
from ssvep_speller.acquisition.rate import RateVerdict, about_unknown_rate
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.config.schema.headset import HeadsetSettings
from ssvep_speller.core.channels import find, occipital, over_visual_cortex, shared
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.roles import column_roles
from ssvep_speller.core.sites import is_site

_ASSESSED_SECONDS = 10.0
_POLL_SECONDS = 0.02
_VERDICT_SECONDS = 3.0
_RATE_SECONDS = 5.0  # A shorter check says nothing of a rate that it could not measure.
_EEG_MICROVOLTS = (0.2, 300.0)  # RMS. No scalp gives less on every channel, and hardly any gives more.
_ADVICE = {
    "missing": "No valid samples from {}. Check that the amplifier has these channels switched on.",
    "railed": "Railed: {}. Check these electrodes, the reference and the ground.",
    "flat": "Flat: {}. Check that these electrodes are plugged in.",
    "bridged": "Bridged: {} carry the same signal. Wipe away gel between them.",
    "noisy": "Noisy: {}. Improve their contact, and ask the participant to relax neck and jaw.",
}


@dataclass(frozen=True, eq=False)
class SignalCheck:
    """What a check found.

    Attributes:
        quality: Of every electrode, over the last ten seconds at most.
        chosen: The channels that the settings choose for decoding.
        mains_hz: From the settings, or else detected; None when there is none to be seen.
        warnings: Sentences for the operator, about the chosen channels and the connection.
    """

    info: SourceInfo
    health: Health
    quality: Quality
    chosen: tuple[str, ...]
    mains_hz: float | None
    warnings: tuple[str, ...]

    @property
    def usable(self) -> tuple[str, ...]:
        """The chosen channels that carry EEG."""
        return tuple(name for name in self.chosen if name not in self.quality.unusable)


def check_signal(acquirer: Acquirer, info: SourceInfo, settings: HeadsetSettings, seconds: float) -> SignalCheck:
    """Wait until a started acquirer has `seconds` of EEG, and judge it. Raises if no EEG comes at all."""
    names = acquirer.eeg_channels
    chosen = occipital(names, settings.channels)
    health = _listen(acquirer, round(seconds * info.sampling_rate), seconds)
    if not health.received_samples:
        raise health.fatal or SpellerError(f"{info.name} is there, but sends no EEG. Start its acquisition.")
    stop = acquirer.count
    length = min(health.received_samples + health.lost_samples, round(_ASSESSED_SECONDS * info.sampling_rate))
    samples = acquirer.read(stop - length, stop, names)
    # An unnamed trigger shows what it is only once it has fired.
    fired = {name for name, role in zip(names, column_roles(names, (), samples), strict=True) if role == "trigger"}
    kept = [row for row, name in enumerate(names) if name not in fired or settings.channels or len(fired) == len(names)]
    eeg = SourceInfo(info.name, tuple(names[row] for row in kept), info.sampling_rate)
    chosen = shared(chosen, eeg.channels)
    impedances = None if health.impedances is None else health.impedances[find(info.channels, eeg.channels)]
    # Amplifiers start with a packet of zeros, or take a moment to settle.
    qualities = (assess(samples[kept, start:], eeg, impedances) for start in (0, length // 2))
    quality = min(qualities, key=lambda found: len(found.unusable))
    verdict = acquirer.rate_verdict()
    if health.measured_rate and verdict.measured:
        health = replace(health, measured_rate=verdict.measured)
    warnings = acquirer.take_notes()
    if not health.connected and not health.fatal:
        warnings.append(health.message)
    warnings += filter(None, [about_loss(health.lost_samples, health.received_samples)])
    if not settings.address.generated:
        warnings += filter(None, [about_rate(info, verdict, health.lost_samples, seconds)])
        warnings += filter(None, [_about_names(eeg.channels, settings)])
    warnings += _about_signal(quality, chosen, settings)
    return SignalCheck(info, health, quality, chosen, settings.mains_hz or quality.mains_hz, tuple(warnings))


def about_loss(lost: int, received: int) -> str:
    if not lost:
        return ""
    return (
        f"{lost} samples were lost ({lost / (lost + received):.1%}), most likely on the radio link. Trials that lose "
        "a few are still decoded. Move the receiver closer and away from other transmitters, or use a cable."
    )


def about_rate(info: SourceInfo, verdict: RateVerdict, lost: int, seconds: float = 0.0) -> str:
    """What there is to say of the rate in use after a check of `seconds` that counted `lost` samples, if anything."""
    rate, stated = info.sampling_rate, info.stated_rate or info.sampling_rate
    if verdict.rate not in (None, rate):
        return (
            f"Samples arrive at {verdict.rate:g} Hz, but {info.name} is taken to run at {rate:g} Hz. Unless the "
            f"difference is lost on the radio link, add ?rate={verdict.rate:g} to the source's address."
        )
    if rate != stated:
        return (
            f"Samples arrive at {rate:g} Hz, but {info.name} states {stated:g} Hz. The measured rate is used."
            + " If the amplifier does run faster, samples are being lost on the radio link."
            * (rate < stated and not lost)
        )
    if verdict.arriving is not None:
        return (
            f"Only about {verdict.arriving:.0f} of {rate:g} samples a second arrive from {info.name}, and nothing "
            "shows where the rest are missing. That spoils the flicker's frequency, however good the electrodes are. "
            "Move the receiver closer, or give the amplifier's true rate= in the source's address."
        )
    if verdict.rate is None and info.rate_basis == "stated" and seconds >= _RATE_SECONDS:
        return about_unknown_rate(info, verdict.measured)
    return ""


def _listen(acquirer: Acquirer, samples: int, seconds: float) -> Health:
    while True:
        health, elapsed = acquirer.health(), time.monotonic() - acquirer.connected_at
        enough = elapsed >= seconds and health.received_samples + health.lost_samples >= samples
        # However short the check, it does not pass a rate that the source is about to refuse.
        undecided = health.provisional and elapsed < _VERDICT_SECONDS
        if (enough and not undecided) or health.fatal or elapsed >= seconds + STALL_SECONDS:
            return health
        time.sleep(_POLL_SECONDS)


def _about_names(electrodes: tuple[str, ...], settings: HeadsetSettings) -> str:
    if settings.channels or over_visual_cortex(electrodes):
        return ""
    if sum(map(is_site, electrodes)) > len(electrodes) / 2:
        return (
            f"No electrode lies over the visual cortex by its name, so all {len(electrodes)} are decoded from. "
            "Move some to Oz, O1, O2 or POz, and name them in the source's address, as in ?channels=O1,Oz,O2."
        )
    return (
        f"No channel name is known as a place on the scalp, so all {len(electrodes)} electrodes are decoded from. "
        "Name them in order in the source's address, as in ?channels=O1,Oz,O2, or use the headset's --preset."
    )


def _about_signal(quality: Quality, chosen: tuple[str, ...], settings: HeadsetSettings) -> Iterator[str]:
    channels = [channel for channel in quality.channels if channel.name in chosen]
    hum = {name: level for name, level in quality.hum.items() if name in chosen}
    for state, advice in _ADVICE.items():
        if names := [channel.name for channel in channels if channel.state == state and channel.name not in hum]:
            yield advice.format(", ".join(names))
    if hum:
        whose = "the reference and the ground first, since all have it" if len(hum) == len(channels) else "them"
        yield (
            f"Mains hum of up to {max(hum.values()):,.0f} µV on {', '.join(hum)}: these electrodes have poor contact "
            f"or none. Seat {whose}, and move power cables and chargers away."
        )
    amplitudes = [channel.amplitude for channel in channels if channel.state != "flat"]
    if 0 < max(amplitudes, default=0) < _EEG_MICROVOLTS[0] and not hum:
        yield (
            "The values are too small for EEG in microvolts. Check that the amplifier is not in a test mode, or add "
            "their unit to the source's address: ?scale=1e3 for millivolts, ?scale=1e6 for volts."
        )
    if min(amplitudes, default=0) > _EEG_MICROVOLTS[1]:
        yield (
            "The values are too large for EEG in microvolts. Is the headset on, with its reference and ground? Are "
            "they counts or nanovolts? Add ?scale=MICROVOLTS_PER_VALUE to the source's address if so."
        )
    if settings.mains != "auto" and quality.mains_hz not in (None, settings.mains):
        yield f"The mains is at {quality.mains_hz:g} Hz, but headset.mains is {settings.mains}. Set it to auto."
