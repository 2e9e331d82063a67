"""The names in the graph. A run's namespace is empty, or begins with a slash and does not end with one."""

import functools
import re
from collections.abc import Iterable

from air_sat_core.common.errors import InputError

FRAME = "airspace"
"""Metres east and north of the run's origin, and up from sea level."""

# Within the run's namespace.
CLOCK = "clock"
RUN = "run"
SKY = "sky"
FLEET = "fleet"
RECORDED = "recorded"
ADSB = "adsb"
SCORE = "score"
SCORE_DETAILS = "score/details"
EVENTS = "events"
SIGHTINGS = "sightings"
HEARTBEAT = "heartbeat"
DIAGNOSTICS = "diagnostics"
MARKERS = "display/markers"
POSES = "display/poses"
FOLLOW = "display/follow"
TF = "tf"
TF_STATIC = "tf_static"
# ROS's tools hide a name that has a part which begins with _.
STATE_BUNDLES = "_bundles/states"
TRAFFIC_BUNDLES = "_bundles/traffic"
COMMAND_BUNDLES = "_bundles/commands"

PAUSE = "airspace/pause"
STEP = "airspace/step"

EXTERNAL = "external"
"""In place of the process, for a planner that is not ours."""

# Within an aircraft's namespace.
STATE = "state"
OWNSHIP = "ownship"
TRAFFIC = "traffic"
COMMAND = "command"
REASONS = "reasons"
REASONS_DETAILS = "reasons/details"
WELL_CLEAR = "well_clear"
MOTION = "motion"
TARGETS = "targets"
TARGETS_DETAILS = "targets/details"
CAPABILITIES = "capabilities"
PLAN = "plan"
STATUS = "status"
ODOMETRY = "odom"
FIX = "fix"
RIG_ODOMETRY = "rig/odom"
RIG_VELOCITY = "rig/cmd_vel"
RIG_PATH = "rig/path"

_TOKEN = "[A-Za-z_][A-Za-z0-9_]*"
_NAME = f"/?{_TOKEN}(?:/{_TOKEN})*"
_OF_AN_AIRCRAFT = re.compile(r"/aircraft/[^/]+$")
_LONGEST_NAMESPACE = 100
"""Of the 247 characters that ROS allows a topic."""


def token_of(flight_id: str) -> str:
    """The id itself if ROS allows it in a name. Otherwise `id_` and the id, with each odd byte as `_xx`."""
    if re.fullmatch(r"(?!id_)[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", flight_id):
        return flight_id
    return "id_" + re.sub(rb"[^A-Za-z0-9]", lambda odd: b"_%02x" % odd[0][0], flight_id.encode()).decode()


@functools.lru_cache(maxsize=4_096)
def namespace_of(flight_id: str, run_namespace: str = "") -> str:
    return f"{run_namespace}/aircraft/{token_of(flight_id)}"


def bundle_of(adsb_topic: str) -> str:
    """It follows a remapping of /adsb, so it joins a host to a radio only where /adsb does."""
    return f"{adsb_topic}/_bundle"


def is_bundle(topic: str) -> bool:
    return "/_bundle" in topic


def body_frame_of(flight_id: str) -> str:
    return f"{FRAME}/{token_of(flight_id)}"


def run_namespace_of(node_namespace: str) -> str:
    """A node is in its run's namespace, or in that of one of the run's aircraft."""
    return _OF_AN_AIRCRAFT.sub("", node_namespace).rstrip("/")


def is_of_an_aircraft(node_name: str, namespace: str) -> bool:
    """Whether a node is a transponder or a planner."""
    return node_name in ("aircraft", "planner") and "/aircraft/" in namespace


def process_of(node_name: str, namespace: str) -> str:
    """A process is named after its main node, within the run: `radio`, or `aircraft/AC001/planner`."""
    return f"{namespace.removeprefix(run_namespace_of(namespace))}/{node_name}".strip("/")


def read_namespace(text: str, place: str) -> str:
    """A run's namespace from what a user types: `sky1`, `/sky1/` or nothing."""
    namespace = f"/{text.strip().strip('/')}".rstrip("/")
    if not re.fullmatch(f"(/{_TOKEN})*", namespace) or len(namespace) > _LONGEST_NAMESPACE:
        raise InputError(
            f"{place}: {text[:60]!r} is not a ROS namespace: at most {_LONGEST_NAMESPACE} letters, digits and _, "
            "with no digit first, and / between its parts"
        )
    if _OF_AN_AIRCRAFT.search(namespace):
        raise InputError(f"{place}: {namespace} would be taken for that of an aircraft; choose another")
    return namespace


def read_rule(text: str, place: str) -> tuple[str, str]:
    """A remapping rule for a topic or a service."""
    if not (rule := re.fullmatch(f"({_NAME}):=({_NAME})", text.strip())) or "__" in text:
        raise InputError(f"{place}: {text[:60]!r} is not FROM:=TO with two ROS names, such as /adsb:=/my_adsb")
    return rule[1], rule[2]


def absolute_rules(rules: Iterable[tuple[str, str]], run_namespace: str) -> list[tuple[str, str]]:
    """Remapping rules whose relative names lie in the run's namespace, so they mean the same to an aircraft's nodes."""

    def absolute(name: str) -> str:
        return f"{run_namespace}/{name}" if re.fullmatch(_NAME, name) and name[0] != "/" else name

    return [(old, new) if "__" in old else (absolute(old), absolute(new)) for old, new in rules]
