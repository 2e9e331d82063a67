"""One vehicle on a link: which autopilot it has, and its limits, mission and fence as they were last read."""

import math
from collections.abc import Callable
from typing import Any

from air_sat_core.avionics.mavlink import mav
from air_sat_core.avionics.mission import Mission, Stage
from air_sat_core.avionics.mission_items import FIXED_WING, ROTORS
from air_sat_core.common.errors import InputError
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.atmosphere import true_from_calibrated_m_s
from air_sat_core.model.geofence import Geofence
from air_sat_core.rig.mavlink.ardupilot import ArduCopter, ArduPlane
from air_sat_core.rig.mavlink.channel import Channel
from air_sat_core.rig.mavlink.dialect import Dialect
from air_sat_core.rig.mavlink.downloads import Items, Parameters
from air_sat_core.rig.mavlink.fence import Bounds, geofences_of
from air_sat_core.rig.mavlink.px4 import Px4FixedWing, Px4Multicopter
from air_sat_core.rig.mavlink.telemetry import Telemetry
from air_sat_core.scenario.filing import FiledPoint

_DIALECTS: dict[tuple[int, bool], type[Dialect]] = {
    (mav.MAV_AUTOPILOT_ARDUPILOTMEGA, False): ArduPlane,
    (mav.MAV_AUTOPILOT_ARDUPILOTMEGA, True): ArduCopter,
    (mav.MAV_AUTOPILOT_PX4, False): Px4FixedWing,
    (mav.MAV_AUTOPILOT_PX4, True): Px4Multicopter,
}
_STREAMS_HZ = {
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 5.0,
    mav.MAVLINK_MSG_ID_HEARTBEAT: 4.0,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 2.0,
    mav.MAVLINK_MSG_ID_MISSION_CURRENT: 2.0,
    mav.MAVLINK_MSG_ID_HOME_POSITION: 0.5,
    mav.MAVLINK_MSG_ID_FENCE_STATUS: 1.0,
    mav.MAVLINK_MSG_ID_ADSB_VEHICLE: 20.0,
}
_ASK_AGAIN_S, _ASK_SOON_S = 10.0, 2.0
"""A request may be lost, a reboot forgets it, and a ground station on the same link may undo it."""
_FRESH_S, _FRESH_S_AN_ITEM = 20.0, 0.5
"""ArduPilot 4.6 does not say that its mission or its fence has been edited, so they are read again this often."""


def dialect_of(heartbeat: Any) -> Dialect:
    can_hover = heartbeat.type in ROTORS
    is_known_kind = can_hover or heartbeat.type == FIXED_WING
    return (_DIALECTS.get((heartbeat.autopilot, can_hover), Dialect) if is_known_kind else Dialect)(can_hover)


class MavlinkVehicle:
    """It only asks and listens. `Steering` commands it."""

    def __init__(self, system_id: int, send: Callable[[bytes], bool]) -> None:
        self.telemetry = Telemetry()
        self.channel = Channel(system_id, self.telemetry, send)
        self.dialect = Dialect(can_hover=False)
        self.mission: Mission | None = None
        self.stages: list[Stage] = []
        """Of its mission, from the one that it is flying on."""
        self.silences = 0
        """How often it has been heard anew."""
        self._identity: tuple[int, int] | None = None
        self._parameters = Parameters(self.channel, ())
        self._mission_items = Items(self.channel, mav.MAV_MISSION_TYPE_MISSION)
        self._fence_items = Items(self.channel, mav.MAV_MISSION_TYPE_FENCE)
        self._asked_s = self._fresh_s = -math.inf
        self._edition: tuple[object, ...] = ()
        self._staged: tuple[object, ...] = ()

    @property
    def is_read(self) -> bool:
        """All that it will tell of itself."""
        has_lists = all(one.items is not None or one.is_unanswered for one in (self._mission_items, self._fence_items))
        is_staged = self.mission is not None or not self._mission_items.items
        return bool(self._identity and self.telemetry.home and self._parameters.is_read and has_lists and is_staged)

    @property
    def missing_parameters(self) -> list[str]:
        """Of those that give its limits. The others are absent from some builds."""
        return [name for name in self.dialect.parameters if _is_limit(name) and not self._parameters.values.get(name)]

    @property
    def bounds(self) -> Bounds:
        return self.dialect.bounds(self.telemetry.has_fence_on)

    @property
    def fence_edition(self) -> tuple[object, ...]:
        """It differs whenever `geofences` may."""
        return self._fence_items.items, self.bounds, self.telemetry.home

    def geofences(self, projection: Projection) -> list[Geofence]:
        """Once it `is_read`. Or an `InputError`."""
        assert self.telemetry.home
        items, bounds = self._fence_items.items, self.bounds
        if items is None and bounds.has_items:
            raise InputError("its fence could not be read")
        return geofences_of(items or (), bounds, self.telemetry.home, projection)

    def route(self, projection: Projection, datum_m: float) -> list[FiledPoint]:
        """What is left of its mission, in a run that has its sea level at `datum_m`."""

        def point(stage: Stage) -> FiledPoint:
            speed_m_s = stage.speed_m_s or 0.0
            true_m_s = speed_m_s if self.dialect.can_hover else true_from_calibrated_m_s(speed_m_s, stage.up_m)
            place_m = projection.to_local(stage.latitude_deg, stage.longitude_deg)
            return FiledPoint(stage.item, *place_m, stage.up_m - datum_m, true_m_s, stage.hover_s)

        return list(map(point, self.stages))

    def take(self, message: Any, now_s: float) -> None:
        """One that is from its autopilot."""
        telemetry = self.telemetry
        if not telemetry.is_heard(now_s):
            self.silences, self._asked_s = self.silences + 1, -math.inf
            self.channel.start_afresh()
        telemetry.take(message, now_s)
        match message.get_type():
            case "HEARTBEAT" if (message.autopilot, message.type) != self._identity:
                self._identity, self.dialect = (message.autopilot, message.type), dialect_of(message)
                self._parameters, self._asked_s = Parameters(self.channel, self.dialect.parameters), -math.inf
            case "PARAM_VALUE":
                self._parameters.take(message)
                self.dialect.values |= {n: v for n, v in self._parameters.values.items() if v or not _is_limit(n)}
            case "MISSION_COUNT" | "MISSION_ITEM_INT" | "MISSION_ACK":
                self._mission_items.take(message, now_s)
                self._fence_items.take(message, now_s)
            case "COMMAND_ACK":
                self.channel.take(message)

    def tick(self, now_s: float) -> None:
        telemetry = self.telemetry
        if not telemetry.is_heard(now_s):
            return
        if now_s - self._asked_s > (_ASK_AGAIN_S if telemetry.home and telemetry.is_located(now_s) else _ASK_SOON_S):
            self._asked_s = now_s
            for message_id, rate_hz in (*_STREAMS_HZ.items(), (self.dialect.wind_message, 1.0)):
                self.channel.request_stream(message_id, rate_hz)
        if self._identity:
            self._read(now_s)
            self._follow_mission()

    def read_again(self) -> None:
        """When the mission, the fence or a limit may have changed. What was read stands until then."""
        self._parameters.read_again()
        self._mission_items.read_again()
        self._fence_items.read_again()

    def _read(self, now_s: float) -> None:
        current = self.telemetry.mission
        total, mission_id, fence_id = (getattr(current, name, 0) for name in ("total", "mission_id", "fence_id"))
        edition = self.telemetry.is_armed, total, mission_id, fence_id
        lists = self._mission_items, self._fence_items
        if any(one.is_reading for one in lists) or mission_id:
            self._fresh_s = now_s
        is_old = now_s - self._fresh_s > _FRESH_S + _FRESH_S_AN_ITEM * sum(len(one.items or ()) for one in lists)
        if is_old or (self._edition and edition != self._edition):
            self.read_again()
        self._edition = edition if current else ()
        self._parameters.tick(now_s)
        self._mission_items.tick(now_s)
        if not self._mission_items.is_reading or self._mission_items.is_unanswered:  # PX4 has one transfer at a time.
            self._fence_items.tick(now_s)

    def _follow_mission(self) -> None:
        items, current, home = self._mission_items.items, self.telemetry.mission, self.telemetry.home
        if items is None or current is None or home is None:
            return
        if self.mission is None or self.mission.items is not items:
            known = self.mission.items if self.mission else ()
            if self.mission and [_content(item) for item in items] == [_content(item) for item in known]:
                self.mission.items = items  # Its jumps have been counted.
            else:
                self.mission = Mission(items, self.dialect.first_item, self.dialect.can_hover)
        is_over = current.mission_state == mav.MISSION_STATE_COMPLETE
        if (staged := (self.mission, current.seq, home, is_over)) != self._staged:
            self.mission.advance_to(current.seq)
            self._staged, self.stages = staged, [] if is_over else self.mission.ahead(home)


def _is_limit(name: str) -> bool:
    """For which 0 is no answer."""
    return not name.startswith(("FENCE_", "GF_", "ADSB_", "MIS_"))


def _content(item: Any) -> str:
    """As text, in which NaN equals NaN."""
    return repr((item.command, item.frame, item.param1, item.param2, item.x, item.y, item.z))
