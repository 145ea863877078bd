"""The options with which `speller import` would take an inspected file, as far as the file tells."""

import json
import re
from collections import defaultdict
from dataclasses import fields

from ssvep_speller.core.sites import is_site
from ssvep_speller.formats.importers import ImportRequest, Inspection
from ssvep_speller.formats.importers.marker_text import number_in

_PLAIN = re.compile(r"[\w.,:/+-]+")
_MOST_CODES = 48
_EVENT_COLUMNS = 6  # At most.
_PLACEHOLDERS = {"LAYOUT", "HZ", "FILE", "ONSETS,CODES", "SECONDS", "CODES", "NAMES", "AXES"}


def options_for(found: Inspection, request: ImportRequest) -> tuple[dict[str, str], list[str]]:
    """Those that were given and those that are still needed, and sentences about them."""
    options, remarks = dict(found.options), []
    if found.arrays:
        options = _for_arrays(found.arrays)
        remarks.append("The array and its axes are guessed from the shapes. Inspect it again with these options.")
    sources: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for marker in found.markers if "--layout" in options else ():
        sources[marker.source][marker.marker] = marker.count
    if sources:
        # Codes come again and again, unlike the numbers of trials.
        source = max(sources, key=lambda name: (max(sources[name].values()) > 1, len(sources[name]) > 1))
        if len(sources[source]) == 1:
            name = re.search(" '([^']*)'$", source)
            options |= {"--order": "CODES"} | ({"--trigger": name[1]} if name and len(sources) > 1 else {})
        elif not request.layout and len(sources[source]) <= _MOST_CODES:
            codes = [number_in(text) or text for text in sources[source]]
            remarks.append(f"The layout's `codes` are among these: {json.dumps(codes)}.")
    electrodes = [channel.name for channel in found.channels if channel.role == "electrode"]
    if electrodes and not any(map(is_site, electrodes)):
        options["--channels"] = "NAMES"
    # A scale that was given and is still wrong gives way.
    options |= {flag: value for flag, value in _given(request).items() if flag != "--scale" or flag not in options}
    if request.layout and "--layout" in options:
        remarks.append("LAYOUT is the one that you gave.")
    if _PLACEHOLDERS & set(options.values()):
        remarks.append("Capitals stand for what the file does not say.")
    return options, remarks


def as_typed(options: dict[str, str]) -> str:
    """A file's text is quoted, and kept from steering a shell or the terminal."""
    safe = {flag: re.sub(r"[^\w .,:/+=()-]", "?", value.replace("\\", "/")) for flag, value in options.items()}
    return " ".join(f"{flag} {text}" if _PLAIN.fullmatch(text) else f'{flag} "{text}"' for flag, text in safe.items())


def _given(request: ImportRequest) -> dict[str, str]:
    given = {}
    for field in fields(request):
        if (value := getattr(request, field.name)) is not None and field.name not in ("path", "layout"):
            text = ",".join(value) if isinstance(value, tuple) else str(value)
            given[f"--{field.name.replace('_', '-')}"] = text.removesuffix(".0") if isinstance(value, float) else text
    return given


def _for_arrays(shapes: dict[str, list[int]]) -> dict[str, str]:
    """The largest array is the EEG. Of its two axes the longer is time; lists of one length may be events."""
    eeg = max(shapes, key=lambda name: (len(shapes[name]) > 1, max(shapes[name]) * min(shapes[name])))
    options, shape = {"--layout": "LAYOUT", "--variable": eeg, "--axes": "AXES", "--rate": "HZ"}, shapes[eeg]
    if len(shape) != 2:
        return options | {"--onset": "SECONDS"}
    options["--axes"] = "channels,samples" if shape[0] < shape[1] else "samples,channels"
    lists: defaultdict[int, list[str]] = defaultdict(list)
    for name, own in shapes.items():
        if len(own) == 1 and own[0] not in shape:
            lists[own[0]].append(name)
    tables = [[name] for name, own in shapes.items() if own != shape and len(own) == 2 and min(own) <= _EVENT_COLUMNS]
    if events := next((names for names in lists.values() if len(names) > 1), None) or next(iter(tables), None):
        options["--events"] = ",".join(events)
    return options | {"--flicker": "SECONDS"}
