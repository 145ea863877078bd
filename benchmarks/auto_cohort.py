"""`auto` on the simulated 40-target cohort: against published methods, by calibration, and teaching itself.

`python benchmarks/auto_cohort.py [published] [calibrations] [cold] [scan-out]`
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from ssvep_speller.acquisition.simulation.eeg.cohort import simulate_epochs
from ssvep_speller.calibration.plan import calibrated_targets
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.schema.decoding import DecodingSettings
from ssvep_speller.config.schema.simulation import SimulationSettings
from ssvep_speller.config.settings import load_settings
from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.itr import bits_per_minute
from ssvep_speller.core.stimulus import Stimulus
from ssvep_speller.decoding.interface import Decision
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.selector import Selector
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer

LAYOUT = load_layout("grid5x8")
SOURCES = range(100, 110)
# The constants of `auto` were chosen on people before this one.
FIRST_PERSON = 20
# Blocks of calibration, and the methods that come out best in methods_simulated.py.
RIVALS = {
    "No block": (0, ("ttcca", "dgtf")),
    "1 block": (1, ("stcca", "mssame+tdca")),
    "5 blocks": (5, ("mssame+tdca", "stcca")),
}


def record(person: int, blocks: int, seconds: float, seed: int = 0, day: int = 0, idle: int = 0) -> Epochs:
    settings = SimulationSettings(person=person, day=day)
    return simulate_epochs(settings, LAYOUT.frequencies, LAYOUT.phases, blocks, seconds, idle_trials=idle, seed=seed)


def calibration(block: Epochs, preset: str | None) -> Epochs:
    """The targets and trial lengths of a live calibration."""
    plan = load_settings([preset] if preset else []).calibration
    block = block.take(np.isin(block.labels, calibrated_targets(LAYOUT, plan.targets)))
    seconds = plan.window + plan.shifts / block.frequencies[block.labels]
    return replace(block, lengths=block.start + np.round(seconds * block.sampling_rate).astype(int))


def spell(selector: Selector, test: Epochs) -> tuple[float, ...]:
    return figures(decide_all(selector, test), test.labels)


def figures(decisions: list[Decision], labels: np.ndarray) -> tuple[float, ...]:
    """Percent right, percent wrong, mean window and bit/min. For that, a trial without a selection is an error."""
    right = np.mean([one.target == label for one, label in zip(decisions, labels, strict=True)])
    chosen, window = np.mean([one.target is not None for one in decisions]), np.mean([one.window for one in decisions])
    return 100 * right, 100 * (chosen - right), window, bits_per_minute(len(LAYOUT), right, window + 0.5)


def against_published(people: range, others: list[Epochs]) -> None:
    cases = {"None": (0, [], ("fbcca",))}
    cases |= {f"{name}, 10 other people": (blocks, others, rivals) for name, (blocks, rivals) in RIVALS.items()}
    cells = defaultdict(lambda: defaultdict(list))
    for person in people:
        recording, test = record(person, 5, 1.2), record(person, 2, 0.6, seed=3)
        for name, (blocks, sources, rivals) in cases.items():
            for method in ("auto", *rivals):
                settings = DecodingSettings(method=method, window=0.6, adapt=False)
                trainer = Trainer(setup_for(test, settings), settings, sources)
                selector = trainer.fit(recording.take(recording.blocks < blocks) if blocks else None)
                cells[name][method].append(spell(selector, test)[0])
    print("| Data | `auto`, % at 0.6 s | Best published method |\n|---|---|---|")
    for name, methods in cells.items():
        means = {method: np.mean(values) for method, values in methods.items()}
        own, best = means.pop("auto"), max(means, key=means.__getitem__)
        print(f"| {name} | {own:.1f} | {means[best]:.1f} (`{best}`) |", flush=True)


def calibrations(people: range, others: list[Epochs]) -> None:
    settings, rows = DecodingSettings(adapt=False), defaultdict(list)
    for person in people:
        block, recording = record(person, 1, 1.5), record(person, 1, 4.0, seed=1, idle=20)
        test, idle = recording.take(recording.labels >= 0), recording.take(recording.labels < 0)
        setup = setup_for(test, settings)
        alone, helped = Trainer(setup, settings), Trainer(setup, settings, others)
        selectors = {
            "Default": alone.fit(calibration(block, None)),
            "`quick`": alone.fit(calibration(block, "quick")),
            "`short`": alone.fit(calibration(block, "short")),
            "`short`, 10 other people": helped.fit(calibration(block, "short")),
            "None, own block of another day": Trainer(setup, settings, [record(person, 1, 1.2, day=1)]).fit(),
            "None, 10 other people": helped.fit(),
            "None": alone.fit(),
        }
        for name, selector in selectors.items():
            false = np.mean([one.target is not None for one in decide_all(selector, idle)])
            rows[name].append((*spell(selector, test), 100 * false))
    print(
        "| Calibration | Right % | Wrong % | Window s | Bit/min | Selections in % of idle trials |\n" + "|---" * 6 + "|"
    )
    for name, values in rows.items():
        print("| {} | {:.1f} | {:.1f} | {:.2f} | {:.0f} | {:.1f} |".format(name, *np.mean(values, axis=0)), flush=True)


def cold(people: range, others: list[Epochs]) -> None:
    """With nothing stored, the decoder learns from its own selections, right or wrong. Nothing is ever deleted."""
    settings, rows = DecodingSettings(), defaultdict(list)
    for person in people:
        run = record(person, 2, 4.0, seed=2)
        trainer = Trainer(setup_for(run, settings), settings)
        for name, block in (("None", None), ("Default", calibration(record(person, 1, 1.5), None))):
            selector = trainer.fit(block)
            decisions = decide_all(selector, run)
            for part, trials in (("first 40", slice(40)), ("next 40", slice(40, 80))):
                rows[name, part].append(figures(decisions[trials], run.labels[trials]))
    print("| Calibration | Selections | Right % | Wrong % | Window s | Bit/min | Per person |\n" + "|---" * 7 + "|")
    for (name, part), values in rows.items():
        cells = "{:.1f} | {:.1f} | {:.2f} | {:.0f}".format(*np.mean(values, axis=0))
        print(f"| {name} | {part} | {cells} | {', '.join(f'{row[-1]:.0f}' for row in values)} |")


def scan_out(people: range, others: list[Epochs]) -> None:
    settings = DecodingSettings(window=0.5, adapt=False)
    for name, delays in (("Rows light in turn", Stimulus.scan_delays), ("All at once", lambda _: ())):
        right = []
        with patch.object(Stimulus, "scan_delays", delays):
            for person in people:
                test, short = record(person, 5, 0.5, seed=3), calibration(record(person, 1, 1.5), "short")
                right.append(spell(Trainer(setup_for(test, settings), settings).fit(short), test)[0])
        print(f"{name}: `short` gives {np.mean(right):.1f} % at 0.5 s")


def main() -> None:
    parts = {"published": against_published, "calibrations": calibrations, "cold": cold, "scan-out": scan_out}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--people", type=int, default=8)
    options = parser.parse_args()
    others = [record(person, 2, 1.2) for person in SOURCES]
    print(f"Simulated EEG of {options.people} people.")
    for name in options.parts or parts:
        print()
        parts[name](range(FIRST_PERSON, FIRST_PERSON + options.people), others)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
