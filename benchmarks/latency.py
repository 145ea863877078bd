"""From a window's last sample to its decision, through real LSL, the real worker process and its pipe.

This process plays both amplifier and renderer, so one clock times both ends. The time starts when the sample is
pushed, and so includes LSL's transport. A round trip that decodes nothing is timed in the same run, for scale.
"""

import os
import sys
import tempfile
import uuid
from bisect import bisect_left
from pathlib import Path

from ssvep_speller.config.address import parse_source

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np

from ssvep_speller.acquisition.simulation.amplifiers.lsl_outlet import EegOutlet
from ssvep_speller.acquisition.simulation.amplifiers.virtual import VirtualAmplifier
from ssvep_speller.acquisition.simulation.eeg.person import Person
from ssvep_speller.acquisition.simulation.generator import SimulatedParticipant
from ssvep_speller.acquisition.sources.interface import SourceInfo
from ssvep_speller.app.live.logic.machine import SessionMachine, SessionPlan
from ssvep_speller.app.live.messages import TrialOutcome, WorkerConfig, WorkerStarted
from ssvep_speller.app.live.setup.preparation import prepare_run
from ssvep_speller.app.live.worker.link import start_worker
from ssvep_speller.config.protocol import Protocol
from ssvep_speller.config.settings import Settings
from ssvep_speller.core import lsl
from ssvep_speller.library.folder import Library
from ssvep_speller.stimulus.markers import MarkerOutlet

RATE = 60


def measure(library, blocks):
    changes = {
        "headset.source": "simulated",
        "preset": "quick",
        "timing": {"rest": 0, "feedback": 0, "gaze_shift": 0.3},
    }
    protocol = Protocol(name="latency", steps=[{"task": "calibration"}, {"task": "copy", "blocks": blocks}])
    run = prepare_run(protocol, Settings().changed(changes), library, resume=False)
    session = library.create("copy", run.settings, run.layout)
    participant = SimulatedParticipant(Person(run.settings.simulation), run.layout)
    name = uuid.uuid4().hex
    outlet, markers = EegOutlet(SourceInfo(name, participant.channels, 250.0, "simulated")), MarkerOutlet()
    config = WorkerConfig(
        settings=run.settings,
        source=parse_source(f"lsl:{name}"),
        markers=markers.uid,
        library_folder=library.root,
        session_folder=session.folder,
        resumed=False,
        source_data=(),
        earlier_replay=(),
        requirements=run.requirements,
        console=False,
    )
    machine, amplifier = None, VirtualAmplifier(participant, lsl.now(), lambda cue: None)
    stamps, pushed, arrivals, messages = [], [], [], []
    with start_worker(config) as worker:
        now = lsl.now()
        while True:
            if machine:
                frame = machine.advance(now, 0, messages)
                for message in machine.take_outbox():
                    worker.send(message)
                if frame is None:
                    break
                if frame.marker:
                    markers.send(frame.marker, now + 1 / RATE)
                    amplifier.see(now + 1 / RATE, frame.marker)
            elif any(isinstance(message, WorkerStarted) for message in messages):
                machine = SessionMachine(SessionPlan(run.layout, run.blocks, None, warn=False), RATE)
            if chunk := amplifier.chunk(now):
                stamps.append(chunk.time)
                pushed.append(lsl.now())
                outlet.push(chunk)
            messages, now = [], max(now + 1 / RATE, lsl.now())
            while (left := now - lsl.now()) > 0:
                for message in worker.receive(left):
                    messages.append(message)
                    if isinstance(message, TrialOutcome) and not message.problem:
                        arrivals.append((message, lsl.now()))
    times = session.recording().times
    latencies = {True: [], False: []}
    for outcome, arrived in arrivals:
        last = times[outcome.onset_sample + outcome.samples - 1]
        latencies[outcome.decision is not None].append(arrived - pushed[bisect_left(stamps, last - 0.002)])
    return 1000 * np.array(latencies[True]), 1000 * np.array(latencies[False])


def main():
    with tempfile.TemporaryDirectory() as folder:
        decided, bare = measure(Library(Path(folder)), int(sys.argv[1]) if sys.argv[1:] else 5)
    print(
        f"{len(decided)} decisions: median {np.median(decided):.1f} ms, p99 {np.percentile(decided, 99):.1f} ms",
        end=" ",
    )
    print(f"(target: p99 under 10 ms), {np.median(decided) / np.median(bare):.1f} times a bare round trip")


if __name__ == "__main__":
    main()
