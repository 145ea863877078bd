"""Time and memory of an import as the recording grows tenfold.

Made-up files of 16 channels at 500 Hz hold the same 24 trials of 1 s, spread over 1 and over 10 units of length, so
that what grows is the cost of the file and not of its trials. Memory is the peak that Python and NumPy allocate.
"""

import argparse
import tempfile
import time
import tracemalloc
from pathlib import Path

import edfio
import mne
import numpy as np
import pybv

from ssvep_speller.acquisition.recording import xdf
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.settings import Settings
from ssvep_speller.formats.importers import ImportRequest, import_path
from ssvep_speller.library.folder import Library

RATE, TRIALS = 500, 24
NAMES = ["Pz", "PO3", "POz", "PO4", "O1", "Oz", "O2", "Cz", "C3", "C4", "Fz", "F3", "F4", "P3", "P4", "Fp1"]


def write_files(folder, seconds):
    """The path of each format."""
    random, length = np.random.default_rng(0), seconds * RATE
    eeg, codes = random.normal(0, 10, (len(NAMES), length)).astype(np.float32), np.zeros(length, np.float32)
    onsets = np.linspace(RATE, length - 2 * RATE, TRIALS).astype(int)
    codes[onsets] = np.arange(TRIALS) % 12 + 1
    rows, times = np.vstack([eeg, codes]), np.arange(length) / RATE
    signals = [
        edfio.BdfSignal(x.astype(float), RATE, label=n, physical_dimension="uV")
        for n, x in zip(NAMES, eeg, strict=True)
    ]
    status = edfio.BdfSignal(codes.astype(float), RATE, label="Status", physical_range=(-(2**23), 2**23 - 1))
    edfio.Bdf([*signals, status]).write(folder / "a.bdf")
    events = [{"onset": int(at), "description": int(codes[at])} for at in onsets]
    pybv.write_brainvision(
        data=eeg * 1e-6, sfreq=RATE, ch_names=NAMES, fname_base="a", folder_out=folder, events=events
    )
    info = mne.create_info([*NAMES, "STI"], RATE, ["eeg"] * len(NAMES) + ["stim"])
    mne.io.RawArray(np.vstack([eeg * 1e-6, codes]), info, verbose="error").save(folder / "a_raw.fif", verbose="error")
    header = ",".join(["time", *NAMES, "marker"])
    np.savetxt(folder / "a.csv", np.vstack([times, rows]).T, "%.3f", ",", header=header, comments="")
    np.save(folder / "a.npy", rows)
    with (folder / "a.xdf").open("wb") as file:
        file.write(b"XDF:" + xdf.chunk(xdf.Tag.FILE_HEADER, b"<info><version>1.0</version></info>"))
        file.write(xdf.stream_header(xdf.Stream.EEG, SourceInfo("amp", tuple(NAMES), RATE)))
        file.write(xdf.stream_header(xdf.Stream.EVENTS, SourceInfo("amp", tuple(NAMES), RATE)))
        for start in range(0, length, 100):
            file.write(
                xdf.eeg_chunk(eeg[:, start : start + 100], times[start : start + 100] + random.exponential(0.002))
            )
        file.writelines(xdf.event_chunk(times[at], f"{codes[at]:.0f}") for at in onsets)
    return [folder / name for name in ("a.bdf", "a.vhdr", "a_raw.fif", "a.xdf", "a.csv", "a.npy")]


def cost(path):
    """CPU seconds, and peak megabytes."""
    told = {"axes": ("channels", "samples"), "rate": RATE} if path.suffix == ".npy" else {}
    request = ImportRequest(path, load_layout("keypad12"), flicker=1.0, **told)

    def run():
        done = import_path(Library(path.parent / "library"), request, Settings(), lambda sentence: None)
        assert done.imported[0].trials == TRIALS

    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    start = time.process_time()
    run()
    return time.process_time() - start, peak


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=120, help="Length of the shorter files.")
    seconds, costs = parser.parse_args().seconds, {}
    # The first round only loads the readers.
    for length in (60, seconds, 10 * seconds):
        with tempfile.TemporaryDirectory() as folder:
            for path in write_files(Path(folder), length):
                costs.setdefault(path.suffix, []).append(cost(path))
    print(f"The longer file's samples take {10 * seconds * RATE * len(NAMES) * 8 / 1e6:.0f} MB in double precision.")
    print("| Format | CPU s, short | CPU s, long | Ratio | MB, short | MB, long |\n|---|---|---|---|---|---|")
    for suffix, (_, (short, small), (long, large)) in costs.items():
        print(f"| `{suffix}` | {short:.2f} | {long:.2f} | {long / short:.1f} | {small:.0f} | {large:.0f} |")


if __name__ == "__main__":
    main()
