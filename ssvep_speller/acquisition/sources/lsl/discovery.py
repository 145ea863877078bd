"""Finding the one LSL stream that is meant, and never another."""

from collections.abc import Sequence
from string import ascii_lowercase, ascii_uppercase
from typing import Any, get_args

from ssvep_speller.acquisition.sources.interface import SourceUnavailable
from ssvep_speller.acquisition.sources.lsl.options import StreamOptions
from ssvep_speller.core import lsl
from ssvep_speller.core.epochs import Origin
from ssvep_speller.core.errors import InputError

_LISTEN_SECONDS = 0.4
# A stream that states an origin is some speller's simulation, replay or copy, and is taken only by name.
_OURS = " or ".join(f"desc/origin='{origin}'" for origin in get_args(Origin))
_TYPE = f"translate(type,'{ascii_lowercase}','{ascii_uppercase}')"


def matching_streams(name: str, timeout: float, types: Sequence[str] = ("EEG",)) -> list[Any]:
    """The streams with this name or source ID; without a name, all headsets of these types."""
    typed = " or ".join(f"{_TYPE}={_literal(kind.upper())}" for kind in types)
    query = f"(name={_literal(name)} or source_id={_literal(name)})" if name else f"({typed}) and not({_OURS})"
    resolve = lsl.pylsl().resolve_bypred
    found = resolve(query, 1, timeout)
    if found:
        # The first to answer need not be the only one.
        found += resolve(query, 1024, _LISTEN_SECONDS)
    streams = list({stream.uid(): stream for stream in found}.values())
    # Programs often give their markers the name of their EEG.
    return [stream for stream in streams if is_sampled(stream)] or streams


def only_stream(streams: list[Any], name: str, options: StreamOptions) -> Any:
    """The single match, or an error that lists what there is."""
    wanted = f"named '{name}'" if name else f"of type {' or '.join(options.types)}"
    if not streams:
        visible = ", ".join(map(describe, visible_streams()))
        raise SourceUnavailable(
            f"No LSL stream {wanted} was found. Start the amplifier's LSL program; if it runs on another "
            "computer, set lsl.scope to lab."
            + lsl.about_own_config()
            + (f" These can be chosen with --source lsl:NAME: {visible}." if visible else "")
        )
    if len(streams) > 1:
        raise InputError(
            f"{len(streams)} LSL streams are {wanted}: {', '.join(sorted(map(describe, streams)))}. "
            "Choose one with --source lsl:NAME or lsl:SOURCE_ID, or close the others."
        )
    if streams[0].channel_format() == lsl.pylsl().cf_string:
        raise InputError(f"{describe(streams[0])} holds text. Choose a stream of EEG.")
    if not (is_sampled(streams[0]) or options.rate):
        raise InputError(
            f"{describe(streams[0])} states no rate. Choose a stream of EEG, or give the rate as in lsl:NAME?rate=250."
        )
    return streams[0]


def visible_streams(seconds: float = _LISTEN_SECONDS) -> list[Any]:
    return sorted(lsl.pylsl().resolve_streams(seconds), key=describe)


def describe(stream: Any) -> str:
    return (
        f"'{stream.name()}' ({stream.type()}, {stream.channel_count()} channels at {stream.nominal_srate():g} Hz, "
        f"source ID '{stream.source_id()}', on {stream.hostname()})"
    )


def is_sampled(stream: Any) -> bool:
    return bool(stream.nominal_srate() > 0 and stream.channel_format() != lsl.pylsl().cf_string)


def _literal(text: str) -> str:
    """The text as an XPath string, which has no way to escape a quote."""
    return "concat('" + text.replace("'", "',\"'\",'") + "','')"
