"""Parses the command line. Everything slow is imported after that, so that help comes at once."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from air_sat_cli.terminal.exit_status import BAD_INPUT, FAILED, INTERRUPTED
from air_sat_core import InputError, __version__
from air_sat_core.common.interpreter import spare_the_collector
from air_sat_core.common.libraries import check_libraries

_EXAMPLES = """examples:
  air-sat run choke_point --set aircraft=32 --planner satisficing-full
  air-sat run random_flights --set link.loss=0.3 --seed 7 --out lossy
  air-sat launch recording.csv.gz --rate max
  air-sat report results/*
  air-sat sweep random_flights --planner myopic,satisficing-intent --set link.loss=0,0.3,0.6
  air-sat risk cor_v1.txt --planner mvp,satisficing-intent --encounters 10000
  air-sat reproduce --quick
  air-sat import crossing.scn --out crossing.yaml
  air-sat assess encounter.daa --out alerts.jsonl
  air-sat list choke_point

exit status: 0 done, 1 failed, 2 bad input, 130 interrupted (partial results are kept)"""


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal that lacks a letter must not lose the result.
    words = list(sys.argv[1:] if arguments is None else arguments)
    given = _parser().parse_args(words, argparse.Namespace(arguments=words))
    spare_the_collector()
    try:
        check_libraries(live=given.verb == "launch")
        module = f"{given.verb}_" if given.verb in ("import", "list") else given.verb  # Python has those names.
        return importlib.import_module(f"air_sat_cli.commands.{module}").execute(given)
    except InputError as error:
        print(f"air-sat: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # As in `air-sat list | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(f"air-sat: {error}", file=sys.stderr)
        return FAILED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="air-sat",
        description="Aircraft that keep themselves apart. Research software, not certified avionics.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"air-sat {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        # No abbreviated flags: a later flag could make one ambiguous, and break a script.
        added = commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.", allow_abbrev=False)
        added.set_defaults(verb=name)
        return added

    _add_run_arguments(command("run", "fly a scenario in one process, as fast as it goes"))
    launch = command("launch", "fly a scenario live, as a graph of ROS 2 nodes")
    _add_run_arguments(launch, scenario="?")
    _add_live_arguments(launch)
    launch.set_defaults(seed=None)  # So that a parameter file can give it.
    _add_import_arguments(command("import", "write another program's scenario or a recording as YAML"))
    listing = command("list", "show the scenarios and planners, or the settings of one")
    listing.add_argument("name", nargs="?", metavar="NAME", help="a scenario, a planner, a bridge, or risk")
    _add_report_arguments(command("report", "write the report of a result folder, or compare several"))
    _add_assess_arguments(command("assess", "give DO-365 alerts and bands for a file or a result folder"))
    _add_sweep_arguments(command("sweep", "fly planners x settings x seeds on the same traffic"))
    _add_risk_arguments(command("risk", "measure planners' risk ratios on an encounter model or on recorded tracks"))
    _add_reproduce_arguments(command("reproduce", "fly the papers' experiments, and a league table"))
    return parser


def _add_run_arguments(parser: argparse.ArgumentParser, scenario: str | None = None) -> None:
    add = parser.add_argument
    _add_scenario(parser, scenario)
    add("--planner", metavar="NAME", help="a name from 'air-sat list', or module:Class")
    _add_settings(parser, "change a setting of the scenario, or with planner.KEY of the planner")
    add("--seed", type=int, default=0, metavar="N", help="fixes the traffic and the radio (default: 0)")
    add("--out", metavar="DIR", help="the result folder (default: a new one under results/)")
    add("--overwrite", action="store_true", help="replace the results that are already in DIR")
    add(
        "--no-tracks",
        dest="tracks",
        action="store_false",
        help="do not write tracks.csv, nor the report that is made of it",
    )


def _add_scenario(parser: argparse.ArgumentParser, nargs: str | None = None) -> None:
    text = "a built-in name, a YAML file, or any file that 'air-sat import' reads"
    parser.add_argument(
        "scenario", nargs=nargs, metavar="SCENARIO", help=text + "; may be left out with --autopilot" * bool(nargs)
    )


def _add_settings(parser: argparse.ArgumentParser, text: str) -> None:
    parser.add_argument(
        "--set", dest="settings", action="append", default=[], metavar="KEY=VALUE", help=f"{text}; may be repeated"
    )


def _add_import_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="tracks, a mission, zones, or a BlueSky or DAIDALUS file; or a folder or archive")
    add("more", metavar="FILE", nargs="*", help="more of them, for the same sky")
    add("--out", metavar="FILE.yaml", help="the file to write (default: FILE's name with .yaml, in this folder)")
    add("--overwrite", action="store_true", help="replace that file if it exists")
    _add_settings(parser, "change a key from 'air-sat list FILE'")


def _add_assess_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a DAIDALUS encounter (.daa, .xyz), JSON lines, or a result folder")
    add("--out", metavar="FILE", help="the JSON lines to write (default: standard output)")
    add("--overwrite", action="store_true", help="replace that file even if it is not an earlier assessment")
    add(
        "--volume",
        metavar="NAME",
        help="do365, do365-terminal, do365-noncooperative, astm-f3442, nmac or minima (default: the run's, or do365)",
    )
    add("--own", metavar="ID", help="the ownship (default: a DAIDALUS file's first aircraft, or each of a run's)")


def _add_live_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("live").add_argument
    add("--rate", metavar="FACTOR|max", help="simulated seconds per second; max is lockstep (default: 1)")
    add("--view", choices=["rviz", "web", "none"], help="what shows the run (default: rviz if installed, else web)")
    add("--port", metavar="N", help="of the web view, on 127.0.0.1 (default: the first free one from 8470)")
    add("--record", action="store_true", help="write every topic to a rosbag2 in DIR/bag")
    add(
        "--planner-hosts",
        metavar="N|each",
        help="processes that share the planners; each: every aircraft's nodes run alone (default: 2)",
    )
    add(
        "--external",
        action="append",
        metavar="ID[:planner|:both]",
        help="hand this flight's motion, its planner or both to an outside node; may be repeated",
    )
    add(
        "--bridge",
        dest="bridges",
        action="append",
        metavar="'KIND KEY=VALUE...'",
        help="also start jsbsim, mavlink, gdl90, feed or sbs_server; 'air-sat list KIND' has the keys; may be repeated",
    )
    add(
        "--autopilot",
        dest="autopilots",
        action="append",
        metavar="'ID KEY=VALUE...'",
        help="fly a real MAVLink vehicle as this flight; 'air-sat list mavlink' has the keys; may be repeated",
    )
    add("--paused", action="store_true", help="start paused; /airspace/pause and /airspace/step go on")
    add("--timeout-s", metavar="SECONDS", help="how long lockstep waits for a command or a rig (default: 20)")
    add("--namespace", default="", metavar="NAME", help="of every node and topic, so that runs can share a domain")
    add("--params-file", default="", metavar="FILE", help="a ROS 2 parameter file; flags win over it")
    add("--remap", dest="remappings", action="append", default=[], metavar="FROM:=TO", help="may be repeated")
    add("--discovery", choices=["localhost", "subnet"], help="subnet lets other hosts join (default: localhost)")


def _add_sweep_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _add_scenario(parser)
    _add_grid_arguments(parser)
    add("--seeds", type=int, default=10, metavar="N", help="how many seeds each combination flies (default: 10)")
    add("--seed", type=int, default=0, metavar="N", help="the first of them (default: 0)")
    _add_study_arguments(parser)


def _add_grid_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--planner", dest="planners", action="append", metavar="NAME,...", help="as for run; may be repeated"
    )
    _add_settings(parser, 'as for run, or KEY=A,B,C to fly each value; "A,B" in double quotes is one value')


def _add_risk_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help="an MIT Lincoln Laboratory encounter model, or a recording")
    _add_grid_arguments(parser)
    add("--encounters", type=int, default=1_000, metavar="N", help="how many each combination flies (default: 1000)")
    add("--seed", type=int, default=0, metavar="N", help="another gives other encounters (default: 0)")
    _add_study_arguments(parser)
    parser.epilog = "'air-sat list risk' has the keys that --set takes."


def _add_reproduce_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("papers", nargs="*", metavar="PAPER", help="archibald, krozel, mechqrane, yang or league (default: all)")
    add("--quick", action="store_true", help="fewer, smaller and shorter runs than the papers'")
    add("--seeds", type=int, metavar="N", help="at most this many, from 2 up (default: as many as each paper had)")
    _add_study_arguments(parser)


def _add_study_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", metavar="DIR", help="runs that are saved there are not flown again (default: one under results/)")
    either = parser.add_mutually_exclusive_group().add_argument
    either("--overwrite", action="store_true", help="replace saved runs whose scenario or code has changed since")
    either("--keep-saved", action="store_true", help="use such runs as they are, as after an upgrade")
    add("--jobs", type=int, metavar="N", help="runs at once (default: one a core, or all that the cluster takes)")
    add("--scheduler", metavar="ADDRESS", help="fly on the Dask cluster of this scheduler, such as tcp://HOST:8786")


def _add_report_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="+", metavar="DIR", help="the results of a run")
    add(
        "--out",
        metavar="FILE.html",
        help="the page, with FILE.png beside it (default: in DIR; for several, comparison.html)",
    )
    add("--overwrite", action="store_true", help="replace files that air_sat did not make")
