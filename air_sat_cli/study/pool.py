"""Worker processes on this host. Each flies one run at a time, so a death is laid at the right run's door."""

import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Generator, Sequence
from multiprocessing.connection import wait
from typing import TypeAlias

from air_sat_cli.study.cases import Outcome, Trial
from air_sat_nodes.bringup.children import detach

Batches: TypeAlias = Generator[list[tuple[Trial, Outcome]], None, None]
"""The trials that have ended since the last batch. One comes at least each `POLL_S`, if only an empty one.
Closing it stops the rest."""

POLL_S = 0.2

_SERVE = "import sys; sys.path[:] = sys.argv[2:]; from air_sat_cli.study.worker import serve; serve(int(sys.argv[1]))"
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Worker:
    """A process that ends with us, however we end."""

    def __init__(self) -> None:
        self.connection, theirs = multiprocessing.Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-u", "-c", _SERVE, str(theirs.fileno()), *sys.path],
                env=_ONE_THREAD | dict(os.environ),
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                preexec_fn=detach,
            )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def begin(self, parcel: bytes, seed: int) -> None:
        with contextlib.suppress(ConnectionError):  # It has died, as `outcome` will say.
            self.connection.send((parcel, seed))

    def outcome(self) -> Outcome:
        """Waits for it."""
        try:
            return self.connection.recv()
        except (EOFError, ConnectionError):
            status = self._process.wait()
            cause = f"{signal.strsignal(-status)} (signal {-status})" if status < 0 else f"exit status {status}"
            return Outcome(error=f"its worker process died: {cause}")

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def fly_here(trials: Sequence[Trial], jobs: int | None) -> Batches:
    waiting, busy = deque(trials), dict[Worker, Trial]()

    def employ(worker: Worker) -> None:
        busy[worker] = trial = waiting.popleft()
        worker.begin(trial.case.parcel, trial.seed)

    try:
        for worker in [Worker() for _ in range(min(jobs or cores(), len(trials)))]:
            employ(worker)
        while busy:
            ready = wait([worker.connection for worker in busy], POLL_S)
            ended = {worker: worker.outcome() for worker in busy if worker.connection in ready}
            yield [(busy[worker], outcome) for worker, outcome in ended.items()]
            for worker in ended:
                del busy[worker]
                if waiting:
                    employ(worker if worker.is_alive else Worker())
                else:
                    worker.kill()
    finally:
        for worker in busy:
            worker.kill()
