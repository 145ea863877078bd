"""A group's tidy tables: one observation in each row, for R, JASP or pandas."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from ssvep_speller.app.report.group import GroupSamples, confusion_rows
from ssvep_speller.evaluation.group.study import Study
from ssvep_speller.formats.exporters.table import Cell, identity_of, write_rows


def write_tables(study: Study, samples: GroupSamples, page: Path) -> dict[str, Path]:
    """Beside the page and named after it. A table without rows is not written, nor left from an earlier time."""
    origin = {"origin": "+".join(study.origins)}
    tables: dict[str, Sequence[Mapping[str, Cell]]] = {
        "people": list(people_rows(study)),
        "wide": list(_wide_rows(study)),
        "means": [row | origin for row in mean_rows(study)],
        "pairs": [asdict(test) | origin for test in study.comparison.pairs],
        "anova": [asdict(effect) | origin for effect in study.comparison.anova],
        "trials": samples.trials,
        "confusions": list(confusion_rows(study)),
    }
    for kind in ("answers", "notes"):
        tables[kind] = [
            identity_of(one.session) | entry | {"condition": steps.get(entry["step"])}
            for one, steps in study.names.items()
            for entry in one.results.annotations()[kind]
        ]
    paths = {name: page.with_name(f"{page.stem}_{name}.csv") for name in tables}
    for name, rows in tables.items():
        if rows:
            write_rows(rows, paths[name])
        else:
            paths.pop(name).unlink(missing_ok=True)
    return paths


def people_rows(study: Study) -> Iterator[dict[str, Cell]]:
    for person in study.people:
        for condition in study.conditions:
            if (entry := study.entries.get((person, condition))) and entry.figures:
                yield {
                    "participant": person,
                    "origin": _origin_of(study, person),
                    "condition": condition,
                    "position": entry.position,
                    "trials": entry.trials,
                    "excluded_trials": entry.excluded,
                    **{measure: entry.figure(measure) for measure in study.measures},
                }


def mean_rows(study: Study) -> Iterator[dict[str, Cell]]:
    for measure in study.measures:
        for condition, mean in study.means(measure).items():
            yield {"measure": measure, "condition": condition, **asdict(mean)}


def _wide_rows(study: Study) -> Iterator[dict[str, Cell]]:
    """JASP and SPSS want a row for each person."""
    columns = {f"{m}.{name}": study.values(m, name) for m in study.measures for name in study.means(m)}
    for person in study.people:
        figures = {column: values.get(person) for column, values in columns.items()}
        yield {"participant": person, "origin": _origin_of(study, person), **figures}


def _origin_of(study: Study, person: str) -> str:
    return "+".join(sorted({one.session.origin for one in study.sessions if one.person == person}))
