"""`air-sat reproduce`."""

from argparse import Namespace

from air_sat_cli.papers import archibald, krozel, league, mechqrane, yang
from air_sat_cli.papers.budget import Budget
from air_sat_cli.study.runner import run_study
from air_sat_core.common.errors import InputError

_PAPERS = {"archibald": archibald, "krozel": krozel, "mechqrane": mechqrane, "yang": yang, "league": league}


def execute(given: Namespace) -> int:
    asked = [name.lower() for name in given.papers]
    if unknown := [name for name in asked if name not in _PAPERS]:
        raise InputError(f"{unknown[0]}: no such paper; choose from {', '.join(_PAPERS)}")
    if given.seeds is not None and given.seeds < 2:
        raise InputError(f"--seeds: the claims need intervals, and so 2 seeds or more, not {given.seeds}")
    budget = Budget(given.quick, given.seeds)
    names = [name for name in _PAPERS if name in asked or not asked]
    experiments = [experiment for name in names for experiment in _PAPERS[name].experiments(budget)]
    name = "-".join(["reproduce", *(names if asked else ()), *["quick"] * given.quick])
    return run_study(f"air-sat reproduce, {_size(budget)}", name, experiments, given)


def _size(budget: Budget) -> str:
    if budget.quick:
        return "REDUCED by --quick: a first look, too small to judge a paper by"
    return f"REDUCED to at most {budget.most_seeds} seeds" if budget.most_seeds else "at full size"
