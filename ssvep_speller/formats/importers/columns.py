"""A file's columns by name and role, as the file and the user give them, and the events on its trigger channels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ssvep_speller.config.layout import Layout
from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.errors import InputError, suggest
from ssvep_speller.core.roles import Role, column_roles, stated_role, trigger_codes
from ssvep_speller.core.sites import canonical
from ssvep_speller.formats.importers.file_recording import EventList, FileEvent, FileRecording
from ssvep_speller.formats.importers.markers import chosen_accounts
from ssvep_speller.formats.importers.request import ImportRequest, Say

LEFT_OUT = "-"
_BLOCK_VALUES = 2**19
_EXCERPT_SAMPLES = 4000
# A column that is judged as a whole is first shortened to about this, by shortening each run of one value.
_JUDGED_SAMPLES = 200_000
_STILL_SHARE = 0.05
_LARGEST_LABEL = 1000
_NO_CODE = -1
_HIGHEST_HZ = 200
_MOST_RISING_CODES = 48
_LONGEST_PULSE_SAMPLES = 50


def with_roles(recording: FileRecording, request: ImportRequest, say: Say) -> FileRecording:
    """The recording with a name and a role for every column, and its trigger channels among its events."""
    if recording.length < 2:
        raise InputError("it has no samples. Give the file that holds the EEG.")
    names, kinds = list(recording.names), list(recording.kinds or [""] * len(recording.names))
    given = request.channels or ()
    if len(given) == len(names):
        names, kinds = list(given), ["misc" if name == LEFT_OUT else "" for name in given]
    chosen = chosen_accounts(recording.events, request.trigger) if request.trigger else []
    trigger = _column_called(request.trigger, names, recording) if request.trigger and not chosen else None
    if trigger is not None:
        kinds[trigger] = "trigger"
    roles = _roles(recording, names, kinds)
    if given and len(given) != len(names):
        _name_electrodes(names, roles, given)
    if bad := [k for k, name in enumerate(recording.names) if name in recording.bad and roles[k] == "electrode"]:
        fate = "They are kept, as --channels names them." if given else "They are left out, unless you give --channels."
        say(f"The file marks these channels as bad: {', '.join(recording.names[k] for k in bad)}. {fate}")
        roles = ["other" if column in bad and not given else role for column, role in enumerate(roles)]
    if "electrode" not in roles:
        raise InputError(
            "none of its channels is a sound electrode, so it is no raw EEG: band powers, for one, cannot be decoded. "
            "If some are electrodes after all, name all channels with --channels."
        )
    recording = replace(recording, names=_distinct(names, roles), roles=roles)
    if chosen:
        return replace(recording, events=chosen)
    if trigger is not None:
        return replace(recording, events=[_channel_events(recording, trigger, request)])
    triggers = [] if recording.trial_samples or request.events else recording.columns("trigger")
    channels = [_channel_events(recording, column, request) for column in triggers]
    # A BIDS table of events has been checked by its authors, and may correct the triggers.
    accounts = [*recording.events, *channels] if recording.format == "BIDS" else [*channels, *recording.events]
    return replace(recording, events=accounts)


def whole_column(recording: FileRecording, column: int) -> Floats:
    return np.concatenate([block for _, (block,) in blocks(recording, [column])])


def blocks(recording: FileRecording, columns: Sequence[int]) -> Iterator[tuple[int, Floats]]:
    size = max(_BLOCK_VALUES // len(recording.names), 1)
    for start in range(0, recording.length, size):
        yield start, recording.read(columns, start, min(start + size, recording.length))


def _runs(recording: FileRecording, column: int) -> tuple[Ints, Floats, Ints]:
    """Where each run of one value starts, that value, and its length in the shortened column."""
    starts, values, last = [], [], np.nan
    for first, (block,) in blocks(recording, [column]):
        block = np.where(np.isfinite(block), block, _NO_CODE)
        changes = np.flatnonzero(block != np.append(last, block[:-1]))
        starts.append(first + changes)
        values.append(block[changes])
        last = block[-1]
    lengths = np.diff(np.concatenate(starts), append=recording.length)
    shortened = -(-lengths // max(recording.length // _JUDGED_SAMPLES, 1))
    return np.concatenate(starts), np.concatenate(values), shortened


def _roles(recording: FileRecording, names: list[str], kinds: list[str]) -> list[Role]:
    start = max((recording.length - _EXCERPT_SAMPLES) // 2, 0)
    excerpt = recording.read(range(len(names)), start, min(start + _EXCERPT_SAMPLES, recording.length))
    roles = column_roles(names, kinds, excerpt)
    still = np.mean(np.diff(np.nan_to_num(excerpt, posinf=0, neginf=0)) != 0, axis=1) < _STILL_SHARE
    # An excerpt can miss every pulse of a trigger channel.
    for column in np.flatnonzero(still).tolist():
        if stated_role(names[column], kinds[column]) is None:
            _, values, lengths = _runs(recording, column)
            (role,) = column_roles([""], samples=np.repeat(values, lengths)[None])
            # A dead electrode rests at its rail. An unused input or a label rests at a small value.
            unused = len(values) < _STILL_SHARE * recording.length and np.abs(values).max() < _LARGEST_LABEL
            if len(values) > _MOST_RISING_CODES and (np.diff(values) > 0).all():
                roles[column] = "other"  # A clock, such as one of whole seconds.
            elif roles[column] != "trigger":
                roles[column] = role if role == "trigger" else "other" if unused else roles[column]
    return roles


def _column_called(trigger: str, names: Sequence[str], recording: FileRecording) -> int:
    if recording.trial_samples:
        raise InputError("its trials are cut already, so it needs no trigger channel. Leave --trigger out.")
    # The file's own names serve as well as those of --channels.
    for known in (names, recording.names):
        for column, name in enumerate(known):
            if name.casefold() == trigger.casefold():
                return column
    if trigger.isdecimal() and 1 <= int(trigger) <= len(names):
        return int(trigger) - 1
    hint = f" {suggest(trigger, filter(None, names))}" if any(names) else ""
    raise InputError(f"it has no channel '{trigger}'. Give --trigger a name, or a column from 1 to {len(names)}.{hint}")


def _name_electrodes(names: list[str], roles: list[Role], given: Sequence[str]) -> None:
    columns = [column for column, role in enumerate(roles) if role == "electrode"]
    if len(given) != len(columns):
        raise InputError(
            f"--channels gives {len(given)} names, but it has {len(columns)} electrodes in {len(names)} columns. "
            f"Name each electrode, or each column with {LEFT_OUT} for those to leave out. --inspect lists them."
        )
    for column, name in zip(columns, given, strict=True):
        names[column] = name
        roles[column] = "other" if name == LEFT_OUT else stated_role(name) or "electrode"


def _distinct(names: Sequence[str], roles: Sequence[Role]) -> list[str]:
    distinct: dict[str, str] = {}
    for column, (name, role) in enumerate(zip(names, roles, strict=True)):
        if name in ("", LEFT_OUT):
            name = f"Ch{roles[: column + 1].count(role)}" if role == "electrode" else f"Column {column + 1}"
        while canonical(name) in distinct:
            name = f"{name}_{column + 1}"
        distinct[canonical(name)] = name
    return list(distinct.values())


def _channel_events(recording: FileRecording, column: int, request: ImportRequest) -> EventList:
    """Each change to a code, whether that is held or pulsed. One that is only on or off lasts as long as it is on."""
    starts, values, lengths = _runs(recording, column)
    held, rate = np.diff(starts, append=recording.length), request.rate or recording.sampling_rate
    if recording.scales[column] > 1 and np.abs(values).max() < 0.5:
        # A trigger channel that is declared in microvolts arrives in volts.
        values = np.rint(values * 1e6)
    # Tables and arrays may label trials with a frequency, or from 0. Elsewhere a fraction comes from the scaling.
    is_label = recording.format in ("text table", "array")
    errors = np.abs(values - np.rint(values))
    if is_label and values.max() < _HIGHEST_HZ and errors.max() > (0 if _has_fractions(request.layout) else 0.1):
        codes = values.copy()
    else:
        codes = trigger_codes(np.repeat(values, lengths))[np.cumsum(lengths) - 1].astype(float)
    zero = (values == 0) & (is_label and _zero_is_a_code(values, held, request.layout))
    codes[(codes == 0) & ~zero] = _NO_CODE
    begins = (codes != _NO_CODE) & (codes != np.append(_NO_CODE, codes[:-1]))
    seconds = held / rate if request.order and rate else 0.0 * held
    events = [FileEvent(int(starts[k]), f"{codes[k]:.10g}", float(seconds[k])) for k in np.flatnonzero(begins)]
    return EventList(f"channel {recording.names[column]!r}", events)


def _has_fractions(layout: Layout | None) -> bool:
    return layout is not None and any("." in str(target.code) for target in layout.targets)


def _zero_is_a_code(values: Floats, lengths: Ints, layout: Layout | None) -> bool:
    """It is where the runs of a column rest at -1 or empty, or where they are held and the layout has that code."""
    if np.mean(values == _NO_CODE) >= 0.4:
        return True
    listed = layout is not None and 0 in (layout.no_key_code, *(target.code for target in layout.targets))
    return listed and bool(np.mean(lengths > _LONGEST_PULSE_SAMPLES) > 0.8)
