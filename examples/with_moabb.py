"""The speller's classifier in MOABB's evaluation, on epochs files of your own. It needs `pip install moabb`.

speller simulate cohort cohort --people 1 --blocks 3 --layout keypad12
python examples/with_moabb.py cohort
"""

import argparse
import tempfile
from pathlib import Path

import mne
import numpy as np
from moabb.datasets.base import BaseDataset
from moabb.evaluations import WithinSessionEvaluation
from moabb.paradigms import SSVEP
from sklearn.pipeline import make_pipeline

from ssvep_speller import SSVEPClassifier, load_epochs

SECONDS = 0.8


class EpochsFiles(BaseDataset):
    """Each file is a subject, and each target an event that is named after its frequency."""

    def __init__(self, files):
        self.files = files
        events = {f"{hz:g}": label + 1 for label, hz in enumerate(load_epochs(files[0]).frequencies)}
        super().__init__(list(range(1, len(files) + 1)), 1, events, "EpochsFiles", [0, SECONDS], "ssvep")

    def data_path(self, subject, path=None, force_update=False, update_path=None, verbose=None):
        return [self.files[subject - 1]]

    def _get_single_subject_data(self, subject):
        # MOABB cuts its own trials from continuous data, so these are laid end to end.
        epochs = load_epochs(self.files[subject - 1])
        info = mne.create_info(list(epochs.channels), epochs.sampling_rate, "eeg")
        raw = mne.io.RawArray(np.hstack(epochs.eeg) * 1e-6, info)
        onsets = (np.arange(len(epochs)) * epochs.eeg.shape[2] + epochs.onset) / epochs.sampling_rate
        raw.set_annotations(mne.Annotations(onsets, 0, [f"{hz:g}" for hz in epochs.frequencies[epochs.labels]]))
        return {"0": {"0": raw}}


parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("folder", help="epochs files of one layout, with three blocks or more")
dataset = EpochsFiles(sorted(Path(parser.parse_args().folder).glob("*.npz")))

mne.set_log_level("error")
# The classifier reads the rate and the channels from MNE's epochs. But MOABB renames their events after the codes, and
# numbers the classes in the order of the sorted names, so the frequencies must be given in that order.
frequencies = [float(name) for name in sorted(dataset.event_id)]
pipelines = {name: make_pipeline(SSVEPClassifier(name, frequencies=frequencies)) for name in ("fbcca", "ecca")}
with tempfile.TemporaryDirectory() as scratch:
    paradigm = SSVEP(fmin=6, fmax=90, n_classes=len(dataset.event_id))
    evaluation = WithinSessionEvaluation(
        paradigm, [dataset], random_state=0, hdf5_path=scratch, return_epochs=True, n_splits=3
    )
    results = evaluation.process(pipelines)
for method, score in results.groupby("pipeline")["score"].mean().items():
    print(f"{method}: {score:.0%}")
