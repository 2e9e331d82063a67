"""An experiment is some cases, and a function that makes outputs of their figures."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from air_sat_cli.study.cases import Case, Outcome, Trial
from air_sat_cli.study.measuring import Figures
from air_sat_cli.study.outputs import Output

Label = TypeVar("Label")
Runs: TypeAlias = Mapping[Label, list[Figures]]
"""The figures of each case's finished runs, in order of seed."""


class Findings(NamedTuple):
    title: str
    method: str
    outputs: list[Output]
    outcomes: dict[Trial, Outcome | None]


@dataclass(frozen=True)
class Experiment(Generic[Label]):
    title: str
    method: str
    cases: Mapping[Label, Case]
    present: Callable[[Runs[Label]], Iterable[Output]]
    needs_every_run: bool = True
    """A verdict on only the runs that happened to finish would mislead."""

    @property
    def trials(self) -> list[Trial]:
        return [trial for case in self.cases.values() for trial in case.trials]

    def findings(self, outcomes: Mapping[str, Outcome]) -> Findings:
        ours = {trial: outcomes.get(trial.key) for trial in self.trials}
        runs = {
            label: [outcome.figures for trial in case.trials if (outcome := ours[trial]) and outcome.figures]
            for label, case in self.cases.items()
        }
        missing = len(ours) - sum(map(len, runs.values()))
        method = self.method + f" INCOMPLETE: {missing:,} of {len(ours):,} runs are missing." * bool(missing)
        return Findings(self.title, method, [] if missing and self.needs_every_run else [*self.present(runs)], ours)


def status_of(outcome: Outcome | None) -> str:
    return "not_flown" if outcome is None else "failed" if outcome.error else "complete"
