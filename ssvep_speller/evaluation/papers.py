"""The protocols of five papers, with the figures that they report (accuracy in percent, ITR in bit/min)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ssvep_speller.core.epochs import Electrode, Epochs
from ssvep_speller.core.errors import InputError, suggest
from ssvep_speller.evaluation.design import Condition, LeaveOut, Published


@dataclass(frozen=True)
class PaperDataSet:
    name: str
    people: int
    targets: int


@dataclass(frozen=True)
class Paper:
    """One paper on one data set. `changes` are settings; `sources` and `calibration_seconds` are a design's."""

    citation: str
    data: PaperDataSet
    conditions: tuple[Condition, ...]
    departures: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    channels: tuple[str, ...] = ()
    sources: int | None = None
    calibration_seconds: float | None = None

    def caveats(self, recordings: Sequence[Epochs]) -> list[str]:
        """Why the measured figures may differ from the published ones."""
        people, targets = len({epochs.participant for epochs in recordings}), len(recordings[0].frequencies)
        lines = [f"Published figures: {self.citation}, on {self.data.name}. {self.departures}"]
        if recordings[0].simulated or (people, targets) != (self.data.people, self.data.targets):
            lines.append(
                f"That data set has {self.data.people} people and {self.data.targets} targets. These are other data: "
                f"{people} {'simulated ' * recordings[0].simulated}people and {targets} targets."
            )
        return lines


def paper_named(name: str) -> Paper:
    if name.strip().lower() not in PAPERS:
        raise InputError(f"There is no paper '{name}'. {suggest(name, PAPERS)}")
    return PAPERS[name.strip().lower()]


def _rows(
    window: float, blocks: Sequence[int], leave_out: LeaveOut, percent: Mapping[str, Sequence[float]]
) -> tuple[Condition, ...]:
    return tuple(
        Condition(method, window, count, leave_out, published=Published(figure / 100))
        for method, figures in percent.items()
        for count, figure in zip(blocks, figures, strict=True)
    )


def _liu(electrode: Electrode, itr: Mapping[str, float]) -> tuple[Condition, ...]:
    rows = []
    for method, figure in itr.items():
        row = Condition(method, 1.2, 0, electrode=electrode, variant=electrode, published=Published(itr=figure))
        if method in ("alpha", "ttcca"):
            row = replace(row, leave_out="sessions", source_electrode="wet", variant=f"wet to {electrode}")
        rows.append(replace(row, blocks=5) if method in ("ecca", "etrca") else row)
    return tuple(rows)


def _lin(window: float, half: float, whole: float, fbcca: float) -> tuple[Condition, ...]:
    return (
        Condition("t-ecca", window, 5, targets=20, variant="20 targets", published=Published(half / 100)),
        Condition("ecca", window, 5, published=Published(whole / 100)),
        Condition("fbcca", window, 0, published=Published(fbcca / 100)),
    )


def _one_shift(method: str, shifted: float, plain: float) -> tuple[Condition, ...]:
    changes = (("decoding.published.shifts", 1),)
    return (
        Condition(f"plts+{method}", 0.7, 1, changes=changes, variant="1 shift", published=Published(itr=shifted)),
        Condition(method, 0.7, 1, published=Published(itr=plain)),
    )


_BENCHMARK = PaperDataSet("Benchmark", 35, 40)
_BETA = PaperDataSet("BETA", 70, 40)
_LAN = Paper(
    "Lan et al. 2023",
    _BENCHMARK,
    _rows(
        0.6,
        (1, 2, 3, 5),
        "people",
        {
            "etransrca": (63.42, 75.83, 81.19, 85.78),
            "etrca": (7.43, 62.10, 74.66, 82.96),
            "ecca": (60.02, 68.87, 73.93, 78.17),
            "lst-etrca": (26.12, 65.90, 75.36, 82.98),
            "eiismc": (20.58, 65.11, 75.57, 82.88),
        },
    )
    + _rows(0.6, (0,), "people", {"ttcca": (43,)}),
    "The paper draws blocks and sources ten times; here blocks rotate and sources are drawn once per person. "
    "Its ttCCA figures lie within a point of the one shown.",
    sources=10,
)
_WANG = Paper(
    "Wang et al. 2025",
    _BENCHMARK,
    _rows(1.0, (2, 3, 4, 5), "people", {"ss-itrca": (82.38, 88.56, 91.24, 92.86), "trca": (71.06, 83.23, 88.01, 90.64)})
    + tuple(Condition("itrca", 1.0, blocks, "people") for blocks in (2, 3, 4, 5)),
    "The window is inferred from the paper's plots. Averaged over the blocks, its iTRCA has 88.01 %.",
    {"decoding.published.bands": 3, "decoding.published.fusion": "linear"},
    ("Pz", "PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2"),
)

PAPERS = {
    "lan2023": _LAN,
    "lan2023-beta": replace(
        _LAN,
        data=_BETA,
        conditions=_rows(
            0.6,
            (1, 2, 3),
            "people",
            {"etransrca": (54.95, 65.45, 70.49), "etrca": (8.70, 55.97, 64.81), "ecca": (53.50, 61.30, 65.25)},
        )
        + _rows(0.6, (0,), "people", {"ttcca": (32,)}),
    ),
    "lin2021": Paper(
        "Lin et al. 2021",
        _BENCHMARK,
        _lin(1.0, 63.88, 80.25, 45.02) + _lin(2.5, 86.04, 92.23, 86.71),
        "t-eCCA is a reconstruction in the frequency domain, and its one band is wider than the paper's.",
        {"decoding.published.bands": 1, "decoding.published.harmonics": 2},
        calibration_seconds=2.5,
    ),
    "liu2022": Paper(
        "Liu et al. 2022",
        PaperDataSet("the authors' wet and dry recordings", 16, 40),
        _liu("dry", {"alpha": 90.92, "ecca": 79.39, "etrca": 74.85, "ttcca": 70.30, "fbcca": 27.94})
        + _liu("wet", {"alpha": 104.88, "ecca": 99.07, "etrca": 102.37, "ttcca": 87.66, "fbcca": 45.65}),
        "The paper pairs different days only. Recordings carry no day, so here those of one day pair too.",
        {"timing.gaze_shift": 1.0},
        ("PO5", "PO3", "POz", "PO4", "PO6", "O1", "Oz", "O2"),
    ),
    "mai2023": Paper(
        "Mai et al. 2023",
        _BETA,
        _rows(
            0.6,
            (1, 2, 3),
            "blocks",
            {
                "plts+etrca": (58.75, 65.93, 70.22),
                "same+etrca": (45.97, 66.36, 71.26),
                "etrca": (9.15, 56.13, 65.22),
                "plts+tdca": (60.99, 67.82, 71.92),
                "same+tdca": (56.04, 67.63, 72.83),
                "tdca": (27.33, 64.96, 71.35),
            },
        )
        + _one_shift("etrca", 95.56, 6.47)
        + _one_shift("tdca", 122.61, 40.88),
        "The paper gives no window for its accuracies; 0.6 s is inferred from their likeness to those of Lan et al.",
        {"decoding.published.delays": 3, "decoding.published.components": 9},
    ),
    "wang2025": _WANG,
    "wang2025-beta": replace(
        _WANG,
        data=_BETA,
        conditions=_rows(1.0, (2, 3), "people", {"ss-itrca": (58.67, 67.73), "trca": (49.59, 61.43)})
        + tuple(Condition("itrca", 1.0, blocks, "people") for blocks in (2, 3)),
        departures="The window is inferred from the paper's plots. Averaged over the blocks, its iTRCA has 61.52 %.",
    ),
}
