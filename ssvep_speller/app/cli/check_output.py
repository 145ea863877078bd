"""The result of `speller check`, for people and for programs."""

from dataclasses import asdict
from typing import Any

from rich.console import Group
from rich.table import Table
from rich.text import Text

from ssvep_speller.acquisition.check import SignalCheck

_COLOURS = {"good": "green", "noisy": "yellow", "bridged": "yellow"}
_ORIGINS = {"live": "", "simulated": " (simulated EEG)", "replay": " (replayed EEG)"}
_TRIGGERS_SHOWN = 40


def as_values(check: SignalCheck) -> dict[str, Any]:
    health = check.health
    return {
        "sampling_rate": check.info.stated_rate or check.info.sampling_rate,
        "decoded_rate": check.info.sampling_rate,
        "channels": check.info.channels,
        "samples": health.received_samples,
        "lost_samples": health.lost_samples,
        "repeated_samples": health.repeated_samples,
        "triggers": health.triggers,
        "measured_rate": health.measured_rate,
        "origin": check.info.origin,
        "mains": check.quality.mains_hz,
        "decoded_channels": check.usable,
        "quality": [asdict(channel) for channel in check.quality.channels],
        "warnings": check.warnings,
    }


def as_page(check: SignalCheck) -> Group:
    info, health, quality = check.info, check.health, check.quality
    measured = f"{health.measured_rate:.1f} Hz measured" if health.measured_rate else "too short to measure"
    triggers = " ".join(map(str, health.triggers[:_TRIGGERS_SHOWN])) or "none"
    if len(health.triggers) > _TRIGGERS_SHOWN:
        triggers += f" ... ({len(health.triggers)} in all)"
    repeats = f", {health.repeated_samples} repeats dropped" if health.repeated_samples else ""
    lines = [
        f"Source    {info.name}{_ORIGINS[info.origin]}",
        f"Rate      {info.stated_rate or info.sampling_rate:g} Hz stated, {measured}",
        f"Samples   {health.received_samples} received, {health.lost_samples} lost{repeats}",
        f"Mains     {f'{quality.mains_hz:g} Hz' if quality.mains_hz else 'none seen'}",
        f"Triggers  {triggers}",
    ]
    checked = {channel.name for channel in quality.channels}
    if others := [name for name in info.channels if name not in checked]:
        lines.append(f"Not EEG   {', '.join(others)}")
    lines += check.warnings
    if not check.warnings and not health.fatal:
        lines.append("The channels to decode from are in order.")
    return Group(_channel_table(check), Text("\n".join(["", *lines])))


def _channel_table(check: SignalCheck) -> Table:
    impedances = any(channel.impedance is not None for channel in check.quality.channels)
    table = Table("Channel", "Decoded", "State", box=None, pad_edge=False)
    for title in ("RMS 3-45 Hz (uV)", "Mains (uV)", *["Impedance (kOhm)"] * impedances):
        table.add_column(title, justify="right")
    decoded = check.usable
    for channel in check.quality.channels:
        kilohms = "" if channel.impedance is None else f"{channel.impedance / 1000:.1f}"
        table.add_row(
            Text(channel.name),
            "yes" if channel.name in decoded else "",
            Text(channel.state, _COLOURS.get(channel.state, "red")),
            f"{channel.amplitude:.1f}",
            f"{channel.mains:.1f}",
            *[kilohms] * impedances,
        )
    return table
