"""Whether a source can be used when it connects, and again when it comes back."""

from dataclasses import replace

from ssvep_speller.acquisition.sources.interface import Chunk, SourceInfo
from ssvep_speller.core.errors import InputError, SpellerError
from ssvep_speller.core.limits import MAX_CHANNELS, MAX_RATE_HZ, MIN_RATE_HZ
from ssvep_speller.core.sites import canonical


def check_limits(info: SourceInfo) -> None:
    if not 1 <= len(info.channels) <= MAX_CHANNELS:
        raise InputError(f"{info.name} has {len(info.channels)} channels. Send between 1 and {MAX_CHANNELS}.")
    if not MIN_RATE_HZ <= info.sampling_rate <= MAX_RATE_HZ:
        raise InputError(
            f"{info.name} is sampled at {info.sampling_rate:g} Hz. "
            f"Set the amplifier to between {MIN_RATE_HZ:g} and {MAX_RATE_HZ:g} Hz."
        )


def rows_as_before(found: SourceInfo, before: SourceInfo) -> list[int] | None:
    """Where each earlier channel stands now, by its name. None if all stand where they stood."""
    now, earlier = ({canonical(name): name for name in info.channels} for info in (found, before))
    changes = [f"without {name}" for key, name in earlier.items() if key not in now]
    changes += [f"with {name}" for key, name in now.items() if key not in earlier]
    if found.sampling_rate != before.sampling_rate:
        changes.insert(0, f"at {found.sampling_rate:g} Hz, not {before.sampling_rate:g}")
    if changes:
        raise SpellerError(
            f"{before.name} came back with other channels or another rate ({'; '.join(changes[:8])}). "
            "Restore the amplifier's set-up, or start a new session."
        )
    return None if found.channels == before.channels else [list(now).index(key) for key in earlier]


def reordered(chunk: Chunk, rows: list[int] | None) -> Chunk:
    if rows is None:
        return chunk
    impedances = None if chunk.impedances is None else chunk.impedances[rows]
    return replace(chunk, samples=chunk.samples[rows], impedances=impedances)
