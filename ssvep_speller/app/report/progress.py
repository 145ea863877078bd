"""A participant's results across days."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import fmean

from ssvep_speller.app.report.charts import Axis, Chart, Series
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.library.folder import Library
from ssvep_speller.library.results import Results
from ssvep_speller.library.session import Session

_MOST_DATES = 6


@dataclass(frozen=True)
class Day:
    """The sessions of one date. Each figure is the mean of theirs, weighted by their trials."""

    date: date
    results: Sequence[Results]

    def copy_figure(self, figure: Callable[[Results], float | None]) -> float | None:
        return _mean([(figure(results), len(results.scored)) for results in self.results])

    @property
    def characters_per_minute(self) -> float | None:
        return _mean([(results.characters_per_minute, len(results.counted("spell"))) for results in self.results])


@dataclass(frozen=True)
class ParticipantProgress:
    """All of a participant's sessions, and the days on which they spelled.

    Attributes:
        days: Of the person's own EEG. Simulated or replayed sessions make them only where there is none.
        origin: Of the EEG behind `days`.
    """

    sessions: list[tuple[Session, Results]]
    days: list[Day]
    origin: str
    problems: list[str]

    def charts(self) -> list[Chart]:
        """Those that have anything to show."""
        accuracy = self._series("first", lambda day: day.copy_figure(lambda results: 100 * (results.accuracy or 0)))
        itr = self._series("first", lambda day: day.copy_figure(lambda results: results.itr))
        wall_clock = self._series("second", lambda day: day.copy_figure(lambda results: results.itr_wall_clock))
        copied = self._series("first", lambda day: day.copy_figure(lambda r: r.correct_characters_per_minute))
        free = self._series("third", lambda day: day.characters_per_minute)
        charts = (
            self._chart("Accuracy", "%", {"copy-spelling": accuracy}, top=100),
            self._chart("Information transfer rate", "bit/min", {"window + gaze shift": itr, "wall clock": wall_clock}),
            self._chart("Typing speed", "characters/min", {"copy-spelling, correct": copied, "free spelling": free}),
        )
        return [chart for chart in charts if chart]

    def _series(self, kind: str, figure: Callable[[Day], float | None]) -> Series:
        values = [((day.date - self.days[0].date).days, figure(day)) for day in self.days]
        return Series([(x, y) for x, y in values if y is not None], kind, dots=True)

    def _chart(self, title: str, unit: str, named: dict[str, Series], top: float = 0) -> Chart | None:
        named = {name: series for name, series in named.items() if series.points}
        if not named:
            return None
        first = self.days[0].date
        span = (self.days[-1].date - first).days
        ticks = tuple((k, f"{first + timedelta(k):%d %b}") for k in range(0, span + 1, 1 + span // _MOST_DATES))
        margin = 0.06 * span or 1
        return Chart(
            title,
            Axis("Day", -margin, span + margin, ticks),
            Axis.over(unit, 0, top or max(y for series in named.values() for _, y in series.points)),
            series=list(named.values()),
            legend=[(series.kind, name) for name, series in named.items()],
        )


def progress_of(library: Library, participant: str) -> ParticipantProgress:
    listing = library.scan(participant)
    sessions, problems = [], list(listing.problems)
    for session in listing.sessions:
        try:
            sessions.append((session, session.results()))
        except (SpellerError, OSError) as error:
            problems.append(str(error))
    spelled = [(session, results) for session, results in sessions if results.scored or results.counted("spell")]
    origins = {session.origin for session, _ in spelled or sessions}
    origin = next((origin for origin in ("live", "replay", "simulated") if origin in origins), "live")
    by_date: dict[date, list[Results]] = {}
    for session, results in spelled:
        if session.origin == origin:
            by_date.setdefault(session.info.created.date(), []).append(results)
    return ParticipantProgress(sessions, [Day(day, by_date[day]) for day in sorted(by_date)], origin, problems)


def _mean(weighted: Sequence[tuple[float | None, int]]) -> float | None:
    known = [(value, weight) for value, weight in weighted if value is not None and weight]
    return fmean([value for value, _ in known], [weight for _, weight in known]) if known else None
