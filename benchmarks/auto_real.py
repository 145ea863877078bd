"""`auto` on real EEG, beside its targets. Needs SPELLER_TEST_DATA.

Calibration trials last 1 s. Each block in turn calibrates and the others are decoded, without adaptation. Source data
are the other recordings of the same data set.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.core.epochs import NO_KEY, Epochs
from ssvep_speller.core.epochs_file import load_epochs
from ssvep_speller.core.itr import bits_per_minute
from ssvep_speller.decoding.offline import decide_all, setup_for
from ssvep_speller.decoding.training import Trainer

GAZE_SHIFT = 0.5
RANDOM = np.random.default_rng(0)


@dataclass(frozen=True)
class Case:
    folder: str
    window: float
    calibrated: slice | None
    sources: Callable[[Epochs], Epochs] | None = None
    dynamic: bool = False


def intact(epochs: Epochs) -> Epochs:
    return epochs


EVERY = slice(None)
FIXED = {
    "one block": (Case("keypad12", 0.5, EVERY), 80),
    "one block and 5 other people": (Case("keypad12", 0.5, EVERY, intact), 86),
    "4 of 12 targets and 5 other people": (Case("keypad12", 0.5, slice(1, None, 3), intact), 74),
    "5 other people only": (Case("keypad12", 1.0, None, intact), 68),
    "raw Cyton, one block": (Case("cyton32", 0.8, EVERY), 36),
    "raw Cyton, the other visit only": (Case("cyton32", 1.0, None, intact), 62),
}
SPOILED = {
    "none": None,
    "noise": lambda epochs: replace(epochs, eeg=RANDOM.normal(size=epochs.eeg.shape)),
    "shuffled labels": lambda epochs: replace(epochs, labels=RANDOM.permutation(epochs.labels)),
    "47 ms later": lambda epochs: replace(epochs, eeg=np.pad(epochs.eeg, ((0, 0), (0, 0), (12, 0)), "reflect")),
    "47 ms earlier": lambda epochs: replace(epochs, eeg=epochs.eeg[:, :, 12:]),
}


def cut(epochs: Epochs, seconds: float) -> Epochs:
    return replace(epochs, eeg=epochs.eeg[:, :, : epochs.start + round(seconds * epochs.sampling_rate)])


def outcomes(case: Case) -> list[np.ndarray]:
    """Per recording, (4, trials): truth, answer, window and confidence."""
    recordings = [load_epochs(p) for p in sorted((Path(os.environ["SPELLER_TEST_DATA"]) / case.folder).glob("*.npz"))]
    settings = DecodingSettings(window="dynamic" if case.dynamic else case.window, adapt=False)
    results = []
    for epochs in recordings:
        sources = [case.sources(other) for other in recordings if other is not epochs] if case.sources else []
        trainer = Trainer(setup_for(cut(epochs, case.window), settings), settings, sources)
        rows = []
        for block in np.unique(epochs.blocks) if case.calibrated else [-1]:
            targets = np.argsort(epochs.frequencies, kind="stable")[case.calibrated or slice(0)]
            chosen = (epochs.blocks == block) & np.isin(epochs.labels, targets)
            selector = trainer.fit(cut(epochs.take(chosen), 1.02) if chosen.any() else None)
            test = cut(epochs.take(epochs.blocks != block), case.window)
            for label, one in zip(test.labels, decide_all(selector, test), strict=True):
                rows.append((label, NO_KEY if one.target is None else one.target, one.window, one.confidence))
        results.append(np.array(rows).T)
    return results


def percent(results: list[np.ndarray]) -> np.ndarray:
    return np.array([100 * np.mean(truth == answer) for truth, answer, *_ in results])


def overconfidence(results: list[np.ndarray]) -> float:
    truth, answer, _, confidence = np.hstack(results)
    return 100 * np.mean((confidence - (truth == answer))[answer != NO_KEY])


def main() -> None:
    print("| Data | Window | Accuracy | Target | Per recording | Overconfidence |\n|---|---|---|---|---|---|")
    for name, (case, target) in FIXED.items():
        results = outcomes(case)
        each = ", ".join(f"{one:.0f}" for one in percent(results))
        cells = f"{percent(results).mean():.1f} | {target} | {each} | {overconfidence(results):+.1f}"
        print(f"| {name} | {case.window} s | {cells} |", flush=True)

    results = outcomes(Case("keypad12", 2.0, EVERY, intact, dynamic=True))
    rates = [bits_per_minute(12, np.mean(one[0] == one[1]), one[2].mean() + GAZE_SHIFT) for one in results]
    print(
        f"\nDynamic: {np.mean(rates):.1f} bit/min (target 170) at {percent(results).mean():.1f} % (90), "
        f"mean window {np.hstack(results)[2].mean():.2f} s, overconfidence {overconfidence(results):+.1f} (within 5)"
    )
    truth, answer, *_ = np.hstack(outcomes(Case("idle3", 4.0, None, dynamic=True)))
    looking, chosen = truth != NO_KEY, answer != NO_KEY
    false, right = 100 * chosen[~looking].mean(), 100 * np.mean(answer[looking] == truth[looking])
    wrong = 100 * chosen[looking].mean() - right
    print(f"Idle: false {false:.1f} % (at most 5), right {right:.1f} (at least 80), wrong {wrong:.1f} (at most 2)")

    print("\n| Source data (target: at most 2 below none) | One block, 0.5 s | No calibration, 1 s |\n|---|---|---|")
    for name, spoil in SPOILED.items():
        cases = Case("keypad12", 0.5, EVERY, spoil), Case("keypad12", 1.0, None, spoil)
        print(f"| {name} | {' | '.join(f'{percent(outcomes(case)).mean():.1f}' for case in cases)} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
