"""The inside of a worker process."""

import contextlib
import fcntl
import inspect
import pickle
import traceback
from collections.abc import Iterator
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path

from air_sat_cli.study.cases import Outcome, code_digest
from air_sat_core import Setup, prepare, run
from air_sat_core.common.interpreter import spare_the_collector

_warm: set[type] = set()


def serve(descriptor: int) -> None:
    """Answer each parcel and seed with an outcome, until the other end is closed."""
    spare_the_collector()
    with Connection(descriptor) as connection, contextlib.suppress(EOFError, ConnectionError):
        while True:
            connection.send(_perform(*connection.recv()))


def _perform(parcel: bytes, seed: int) -> Outcome:
    try:
        setup, measure, code = pickle.loads(parcel)
        if code_digest(setup.planner.planner_class, measure) != code:
            return Outcome(error="the worker's copy of air_sat or of the planner differs from this command's")
        _warm_up(setup)
        return Outcome(measure(replace(setup, seed=seed)))
    except (Exception, SystemExit) as error:  # Someone's planner can raise anything.
        return Outcome(error=f"{type(error).__name__}: {error}"[:500], traceback=traceback.format_exc()[-10_000:])


def _warm_up(setup: Setup) -> None:
    """Compile or load the kernels, so that no run's time includes that."""
    planner_class = setup.planner.planner_class
    if not _warm:
        with _after_the_first(__file__):
            run(prepare("two_aircraft", "none"))
    if planner_class not in _warm:
        with _after_the_first(inspect.getfile(planner_class)):
            setup.planner.warm_up(setup.rules)
    _warm.add(planner_class)


@contextlib.contextmanager
def _after_the_first(source: str) -> Iterator[None]:
    """The first worker of a host goes alone and fills the cache of kernels. Those that waited then read it together."""
    with Path(source).open("rb") as file:
        with contextlib.suppress(OSError):  # On a disk without locks, each compiles for itself.
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                fcntl.flock(file, fcntl.LOCK_SH)
        yield
