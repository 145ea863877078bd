"""The parts of a bundle. Each takes only the facts that it names, and tells the redactor of any name it meets."""

import json
import platform
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from xml.etree import ElementTree

from ssvep_speller.app.diagnostics.doctor import probe
from ssvep_speller.app.diagnostics.redaction import Prose, Redactor, without_network_addresses
from ssvep_speller.config.settings import Settings
from ssvep_speller.core import lsl
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Cue, Note, TrialRecord, trial_records
from ssvep_speller.library.folder import Library
from ssvep_speller.stimulus.virtual_display import has_screen

_CONNECT_SECONDS = 5.0
_LISTEN_SECONDS = 3.0
_MOST_NOTES = 200
# Fields of an LSL description that are about the device. Of any other, only the name is kept.
_DEVICE_FIELDS = {
    *("type", "channel_count", "nominal_srate", "channel_format", "version", "origin"),
    *("label", "unit", "scaling_factor", "manufacturer", "model", "precision", "compensated_lag"),
}
_PERSONAL_FIELD = re.compile("subject|participant|patient|user|person|operator|experimenter", re.IGNORECASE)
_RUN_FACTS = {
    *("task", "origin", "electrode", "refresh_rate", "clock_paced", "display_problem", "display_delay", "mains"),
    *("channels", "expected_accuracy", "versions"),
}


def versions() -> dict[str, object]:
    packages = {package.name: package.version for package in metadata.distributions()}
    return {
        "python": platform.python_version(),
        "system": platform.platform(),
        "packages": dict(sorted(packages.items(), key=lambda item: str(item[0]).lower())),
    }


def hide_participants(root: Path | None, settings: Settings, redactor: Redactor) -> int:
    """Hide everyone in the library, and count them. A folder's name stands in where a session does not open."""
    redactor.hide("participant", [settings.participant])
    library = Library(root)
    redactor.hide("participant", (folder.name.rpartition("-")[0] for folder in library.root.glob("participants/*")))
    people = {session.info.participant for session in library.sessions()}
    redactor.hide("participant", people)
    return len(people)


def changed_settings(settings: Settings, redactor: Redactor) -> dict[str, object]:
    """Those that differ from the defaults."""
    with suppress(SpellerError, ValueError):
        if settings.headset.address.is_tcp:
            redactor.hide("host", [urlsplit(settings.headset.address.location).hostname or ""])
    changes: dict[str, object] = {}
    for name in settings.differences(Settings()):
        value: Any = settings.model_dump(mode="json")
        for key in name.split("."):
            value = value[key]
        changes[name] = value if isinstance(value, int | float | None) else Prose(value)
    changes.pop("participant", None)
    return changes


def last_run(root: Path | None, redactor: Redactor) -> dict[str, object] | None:
    runs = [session for session in Library(root).sessions() if not session.info.imported]
    if not runs:
        return None
    session = runs[-1]
    events = session.events()
    records = trial_records(events)
    steps: Any = (session.info.protocol or {}).get("steps") or []
    texts = {step.get(key) or "" for step in steps for key in ("text", "intend")}
    texts |= {event.typed for event in events if isinstance(event, Cue | TrialRecord)}
    redactor.hide_typed(texts)
    return {
        "status": session.status,
        **session.info.model_dump(mode="json", include=_RUN_FACTS),
        "settings": changed_settings(session.settings, redactor),
        "targets": len(session.layout),
        "trials": len(records),
        "frames": sum(record.frames for record in records),
        "dropped_frames": sum(record.dropped_frames for record in records),
        "onsets": Counter(record.onset_origin or "none" for record in records),
        "excluded": [Prose(record.excluded) for record in records if record.excluded][-_MOST_NOTES:],
        "notes": [Prose(event.text) for event in events if isinstance(event, Note)][-_MOST_NOTES:],
    }


def serial_ports() -> list[dict[str, object]]:
    """A Bluetooth port may be named after its owner, so a port is known by its USB numbers."""
    from serial.tools.list_ports import comports

    return [
        {"kind": re.findall("COM|tty[A-Z]+|usb", port.device), "usb_vendor": port.vid, "usb_product": port.pid}
        for port in sorted(comports())
    ]


def streams(redactor: Redactor) -> list[dict[str, object]]:
    """Every visible LSL stream's description. No sample is read."""
    from ssvep_speller.acquisition.sources.lsl.discovery import visible_streams

    described = []
    for stream in visible_streams(1.0):
        redactor.hide("host", [stream.hostname()])
        try:
            description = ElementTree.fromstring(lsl.pylsl().StreamInlet(stream).info(_CONNECT_SECONDS).as_xml())
        except Exception as error:
            fields = [f"No description: {type(error).__name__}"]
        else:
            fields = _fields(description, redactor, personal=False)
        name = without_network_addresses(stream.name())
        described.append({"name": name, "has_source_id": bool(stream.source_id()), "description": fields})
    return described


def _fields(element: ElementTree.Element, redactor: Redactor, personal: bool) -> list[str]:
    """A line for each field, and one for each channel."""
    lines = []
    for child in element:
        private = personal or bool(_PERSONAL_FIELD.search(child.tag))
        value = (child.text or "").strip()
        if len(child):
            inner = _fields(child, redactor, private)
            lines += [f"{child.tag}: {line}" for line in ([", ".join(inner)] if child.tag == "channel" else inner)]
        elif child.tag in _DEVICE_FIELDS and not private:
            lines.append(f"{child.tag}={without_network_addresses(value)}")
        else:
            lines.append(f"{child.tag}=..." if value else f"{child.tag}=")
            if private and not value.isdigit():
                redactor.hide("participant", [value])
    return lines


def display(settings: Settings, headless: bool) -> object:
    place = "screen" if has_screen() and not headless else "virtual"
    return json.loads(probe("flips", place, settings.display.model_dump_json()))


def signal_check(settings: Settings, redactor: Redactor, say: Callable[[str], None]) -> dict[str, object]:
    """As `speller check`. Trigger codes are only counted, as they name the cued keys."""
    from ssvep_speller.acquisition.check import check_signal
    from ssvep_speller.acquisition.listening import listening
    from ssvep_speller.app.cli.check_output import as_values

    # A board may take long to pair. Any other source is either there or not.
    if settings.headset.address.kind != "brainflow":
        settings = settings.changed(
            {"headset.connect_timeout": min(settings.headset.connect_timeout, _CONNECT_SECONDS)}
        )
    with listening(settings, say) as (acquirer, info):
        check = check_signal(acquirer, info, settings.headset, _LISTEN_SECONDS)
    redactor.allow(info.channels)
    warnings = [*check.warnings, *filter(None, [check.health.fatal])]
    return as_values(check) | {"triggers": len(check.health.triggers), "warnings": list(map(Prose, warnings))}
