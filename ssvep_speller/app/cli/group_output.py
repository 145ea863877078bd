"""`speller report` for several people."""

from collections.abc import Sequence
from pathlib import Path

from rich.table import Table

from ssvep_speller.app.cli.output import Output
from ssvep_speller.app.cli.statistics_output import comparison_lines
from ssvep_speller.app.report import group
from ssvep_speller.app.report.facts import printable
from ssvep_speller.app.report.group import ShownMeasure, read_samples
from ssvep_speller.app.report.group_tables import mean_rows, people_rows, write_tables
from ssvep_speller.app.report.html import write_page
from ssvep_speller.config.own_method import OwnMethod
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.evaluation.group.study import Study, load_study
from ssvep_speller.library.folder import Library

_PAGE = "group.html"


def report_group(
    library: Library,
    names: Sequence[str],
    protocols: Sequence[str],
    path: Path | None,
    output: Output,
    methods: Sequence[OwnMethod] = (),
) -> None:
    """The page lies outside the library, as it is no one participant's. A `path` without a suffix is a folder."""
    path = path or Path(_PAGE)
    path = (path / _PAGE if path.is_dir() or not path.suffix else path).resolve()
    study = load_study(library, names, protocols, output.say, methods)
    samples = read_samples(study)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        tables = write_tables(study, samples, path)
    except OSError as error:
        raise SpellerError(
            f"Cannot write the tables beside {path}: {error.strerror}. Close any that is open, or choose another "
            "place with --output."
        ) from error
    people, title = list(people_rows(study)), ", ".join(dict.fromkeys(one.protocol for one in study.sessions))
    write_page(
        "group.html", path, study=study, samples=samples, people=people, protocols=title, tables=tables, group=group
    )
    if study.origins == ["simulated"]:
        output.show("These results come from simulated EEG.")
    output.show(_means_table(study))
    for line in (*comparison_lines(study.comparison), *study.notes):
        output.show(printable(line))
    output.show(f"Report         {path}\nTables         {', '.join(table.name for table in tables.values())}")
    output.result(
        {
            "report": str(path),
            "tables": tables,
            "simulated": "simulated" in study.origins,
            "sessions": [one.session.id for one in study.sessions],
            "people": people,
            "means": list(mean_rows(study)),
            "statistics": study.comparison.to_json(),
            "notes": study.notes,
        }
    )


def _means_table(study: Study) -> Table:
    table = Table("Condition", "People", "Accuracy (%)", "ITR (bit/min)", box=None, pad_edge=False)
    rates = study.means("itr")
    for condition, accuracy in study.means("accuracy").items():
        cells = (
            f"{shown.text(mean.mean)} ({shown.interval(mean.low, mean.high)})"
            for shown, mean in ((ShownMeasure.of("accuracy"), accuracy), (ShownMeasure.of("itr"), rates[condition]))
        )
        table.add_row(printable(condition), str(accuracy.people), *cells)
    return table
