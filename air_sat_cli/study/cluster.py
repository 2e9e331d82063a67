"""Runs on a Dask cluster.

Each thread of a Dask worker keeps a worker process of ours. A run that crashes then takes no Dask worker with it,
and kernels, which hold Python's lock, stall neither the other threads nor the heartbeat.
"""

import contextlib
import functools
import itertools
import logging
import queue
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from air_sat_cli.study.cases import Outcome, Trial
from air_sat_cli.study.pool import POLL_S, Batches, Worker
from air_sat_cli.terminal.console import say
from air_sat_core.common.errors import InputError

_CONNECT_S = 5.0
_MOST_SUBMITTED = 1_000

_workers: dict[int, tuple[str, Worker]] = {}
"""On a Dask worker: the study that each thread last served, and its process."""


@contextlib.contextmanager
def connected(address: str) -> Iterator[Callable[[Sequence[Trial], int | None], Batches]]:
    """Yields the cluster's counterpart of `fly_here`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; in the air_sat folder: pip install ".[dask]"') from None
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("--scheduler: the address is empty; give one such as tcp://127.0.0.1:8786")
    for name in ("distributed", "distributed.client"):  # What matters is reported once, and by us.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler can be reached there: {error}") from None
    with client:
        if not client.nthreads():  # type: ignore[no-untyped-call]
            say(f"The scheduler at {address} has no workers yet. Waiting for one.")
        yield functools.partial(_fly_there, client)


def _fly_there(client: Any, trials: Sequence[Trial], jobs: int | None) -> Batches:
    study, waiting = uuid.uuid4().hex, iter(trials)
    submitted: dict[Any, Trial] = {}
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        while True:
            for trial in itertools.islice(waiting, (jobs or _MOST_SUBMITTED) - len(submitted)):
                future = client.submit(_perform, study, trial.case.parcel, trial.seed, key=f"run-{study}-{trial.key}")
                submitted[future] = trial
                future.add_done_callback(ended.put)
            if not submitted:
                return
            try:
                future = ended.get(timeout=POLL_S)
            except queue.Empty:
                yield []
            else:
                yield [(submitted.pop(future), _outcome(future))]
    finally:
        if client.status == "running":
            with contextlib.suppress(OSError):
                client.cancel(list(submitted))
                client.run(_dismiss, study, on_error="ignore")


def _outcome(future: Any) -> Outcome:
    try:
        return future.result()
    except CancelledError:
        raise ConnectionError("the Dask scheduler was lost, or has cancelled the runs") from None
    except Exception as error:  # Such as too many deaths of Dask workers, or one that lacks air_sat.
        return Outcome(error=f"Dask: {type(error).__name__}: {error}"[:500])


def _perform(study: str, parcel: bytes, seed: int) -> Outcome:
    last_study, worker = _workers.get(threading.get_ident(), ("", None))
    if worker and last_study != study:  # It may have imported an older planner.
        worker.kill()
    if not worker or not worker.is_alive:
        worker = Worker()
    _workers[threading.get_ident()] = study, worker
    worker.begin(parcel, seed)
    return worker.outcome()


def _dismiss(study: str) -> None:
    for served, worker in list(_workers.values()):
        if served == study:
            worker.kill()
