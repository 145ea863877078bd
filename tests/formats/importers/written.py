"""Recordings whose first channel counts samples, so that every cut can be read off."""

import struct
from datetime import date, time

import edfio
import mne
import numpy as np

RATE, LENGTH = 250, 2500
SIGNALS = np.array([np.arange(LENGTH), np.arange(LENGTH) % 7], float)
NOISE = np.random.default_rng(0).normal(0, 20, (2, LENGTH)).round(3)
EVENTS = [(100, 3), (350, 12), (500, 99), (601, 3), (850, 1)]
ONSETS, LABELS = [100, 350, 601, 850], [2, 11, 2, 0]


def check(epochs, onsets=ONSETS, seconds=249 / RATE + 0.14):
    assert (epochs.channels, epochs.sampling_rate, epochs.onset) == (("Oz", "O1"), RATE, 75)
    assert epochs.labels.tolist() == LABELS
    assert epochs.blocks.tolist() == [0, 0, 1, 0]
    for trial, onset in zip(epochs.eeg, onsets, strict=True):
        np.testing.assert_allclose(trial, SIGNALS[:, onset - 75 : onset + round(seconds * RATE)], atol=0.05)


def trigger_channel(idle=0, hold=1):
    values = np.full(LENGTH, float(idle))
    for at, code in EVENTS:
        values[at : at + hold] += code
    return values


def write_edf(path, events=EVENTS, text="{}", signals=SIGNALS, unit="uV", extra=(), start=0):
    whole, one = (edfio.Bdf, edfio.BdfSignal) if path.suffix.lower() == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    whole(
        [
            one(values, RATE, label=label, physical_dimension=unit)
            for label, values in zip(("Oz", "O1"), signals, strict=False)
        ]
        + list(extra),
        patient=edfio.Patient(name="Ada_Example", birthdate=date(1951, 5, 2)),
        starttime=time(9, 0, start),
        annotations=[edfio.EdfAnnotation(at / RATE, None, text.format(code)) for at, code in events]
        + [edfio.EdfAnnotation(0.1, None, "Ada blinked")],
    ).write(path)
    return path


def write_fif(path, events=EVENTS, **stim):
    info = mne.create_info(["Oz", "O1", "VEOG", *stim], RATE, ["eeg", "eeg", "eog"] + ["stim"] * len(stim))
    info["subject_info"] = {"first_name": "Ada", "birthday": date(1951, 5, 2)}
    data = np.vstack([SIGNALS * 1e-6, np.zeros(LENGTH), *stim.values()])
    raw = mne.io.RawArray(data, info, first_samp=4321, verbose="error")
    raw.set_annotations(mne.Annotations([at / RATE for at, _ in events], 0, [str(code) for _, code in events]))
    raw.save(path, verbose="error")
    return path


def write_xdf(path, *streams):
    """Each stream is (name, type, rate, description, times, rows), and rows of one string are markers."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    data = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, kind, rate, description, times, rows) in enumerate(streams):
        text = isinstance(rows[0], str)
        values = [
            b"\4" + struct.pack("<I", len(row)) + row.encode() if text else np.float32(row).tobytes() for row in rows
        ]
        header = (
            f"<info><name>{name}</name><type>{kind}</type><channel_count>{1 if text else len(rows[0])}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><channel_format>{'string' if text else 'float32'}</channel_format>"
            f"<desc>{description}</desc></info>"
        )
        samples = b"".join(struct.pack("<Bd", 8, stamp) + value for stamp, value in zip(times, values, strict=True))
        stream = struct.pack("<I", number)
        data += chunk(2, stream + header.encode()) + chunk(3, stream + struct.pack("<BI", 4, len(rows)) + samples)
        data += chunk(4, stream + bytes(16))
    path.write_bytes(data)
    return path


def eeg_stream(name="amp", keep=slice(None), trigger=None):
    labels, rows = ["Oz", "O1"], SIGNALS / 1000
    if trigger is not None:
        labels, rows = [*labels, "TRG"], np.vstack([rows, trigger])
    channels = "".join(f"<channel><label>{label}</label><unit>mV</unit></channel>" for label in labels)
    times = 50 + np.arange(LENGTH) / RATE + np.random.default_rng(0).uniform(-0.004, 0.004, LENGTH)
    return name, "EEG", RATE, f"<subject>Ada</subject><channels>{channels}</channels>", times[keep], rows.T[keep]


def markers(events, name="codes"):
    return name, "Markers", 0, "", [50 + at / RATE for at, _ in events], [str(text) for _, text in events]
