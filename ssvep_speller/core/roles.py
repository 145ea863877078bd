"""What each column of a stream or a file is, from its type, its name and failing those its samples."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from ssvep_speller.core.arrays import Floats, Ints
from ssvep_speller.core.sites import is_site, poles

Role = Literal["electrode", "trigger", "counter", "other"]

_BANDS = ("DELTA", "THETA", "ALPHA", "BETA", "GAMMA")  # Their powers are no raw EEG.
# Matched against a whole type or name, in capitals, without its separators and its number.
_WORDS: dict[Role, str] = {
    "counter": r"(SAMPLE|PACKET|PACKAGE|FRAME|EEG)?(COUNTER|COUNT|CNT|INDEX|IDX)"
    r"|(SAMPLE|PACKET|PACKAGE)(NUM(BER)?|NO|ID)|SEQ(UENCE)?(NUM(BER)?)?",
    "trigger": r"(DIG|DIGITAL|HARDWARE|HW|TTL|EEG)?D?(TRIGGER|TRIG|TRG|EVENT|STATUS|STI|STIM|STIMULUS|MARKER|MRK|TTL)S?"
    r"(STREAM|CHANNEL|CHAN|CH|CODE|ID|VALUE|HARDWARE|IN|INPUT|LINE)?",
    "other": r".*(EOG|ECG|EKG|EMG|AUX|ACCEL|GYRO|PHOTO|TIME|BATTERY|IMPEDANCE|QUALITY).*"
    r"|([HV]EO|ACC|GYR|MAG|QUAT|VALID|INTERPOLAT|RESP|TEMP|GSR|EDA|PPG|PLETH|SPO|PULSE|ANALOG|DIGITAL|OTHER|MISC|TRIG"
    r"|MARKER|EVENT|STIM|CQ|RAWCQ|SYNC|BIO|NOTUSED|HSI|HEADBAND|POW|" + "|".join(_BANDS) + ").*"
    r"|[AG][XYZ]|EX|X|CM|CMF|ERG|BIP|BIPOLAR|ANA|DC|HR|LIGHT|AUDIO|SAW|RSSI|SYST|LOC|ROC",
}
_PATTERNS = {role: re.compile(words) for role, words in _WORDS.items()}
_ABOUT_AN_ELECTRODE = ("Z", "IMP", "IMPEDANCE", "CQ", "QUALITY", *_BANDS)  # As in O1-Z, beside O1 itself.
_FEWEST_SAMPLES = 16
_GRAVITY = (1.0, 9.81)  # In g and in m/s2.
_RAW_OFFSET = 1000.0
_LARGEST_CODE = 0xFFFF
_SCALING_ERROR = 0.1
_IDLE_HIGH_BYTE = 0xFF00  # Unconnected inputs above the eight that a trigger cable drives.


def column_roles(names: Sequence[str], types: Sequence[str] = (), samples: Floats | None = None) -> list[Role]:
    """The role of each column. One that nothing speaks against is an electrode, even if it is flat.

    Args:
        names: One for each column; empty where there is none.
        types: As the stream or file gives them, if it does. `EEG` proves nothing: some programs give it to all.
        samples: (columns, samples) as stored, in any unit: a whole file, or a stream's first half second or more.
            They decide only where type and name do not.
    """
    kinds = list(types) or [""] * len(names)
    roles = [stated_role(name, kind) for name, kind in zip(names, kinds, strict=True)]
    # EXG marks the spare inputs of an EEG amplifier, but all inputs of a general one.
    spare = [
        role is None and "EXG" in f"{name} {kind}".upper() for name, kind, role in zip(names, kinds, roles, strict=True)
    ]
    if samples is not None and samples.shape[1] >= _FEWEST_SAMPLES:
        roles = _by_behaviour(roles, samples)
    found = [role or "electrode" for role in roles]
    if any(role == "electrode" and not extra for role, extra in zip(found, spare, strict=True)):
        return ["other" if extra else role for role, extra in zip(found, spare, strict=True)]
    return found


def electrodes(names: Sequence[str]) -> tuple[str, ...]:
    """Those of the names that do not say that their channel is something else."""
    return tuple(name for name, role in zip(names, column_roles(names), strict=True) if role == "electrode")


def stated_role(name: str, kind: str = "") -> Role | None:
    """The role that a column's type or name gives it; None where only its samples can tell."""
    by_type = _word_role(kind)
    if is_site(name) and poles(name)[1] in _ABOUT_AN_ELECTRODE:
        return "other"
    by_name = "electrode" if is_site(name) else _word_role(name) or _word_role(poles(name)[0])
    # A type such as `misc` or `AUX` says only that this is no electrode, and the name may say more.
    if by_type == "other" and by_name in ("trigger", "counter"):
        return by_name
    return by_type or by_name


def _word_role(text: str) -> Role | None:
    word = re.sub(r"\(.*\)|\[.*\]|[^A-Z]", "", text.upper())
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(word)), None)


def _by_behaviour(stated: list[Role | None], samples: Floats) -> list[Role | None]:
    roles = [role or _behaviour(samples[column]) for column, role in enumerate(stated)]
    # Amplifiers send their electrodes first, and then other sensors and their housekeeping.
    if "counter" in roles and roles[: (end := roles.index("counter"))].count(None) > 2 * roles[end:].count(None):
        roles[end:] = [role or "other" for role in roles[end:]]
    for column in range(1, len(roles) - 2):
        if any(stated[column : column + 3]) or all(role not in (None, "electrode") for role in roles[:column]):
            continue
        if _shows_gravity(samples[column : column + 3]) or _leaves_offsets(roles, samples, column):
            return roles[:column] + [role or "other" for role in roles[column:]]
    return roles


def _leaves_offsets(roles: list[Role | None], samples: Floats, column: int) -> bool:
    """Whether columns on the large offsets of raw electrodes end here, and only small ones lead up to a counter."""
    if "counter" not in roles[column + 3 :]:
        return False
    large = np.abs(np.nan_to_num(samples[:, samples.shape[1] // 2])) > _RAW_OFFSET
    signals = np.array([role in (None, "electrode") for role in roles])
    return bool(large[:column][signals[:column]].all() and not large[column:][signals[column:]].any())


def _behaviour(column: Floats) -> Role | None:
    values = column[np.isfinite(column)].astype(float)
    if len(values) < _FEWEST_SAMPLES:
        return None
    steps = np.diff(values)
    changes = np.count_nonzero(steps)
    whole = bool((values == np.rint(values)).all())
    if whole and counter_step(values):
        return "counter"
    if changes > len(steps) / 20 and (steps >= 0).all():
        return "other"  # A clock.
    # Codes that were stored with the EEG's scaling come back slightly off.
    whole = whole or bool(np.ptp(values) > 0.5 and np.abs(values - np.rint(values)).max() < _SCALING_ERROR)
    if whole and 0 < changes <= len(steps) / 10 and np.ptp(values) <= (_LARGEST_CODE if changes > 1 else 0xFF):
        # An electrode that leaves its rail for a moment takes a new value with nearly every sample.
        restless = np.count_nonzero((steps[1:] != 0) & (steps[:-1] != 0) & (values[2:] != values[:-2]))
        return "trigger" if restless <= changes / 4 else None
    return None


def _shows_gravity(three: Floats) -> bool:
    # Some boards fill in the accelerometer only now and then, and send zeros between.
    with np.errstate(over="ignore", invalid="ignore"):
        lengths = np.linalg.norm(three[:, three.any(axis=0)].astype(float), axis=0)
    steady = any(np.count_nonzero(np.abs(lengths / unit - 1) < 0.15) > 0.8 * len(lengths) for unit in _GRAVITY)
    return steady and not (three == np.rint(three)).all()


def counter_step(values: Floats) -> tuple[int, int] | None:
    """How (samples,) of a counter count: by how much they rise, and after how many samples. None for no counter."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(values.astype(float))
    moves = np.flatnonzero(steps)
    if len(moves) < 4:
        return None
    step, every = np.median(steps[moves]), np.median(np.diff(moves))
    regular = np.mean(steps[moves] == step) >= 0.7 and np.mean(np.diff(moves) == every) >= 0.7
    throughout = len(moves) * every >= 0.7 * len(steps)
    return (int(step), int(every)) if regular and throughout and step in (1, 2, every) and every <= 32 else None


def trigger_words(values: Floats) -> Ints:
    """The low 16 bits of a trigger column, which hold its codes. Above them amplifiers keep their status.

    Some words are negative, as BioSemi's are. -1, and whatever is no number, means that there is no code.
    """
    usable = (np.abs(values) < 2**32) & (values != -1)
    words: Ints = np.rint(np.where(usable, values, 0)).astype(np.int64) & _LARGEST_CODE
    return np.where(words >= _IDLE_HIGH_BYTE, words - _IDLE_HIGH_BYTE, words)


def without_rest(words: Ints, rest: int) -> Ints:
    """The codes in trigger words that rest at `rest`: inputs that stay high are no part of a code."""
    return np.where(words & rest == rest, words ^ rest, words)


def trigger_codes(values: Floats) -> Ints:
    """(samples,) codes in the trigger column of a whole recording; 0 where it rests."""
    words = trigger_words(values)
    if not len(words):
        return words
    rest = int(np.bincount(words).argmax())
    # Codes that are held until the next one never return to one value between each two.
    runs = words[np.flatnonzero(np.diff(words, prepend=-1))]
    rests = words.all() and np.count_nonzero(runs == rest) >= 0.4 * len(runs) and np.mean(words == rest) > 0.5
    return without_rest(words, rest) if rests else words
