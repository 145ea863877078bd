"""Accuracy and ITR as pictures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ssvep_speller.core.files import replacing
from ssvep_speller.evaluation.results import EvaluationResults, Row

Measure = Literal["accuracy", "itr"]
# More lines than there are colours cannot be told apart, so they become bars.
_MOST_LINES = 10
_PANELS_ACROSS = 3
_PUBLISHED = Line2D([], [], color="black", marker="D", markerfacecolor="white", linestyle="", label="published")
_DYNAMIC = Line2D([], [], color="black", marker="*", markersize=11, linestyle="", label="dynamic, at its mean window")


@dataclass(frozen=True)
class _PlotPoint:
    row: Row
    value: float
    error: float
    published: float | None


def save_plots(results: EvaluationResults, folder: Path) -> list[Path]:
    """Write `accuracy.png` and `itr.png`."""
    paths = {measure: folder / f"{measure}.png" for measure in get_args(Measure)}
    for measure, path in paths.items():
        with replacing(path) as file:
            draw(results, measure).savefig(file, format="png", dpi=130)
    return list(paths.values())


def draw(results: EvaluationResults, measure: Measure) -> Figure:
    """One measure of every row that was scored. There must be one."""
    label, scale, top = ("Accuracy (%)", 100, 102) if measure == "accuracy" else ("ITR (bit/min)", 1, None)
    points = []
    for row in results.rows:
        mean, published = getattr(row, measure), getattr(row.condition.published, measure)
        if mean is not None:
            points.append(
                _PlotPoint(row, scale * mean.value, scale * (mean.error or 0), published and scale * published)
            )
    figure = _arrange(points, label, top)
    people = max(row.people for row in results.rows)
    who = "one person" if people == 1 else f"mean and standard error of {people} people"
    figure.suptitle(f"{'Simulated' if results.simulated else 'Recorded'} EEG: {who}", fontsize="medium")
    return figure


def _arrange(points: Sequence[_PlotPoint], label: str, top: float | None) -> Figure:
    """Lines over windows or over blocks, whichever has more values; bars where lines would say nothing."""
    conditions = [point.row.condition for point in points]
    titles = list(dict.fromkeys(condition.title for condition in conditions))
    windows, blocks = {each.window for each in conditions}, {each.blocks for each in conditions}
    over_windows = len(windows) >= len(blocks)
    places = {(each.title, each.blocks if over_windows else each.window) for each in conditions}
    if len(titles) > _MOST_LINES or len(places) == len(points):
        figure = Figure(figsize=(8, 1.4 + 0.28 * len(points)), layout="constrained")
        _bars(figure.subplots(), points, label, top)
        handles = []
    else:
        panels: dict[str, list[_PlotPoint]] = {}
        for point in sorted(points, key=lambda point: point.row.condition.blocks if over_windows else 0):
            panels.setdefault(_blocks(point.row) if over_windows else _window(point.row), []).append(point)
        across = min(len(panels), _PANELS_ACROSS)
        down = math.ceil(len(panels) / across)
        figure = Figure(figsize=(3.2 + 3.8 * across, 0.5 + 3.7 * down), layout="constrained")
        for number, (title, own) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(down, across, number, title=title, ylabel=label)
            _lines(axes, own, titles, over_windows)
            axes.set_ylim(0, top or 1.05 * max(1, *(max(p.value + p.error, p.published or 0) for p in points)))
        handles = [Line2D([], [], color=f"C{n}", marker="o", label=title) for n, title in enumerate(titles)]
        handles += [_DYNAMIC] * (over_windows and "dynamic" in windows)
    handles += [_PUBLISHED] * any(point.published for point in points)
    if handles:
        figure.legend(handles=handles, loc="outside right center", frameon=False)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_axisbelow(True)
    return figure


def _lines(axes: Axes, points: Sequence[_PlotPoint], titles: Sequence[str], over_windows: bool) -> None:
    def place(point: _PlotPoint) -> float:
        if over_windows and point.row.window:
            return point.row.window.value
        # Each method stands a little aside, or their markers would hide each other.
        return point.row.condition.blocks + 0.04 * (titles.index(point.row.condition.title) - (len(titles) - 1) / 2)

    for number, title in enumerate(titles):
        colour = f"C{number}"
        own = sorted((point for point in points if point.row.condition.title == title), key=place)
        apart = [point for point in own if over_windows and point.row.condition.window == "dynamic"]
        for group, style, size in (([point for point in own if point not in apart], "o-", 5), (apart, "*", 11)):
            places, values, errors = [place(p) for p in group], [p.value for p in group], [p.error for p in group]
            axes.errorbar(places, values, errors, fmt=style, color=colour, markersize=size, elinewidth=0.8, capsize=2)
        for point in own:
            if point.published:
                axes.plot(place(point), point.published, "D", color=colour, markerfacecolor="white", zorder=3)
    axes.set_xlabel("Window (s)" if over_windows else "Calibration blocks")
    if not over_windows:
        axes.set_xticks(sorted({point.row.condition.blocks for point in points}))
    axes.grid(axis="y", color="0.9")


def _bars(axes: Axes, points: Sequence[_PlotPoint], label: str, top: float | None) -> None:
    names = [f"{point.row.condition.title}; {_window(point.row)}; {_blocks(point.row)}" for point in points]
    errors = [point.error for point in points]
    axes.barh(names, [point.value for point in points], 0.7, xerr=errors, color="#7fb0d6", error_kw={"linewidth": 0.8})
    for name, point in zip(names, points, strict=True):
        if point.published:
            axes.plot([point.published], [name], "D", color="black", markerfacecolor="white")
    axes.set(xlabel=label, xlim=(0, top), ylim=(len(points) - 0.4, -0.6))
    axes.grid(axis="x", color="0.9")


def _window(row: Row) -> str:
    window = row.condition.window
    return "dynamic window" if window == "dynamic" else f"{window:g} s"


def _blocks(row: Row) -> str:
    blocks = row.condition.blocks
    return {0: "no calibration", 1: "1 block"}.get(blocks, f"{blocks} blocks")
