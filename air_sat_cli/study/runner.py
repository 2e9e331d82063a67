"""A study from start to end: fly what is not saved yet, then write and show what was found."""

import contextlib
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from air_sat_cli.study.cases import Outcome, Trial, digest
from air_sat_cli.study.cluster import connected
from air_sat_cli.study.experiments import Experiment, status_of
from air_sat_cli.study.folder import MANIFEST, PAGE, Folder, opened
from air_sat_cli.study.pool import Batches, fly_here
from air_sat_cli.study.publishing import publish, show_summary
from air_sat_cli.terminal.console import deferred_interrupts, progress_bar, say, stderr, stdout
from air_sat_cli.terminal.exit_status import FAILED, INTERRUPTED
from air_sat_core.common.errors import InputError
from air_sat_core.files.notes import printable
from air_sat_core.files.text import user_path
from air_sat_core.results.figures import counted
from air_sat_core.results.folder import folder_stem, is_read_whole

MAX_JOBS = 1_024

_LOG_EVERY_S = 10.0
_FAILURES_SHOWN, _FAILURES_KEPT = 10, 100


def run_study(title: str, name: str, experiments: Sequence[Experiment[Any]], given: Namespace) -> int:
    """`given` has the flags that every study has. Returns the exit status."""
    if given.jobs is not None and not 1 <= given.jobs <= MAX_JOBS:
        raise InputError(f"--jobs: must be from 1 to {MAX_JOBS:,}, not {given.jobs}")
    if given.keep_saved and not given.out:
        raise InputError("--keep-saved: name the folder of the saved runs with --out")
    trials = _trials(experiments)
    for note in dict.fromkeys(note for one in experiments for case in one.cases.values() for note in case.setup.notes):
        say(note)
    # Named for its runs, so that the same command finds it again.
    mark = digest(sorted([trial.key, *trial.case.fingerprint.values()] for trial in trials))[:8]
    path = user_path(given.out) if given.out else Path("results", f"{folder_stem(name)}-{mark}")
    _spare_the_scenario(path, trials[0].case.setup.source)
    place = contextlib.nullcontext(fly_here) if given.scheduler is None else connected(given.scheduler)
    with place as fly, opened(path, given.overwrite, given.keep_saved) as folder:
        outcomes = folder.saved(trials)
        folder.begin(_manifest("unfinished", given, trials, outcomes))
        say(f"{counted(len(trials), 'run')} for {path}{f'; {len(outcomes):,} already saved' * bool(outcomes)}.")
        waiting = [trial for trial in trials if trial.key not in outcomes]
        with contextlib.closing(fly(waiting, given.jobs)) as batches:
            _collect(batches, len(trials), folder, outcomes)
        counts = Counter(status_of(outcomes.get(trial.key)) for trial in trials)
        status = "interrupted" if counts["not_flown"] else "failed" if counts["failed"] else "complete"
        tally = ", ".join(f"{count:,} {status.replace('_', ' ')}" for status, count in sorted(counts.items()))
        if outdated := sum(outcome.is_outdated for outcome in outcomes.values()):
            tally += f"; {outdated:,} saved before the code or the scenario's file changed"
        findings = [experiment.findings(outcomes) for experiment in experiments]
        files = publish(title, f"Runs: {tally}.", findings)
        folder.finish(_manifest(status, given, trials, outcomes), files)
    show_summary(findings)
    stdout.print(printable(title), style="bold", soft_wrap=True)
    stdout.print(f"Runs: {tally}. Results are in {path}\nTo read them, open {path / PAGE}", soft_wrap=True)
    if status != "complete":
        causes = f" {path / MANIFEST} has the tracebacks." * bool(counts["failed"])
        say(f"The study is incomplete. The same command flies what is missing.{causes}", "bold yellow")
    return {"complete": 0, "failed": FAILED, "interrupted": INTERRUPTED}[status]


def _trials(experiments: Sequence[Experiment[Any]]) -> list[Trial]:
    """Each once, and seed by seed, so that a study that is cut short has a like sample of every case."""
    unique = {trial.key: trial for experiment in experiments for trial in experiment.trials}
    return sorted(unique.values(), key=lambda trial: trial.seed)


def _spare_the_scenario(folder: Path, source: str) -> None:
    file = user_path(source).resolve()
    if (file.parent == folder.resolve() and file.suffix in (".csv", ".json")) or is_read_whole(folder, source):
        raise InputError(f"{folder}: the results could replace the scenario {source}; choose another folder")


def _collect(batches: Batches, total: int, folder: Folder, outcomes: dict[str, Outcome]) -> None:
    failed, log_s = 0, time.monotonic() + _LOG_EVERY_S
    with deferred_interrupts(insist_after_s=1.0) as interrupts, progress_bar(f"of {total:,} runs") as show_progress:
        for batch in batches:
            for trial, outcome in batch:
                outcomes[trial.key] = outcome
                if outcome.figures is not None:
                    folder.save(trial, outcome.figures)
                elif (failed := failed + 1) <= _FAILURES_SHOWN:
                    say(printable(f"Failed: {trial}: {outcome.error}"), "yellow")
                show_progress(len(outcomes), total, f"{failed:,} failed" if failed else "")
            if interrupts:
                return
            if not stderr.is_terminal and time.monotonic() > log_s:
                log_s += _LOG_EVERY_S
                say(f"{len(outcomes):,} of {total:,} runs")


def _manifest(
    status: str, given: Namespace, trials: Sequence[Trial], outcomes: Mapping[str, Outcome]
) -> dict[str, Any]:
    failures = [
        {"run": str(trial), "error": outcome.error, "traceback": outcome.traceback}
        for trial in trials
        if (outcome := outcomes.get(trial.key)) and outcome.error
    ]
    return {
        "status": status,
        "arguments": given.arguments,
        "runs": len(trials),
        "complete": len(outcomes) - len(failures),
        "failed": len(failures),
        "failures": failures[:_FAILURES_KEPT],
    }
