"""Filling the templates. Everything is escaped, and a page loads nothing from outside itself."""

from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ssvep_speller.app.report import charts, facts, selections
from ssvep_speller.app.report.channels import channel_rows
from ssvep_speller.app.report.progress import progress_of
from ssvep_speller.app.report.spectrum import spectra_of
from ssvep_speller.app.report.states import state_rows
from ssvep_speller.app.report.waveforms import compare_waveforms
from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.events import Fit, Note
from ssvep_speller.core.files import replacing
from ssvep_speller.library.folder import Library
from ssvep_speller.library.session import Session


def write_report(session: Session, path: Path | None = None) -> Path:
    """Write a session's report, by default into its folder, and return where it is."""
    recording = session.recording()
    events = recording.events if recording else []
    results = session.results(events)
    fits = [event for event in events if isinstance(event, Fit)]
    return write_page(
        "session.html",
        path or session.folder / "report.html",
        session=session,
        results=results,
        about=facts.facts_of(session, recording),
        spectra=recording and spectra_of(session, recording, results.records),
        channels=channel_rows(session, recording, results.records) if recording else [],
        states=state_rows(recording) if recording else [],
        onset_origins=Counter(record.onset_origin for record in results.records if record.onset_origin),
        notes=Counter(event.text for event in events if isinstance(event, Note)),
        source_data=list(dict.fromkeys([*session.info.source_data, *(n for fit in fits for n in fit.source_data)])),
        defaults=Settings(),
    )


def write_progress(library: Library, participant: str, path: Path | None = None) -> Path:
    """Write a participant's progress across days, by default into their folder, and return where it is."""
    library.check_known(participant)
    return write_page(
        "progress.html",
        path or library.participant_folder(participant) / "progress.html",
        participant=participant,
        progress=progress_of(library, participant),
    )


def write_page(template: str, path: Path, **values: Any) -> Path:
    """Fill a template, and return where the page is."""
    page = _environment().get_template(template).render(values)
    try:
        with replacing(path) as file:
            file.write(page.encode(errors="replace"))
    except OSError as error:
        raise SpellerError(
            f"Cannot write the report {path}: {error.strerror}. Choose another place with `speller report --output`."
        ) from error
    return path.resolve()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("ssvep_speller.app.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(charts=charts, facts=facts, selections=selections, compare_waveforms=compare_waveforms)
    environment.filters["fixed"] = lambda value, digits=1: "\N{EN DASH}" if value is None else f"{value:.{digits}f}"
    environment.filters["percent"] = lambda share, digits=1: "\N{EN DASH}" if share is None else f"{share:.{digits}%}"
    return environment
