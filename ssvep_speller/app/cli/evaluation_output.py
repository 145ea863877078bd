"""An evaluation on the terminal, and as files."""

from collections.abc import Callable
from pathlib import Path

from rich import box
from rich.table import Table

from ssvep_speller.app.cli.output import Output
from ssvep_speller.app.cli.statistics_output import comparison_lines
from ssvep_speller.evaluation.results import EvaluationResults, Mean, Row
from ssvep_speller.formats.exporters.table import Cell, write_rows

_NOTES_PER_ROW = 2


def show_results(results: EvaluationResults, output: Output) -> None:
    """The table, and under it why a row is empty or incomplete."""
    published = [row.condition.published for row in results.rows]
    columns: dict[str, Callable[[Row], str]] = {
        "Window\n(s)": _window,
        "Blocks": lambda row: str(row.condition.blocks),
        "People": lambda row: str(row.people),
        "Accuracy\n(%)": lambda row: _spread(row.accuracy, 100),
    }
    if any(figures.accuracy for figures in published):
        columns["Paper\n(%)"] = lambda row: _figure(row.condition.published.accuracy, 100)
    columns["ITR\n(bit/min)"] = lambda row: _spread(row.itr, 1)
    if any(figures.itr for figures in published):
        columns["Paper\n(ITR)"] = lambda row: _figure(row.condition.published.itr, 1)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 0, 0, 1))
    table.add_column("Method", overflow="fold")
    for header in columns:
        table.add_column(header, justify="right", no_wrap=True)
    for row in results.rows:
        table.add_row(row.condition.title, *(cell(row) for cell in columns.values()))
    output.show(table)
    output.show(
        f"\n{'Simulated EEG. ' * results.simulated}Means over people, with standard errors. "
        f"ITR counts the window and a gaze shift of {results.gaze_shift:g} s."
    )
    for line in (*comparison_lines(results.comparison), *_notes(results)):
        output.show(line)


def save_results(results: EvaluationResults, folder: Path) -> list[Path]:
    """Write `results.csv`, with a row per condition and recording, and the plots."""
    from ssvep_speller.evaluation.plots import save_plots

    rows: list[dict[str, Cell]] = [
        {
            "method": score.condition.method,
            "variant": score.condition.variant,
            "window": score.condition.window,
            "blocks": score.condition.blocks,
            "participant": score.participant,
            "recording": score.recording,
            "simulated": int(results.simulated),
            "trials": score.trials,
            "accuracy": round(score.accuracy, 6),
            "itr": round(score.itr(results.gaze_shift), 3),
            "mean_window": round(score.window, 4),
        }
        for score in results.scores
    ]
    write_rows(rows, folder / "results.csv")
    return [folder / "results.csv", *save_plots(results, folder)]


def save_tests(results: EvaluationResults, folder: Path) -> list[Path]:
    """Write `anova.csv` and `pairs.csv`. One without rows is not written, nor left from an earlier time."""
    tests, paths = results.comparison.to_json(), []
    for name in ("anova", "pairs"):
        if tests[name]:
            paths.append(folder / f"{name}.csv")
            write_rows([row | {"simulated": int(results.simulated)} for row in tests[name]], paths[-1])
        else:
            (folder / f"{name}.csv").unlink(missing_ok=True)
    return paths


def _notes(results: EvaluationResults) -> list[str]:
    """Each note once, after the methods that it concerns."""
    titles: dict[str, dict[str, None]] = {}
    for row in results.rows:
        for note in row.notes[:_NOTES_PER_ROW]:
            titles.setdefault(note, {})[row.condition.title] = None
    lines = [f"{' / '.join(concerned)}: {note}" for note, concerned in titles.items()]
    if any(note not in titles for row in results.rows for note in row.notes):
        lines.append("--json lists further notes.")
    return lines


def _window(row: Row) -> str:
    if row.condition.window != "dynamic":
        return f"{row.condition.window:g}"
    return "dynamic" if row.window is None else f"dynamic {row.window.value:.2f}"


def _spread(mean: Mean | None, scale: float) -> str:
    if mean is None:
        return "-"
    return _figure(mean.value, scale) + ("" if mean.error is None else f" \u00b1{scale * mean.error:4.1f}")


def _figure(value: float | None, scale: float) -> str:
    return "" if value is None else f"{scale * value:.1f}"
