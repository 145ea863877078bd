"""Running jobs in processes on this computer, or on a Dask cluster. Results come in the order of the jobs."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from typing import TypeVar

from joblib import Parallel, cpu_count, delayed

from ssvep_speller.core.epochs import Epochs
from ssvep_speller.core.errors import InputError, SpellerError

Result = TypeVar("Result")
# What to call, and the indices of the recordings to call it with.
Job = tuple[Callable[..., Result], Sequence[int]]
_CONNECT_SECONDS = 10


def run_here(jobs: Sequence[Job[Result]], recordings: Sequence[Epochs], processes: int | None) -> Iterator[Result]:
    """Through joblib, whose processes share the recordings' memory. None is a process per core."""
    parallel = Parallel(max(1, min(processes or cpu_count(), len(jobs))), return_as="generator", batch_size=1)
    try:
        yield from parallel(delayed(work)(*(recordings[index] for index in indices)) for work, indices in jobs)
    except BrokenExecutor as error:
        raise SpellerError("A process was killed, most likely for want of memory. Lower --jobs.") from error


def run_on_cluster(jobs: Sequence[Job[Result]], recordings: Sequence[Epochs], scheduler: str) -> Iterator[Result]:
    """Each recording is sent once, however many jobs read it."""
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise SpellerError("--scheduler needs Dask. Install ssvep-speller with its extra `cluster`.") from error
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except ValueError as error:
        raise InputError(f"--scheduler {scheduler}: {error}. Write it as tcp://HOST:PORT.") from error
    except OSError as error:
        raise SpellerError(f"No Dask scheduler answers at {scheduler}. Start it, or check the address.") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError as error:
            raise SpellerError(f"The Dask scheduler at {scheduler} has no workers. Start some.") from error
        # joblib's own Dask backend would not do: given a cluster of one core, it runs the jobs here.
        try:
            sent = client.scatter(list(recordings), hash=False)
            futures = [client.submit(work, *(sent[index] for index in indices), pure=False) for work, indices in jobs]
            for future in futures:
                yield future.result()
        except (CancelledError, KilledWorker, ImportError, OSError) as error:
            raise SpellerError(
                f"The Dask cluster at {scheduler} lost a job ({error}). Check that its scheduler and workers are "
                "running, have enough memory, and have this version of ssvep-speller."
            ) from error
