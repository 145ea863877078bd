"""Which markers start a trial, and of which key."""

import math
import operator
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle, pairwise

from ssvep_speller.config.layout import Layout
from ssvep_speller.core.epochs import NO_KEY
from ssvep_speller.core.errors import InputError
from ssvep_speller.formats.importers.file_recording import EventList, FileEvent
from ssvep_speller.formats.importers.marker_text import fields_of, frequencies_in, matching_codes, normalised, number_in
from ssvep_speller.formats.importers.request import Say

_MOST_LISTED = 24
_MOST_STAGES = 6
_ENDING = re.compile(r".*(off(set)?|end(ed)?|stop(ped)?|finish(ed)?|done)|false", re.IGNORECASE)

Labels = Mapping[str, int]


def labelled_events(
    accounts: Sequence[EventList], layout: Layout, order: Sequence[str] | None, say: Say
) -> list[tuple[FileEvent, int]]:
    """Events in order with their labels, from the account that gives the most trials of the most keys."""
    accounts = [account for account in accounts if account.events]
    if not accounts:
        raise InputError(
            "it has no events. Give the table or variables that hold them as --events, or name its trigger channel "
            "with --trigger. --inspect shows what it holds."
        )
    accounts = [_in_order(accounts, order)] if order else accounts
    if made_up := [account for account in accounts if not account.spare and _made_up(account, accounts, layout)]:
        say(f"MNE seems to have made up {made_up[0].name} from the names, so it takes --trigger to use them.")
    usable = [account for account in accounts if not account.spare and account not in made_up]
    by_code = [(account, _labels(account, layout)) for account in usable]
    named = [(account, labels) for account, own in by_code if not own and (labels := _by_name(account, layout))]
    # A name that says which key a trial is of outranks a number that only happens to be a code.
    labelled = [pair for pair in by_code if pair[1] and not any(_contradicts(name, pair) for name in named)]
    labelled = labelled or named or _by_numeric_field(usable, layout)
    if not labelled:
        found = "; ".join(f"{_listed(marker_counts(account))} in {account.name}" for account in accounts)
        another = ", or name where the codes are with --trigger" * (len(accounts) > 1)
        raise InputError(
            f"none of its markers is a code of the {layout.name} layout ({_shortened(t.code for t in layout.targets)})."
            f" It has {found}. Choose another --layout, or list `codes` in a layout file{another}."
        )
    keys = [_keys_at(*pair) for pair in labelled]
    best = max(range(len(keys)), key=lambda index: len(keys[index]) * len(set(keys[index].values())))
    account, labels = labelled[best]
    if labelled is named:
        pairs = [f"{text!r:.40} is {layout.frequencies[label]:g} Hz" for text, label in sorted(labels.items())]
        say(f"The keys are told by the markers' names: {_shortened(pairs)}.")
    if len(accounts) > 1 or account not in accounts:
        say(f"Events are taken from {account.name}.")
    for (rival, _), own in zip(labelled, keys, strict=True):
        if sum(keys[best].get(at, label) != label for at, label in own.items()) > len(keys[best]) / 2:
            say(f"By {rival.name}, most trials are of other keys. If that is right, name it with --trigger.")
    _check_codes(account, labels, layout, say)
    account = _starts_only(account, labels, say)
    events = {event.at: event for event in account.events if event.text in labels}
    if not (kept := _keys_at(account, labels)):
        raise InputError("every trial has the codes of several keys. List only the codes that name the cued key.")
    if len(kept) < len(events):
        say(f"Left out {len(events) - len(kept)} trials that have the codes of several keys.")
    return [(events[at], kept[at]) for at in sorted(kept)]


def chosen_accounts(accounts: Sequence[EventList], trigger: str) -> list[EventList]:
    """What `--trigger` names: a marker stream, a column of text, a variable, or the JSON markers with FIELD=VALUE."""
    endings = f" {trigger!r}", f"' {trigger}", f"the {trigger}"
    if named := [replace(account, spare=False) for account in accounts if account.name.endswith(endings)]:
        return named
    if "=" not in trigger:
        return []
    kept = [[e for e in account.events if trigger in map(str, fields_of(e.text))] for account in accounts]
    if not any(kept):
        raise InputError(f"none of its JSON markers has {trigger}. Check --trigger.")
    return [replace(account, events=events) for account, events in zip(accounts, kept, strict=True)]


def marker_counts(account: EventList) -> dict[str, int]:
    """Each distinct marker. JSON markers often differ in a serial number or a time, so their texts are counted."""
    counts: Counter[str] = Counter()
    for text, count in Counter(event.text for event in account.events).items():
        fields = fields_of(text)
        texts = [field.value for field in fields if not (field.is_number and field.name)]
        for name in dict.fromkeys(texts or [*map(str, fields)] or [text]):
            counts[name] += count
    return dict(sorted(counts.items(), key=lambda item: (number_in(item[0]) or math.inf, item[0])))


def _label_of_codes(layout: Layout) -> Labels:
    codes = {label: target.code for label, target in enumerate(layout.targets)} | {NO_KEY: layout.no_key_code}
    return {normalised(str(code)): label for label, code in codes.items() if code is not None}


def _labels(account: EventList, layout: Layout) -> Labels:
    """The label of each marker text that has one."""
    texts = {event.text for event in account.events}
    if account.by_place:
        return {text: int(text) - 1 for text in texts if 1 <= int(text) <= len(layout)}
    label_of = _label_of_codes(layout)
    if not "".join(label_of).isascii() and (unread := next((text for text in texts if "\ufffd" in text), None)):
        raise InputError(f"the marker {unread!r:.60} is in an unknown encoding. Save the file as UTF-8.")
    labels = {}
    for text in texts:
        codes = [normalised(text)] if normalised(text) in label_of else sorted(matching_codes(text) & label_of.keys())
        if len({label_of[code] for code in codes}) > 1:
            raise InputError(
                f"the marker {text!r:.200} holds several codes of the layout: {', '.join(codes)}. "
                "Write each code as FIELD=VALUE, with the field that names the key."
            )
        if codes:
            labels[text] = label_of[codes[0]]
    return labels


def _by_name(account: EventList, layout: Layout) -> Labels:
    """For markers that state a key's frequency or its label, provided that no key has two such markers."""
    labels: dict[str, int] = {}
    for text in {event.text for event in account.events}:
        low, high = frequencies_in(text) or (0, 0)
        keys = [k for k, key in enumerate(layout.targets) if low < key.frequency < high]
        keys = keys or [k for k, key in enumerate(layout.labels) if len(key) > 1 and key.lower() == text.lower()]
        labels |= {text: keys[0]} if len(keys) == 1 else {}
    # Some whole numbers may be frequencies by chance, but hardly those of all keys.
    enough = len(layout) if all(map(str.isdecimal, labels)) else 2
    return labels if len(set(_keys_at(account, labels).values())) >= enough and _once(account, labels) else {}


def _once(account: EventList, labels: Labels) -> bool:
    first = {event.at: event.text for event in reversed(account.events) if event.text in labels}
    return len(set(first.values())) == len(set(labels.values()))


def _contradicts(first: tuple[EventList, Labels], second: tuple[EventList, Labels]) -> bool:
    one, other = _keys_at(*first), _keys_at(*second)
    return sum(one.get(at, label) != label for at, label in other.items()) > len(one) / 4


def _made_up(numbers: EventList, accounts: Sequence[EventList], layout: Layout) -> bool:
    """Whether they only rank another account's names as text, which puts `10` before `8`. MNE numbers events so."""
    for account in accounts if _is_numbered(layout) else ():
        name_at = {event.at: event.text for event in reversed(account.events)}
        pairs = sorted({(name_at.get(event.at, ""), number_in(event.text) or 0) for event in numbers.events})
        found = [match for name, _ in pairs if (match := re.match("([^0-9]*)([0-9]{1,9})", name))]
        ranked = all(first < second and one < other for (first, one), (second, other) in pairwise(pairs))
        if ranked and any(one[1] == other[1] and int(one[2]) > int(other[2]) for one, other in pairwise(found)):
            return True
    return False


def _is_numbered(layout: Layout) -> bool:
    return [target.code for target in layout.targets] == [*range(1, len(layout) + 1)]


def _in_order(accounts: Sequence[EventList], order: Sequence[str]) -> EventList:
    """The one account that only says on and off, with the codes of `--order` over and over."""
    starts = [[e for e in account.events if e.text != "0" and not _ENDING.fullmatch(e.text)] for account in accounts]
    plain = [(a.name, events) for a, events in zip(accounts, starts, strict=True) if len({e.text for e in events}) == 1]
    if len(plain) != 1:
        names = "; ".join(account.name for account in accounts)
        raise InputError(f"--order needs one trigger that only says on and off. Give --trigger one of: {names}.")
    name, events = plain[0]
    if len(events) % len(order):
        raise InputError(
            f"{name} starts {len(events)} trials, which --order's {len(order)} keys do not divide, so one may be "
            "missing. Give --order a key for each trial."
        )
    return EventList(f"--order at {name}", [e._replace(text=code) for e, code in zip(sorted(events), cycle(order))])


def _keys_at(account: EventList, labels: Labels) -> dict[float, int]:
    """The label at each sample that has just one."""
    pairs = {(event.at, labels[event.text]) for event in account.events if event.text in labels}
    counts = Counter(at for at, _ in pairs)
    return {at: label for at, label in pairs if counts[at] == 1}


def _check_codes(account: EventList, labels: Labels, layout: Layout, say: Say) -> None:
    """Tell of markers and keys that found no partner."""
    taken = {event.at for event in account.events if event.text in labels}
    others = [event for event in account.events if event.at not in taken]
    texts = marker_counts(replace(account, events=others))
    missing = [target.code for label, target in enumerate(layout.targets) if label not in labels.values()]
    numbered = _is_numbered(layout)
    if numbered and len(missing) == len(layout) - 1 > 0 and len(taken) >= max(len(layout), 4) and not others:
        only = f"All {len(taken)} trials have one code. If it only means on, give the keys' codes in the order shown"
        if account.name.startswith("channel") and 1 not in missing:
            raise InputError(f"{only.lower()}, as in --order 4,3,2,1. For the first key alone, give --order 1.")
        say(f"{only}, with --order.")
    # A 0 that ends each trigger comes as often as all codes together.
    if numbered and missing == [len(layout)] and 0 < texts.get("0", 0) < len(taken) / 2:
        raise InputError(
            f"its codes run from 0 to {len(layout) - 1}, and those of the {layout.name} layout from 1 to "
            f"{len(layout)}, so each trial would go to the wrong key. List `codes` in a layout file."
        )
    if others:
        say(f"Ignored {len(others)} events whose codes are not in the {layout.name} layout: {_shortened(texts)}.")
    if missing:
        say(f"No trial has these codes of the {layout.name} layout: {_shortened(missing)}.")


def _starts_only(account: EventList, labels: Labels, say: Say) -> EventList:
    """JSON markers may name the key at each stage of a trial: its cue, the flicker's start, and its end."""
    events = [event for event in account.events if event.text in labels]
    words = [{field.name: field.value for field in fields_of(event.text) if not field.is_number} for event in events]
    followed = [labels[first.text] == labels[second.text] for first, second in pairwise(events)]
    for name in dict.fromkeys(name for own in words for name in own):
        values = [own.get(name) for own in words]
        stages = [value for value in dict.fromkeys(values) if value is not None]
        steps = sum(same and first != second for same, (first, second) in zip(followed, pairwise(values), strict=True))
        in_turn = sum(map(operator.eq, values, values[len(stages) :])) >= 0.8 * (len(events) - len(stages))
        if 1 < len(stages) <= _MOST_STAGES and in_turn and steps >= max(0.45 * len(events), 2):
            starts = [stage for stage in stages if not _ENDING.fullmatch(stage)]
            if len(starts) != 1:
                raise InputError(
                    f"each trial has several markers with its code, whose field {name!r} is {_shortened(stages)}. "
                    f"Name the one that starts the flicker, such as --trigger {name}={stages[0]}."
                )
            say(f"Each trial has several markers with its code. It starts at the one with {name}={starts[0]}.")
            return replace(account, events=[e for e, value in zip(events, values, strict=True) if value == starts[0]])
    return account


def _by_numeric_field(accounts: Sequence[EventList], layout: Layout) -> list[tuple[EventList, Labels]]:
    """By the one field of JSON markers that takes just the layout's codes and is no count, if there is one."""
    label_of, found = _label_of_codes(layout), []
    for account in accounts:
        fields: defaultdict[str, dict[str, str]] = defaultdict(dict)
        for event in account.events:
            for field in fields_of(event.text):
                fields[field.name][event.text] = field.value
        for name, values in fields.items():
            labels: Labels = {text: label_of[value] for text, value in values.items() if value in label_of}
            whole = len(labels) == len(values) and set(labels.values()) >= set(range(len(layout)))
            if whole and (order := [labels[e.text] for e in account.events if e.text in labels]) != sorted(order):
                found.append((replace(account, name=f"the field {name!r} of {account.name}"), labels))
    return found if len(found) == 1 else []


def _listed(counts: dict[str, int]) -> str:
    """The most frequent markers with their counts, for a message."""
    usual = dict(Counter(counts).most_common(_MOST_LISTED))
    words = [f"{text!r:.60} ({count})" for text, count in counts.items() if text in usual]
    return ", ".join(words) + (f" and {len(counts) - len(usual)} more" if len(usual) < len(counts) else "")


def _shortened(codes: Iterable[int | str]) -> str:
    words = [f"{code!s:.60}" if str(code).isprintable() else f"{code!r:.60}" for code in codes]
    return ", ".join(words if len(words) <= 12 else [*words[:10], "...", words[-1]])
