"""What a vehicle's autopilot has last said of itself."""

import cmath
import math
from typing import Any

from air_sat_core.avionics.mavlink import mav, read_position
from air_sat_core.avionics.mission_items import Home
from air_sat_core.avionics.observation import Observation

SILENCE_S = 3.0
_ALOFT_M, _ROLLING_M_S = 2.0, 3.0
"""ArduPlane takes a strong wind on its pitot tube for flight, so a take-off also needs this height or this speed."""
_LANDED_M = 10.0
"""Above home. Higher than this, a vehicle that is still armed is not believed to have landed."""
_FAILSAFE_STATES = (mav.MAV_STATE_CRITICAL, mav.MAV_STATE_EMERGENCY, mav.MAV_STATE_FLIGHT_TERMINATION)


class Telemetry:
    def __init__(self) -> None:
        self.component = mav.MAV_COMP_ID_AUTOPILOT1
        self.heard_s = self.heartbeat_s = self.position_s = -math.inf
        self.heartbeat: Any = None
        self.own: Observation | None = None
        self.home: Home | None = None
        self.wind: complex | None = None
        """Where the air moves to, as east + north·i."""
        self.mission: Any = None
        """The last MISSION_CURRENT."""
        self.is_airborne = False
        self._height_m = 0.0
        self._landed_state = mav.MAV_LANDED_STATE_UNDEFINED
        self.has_fence_on = False
        """It has reported on one, which ArduPilot does only while that is enabled."""
        self._breached_s = -math.inf

    @property
    def mode(self) -> int | None:
        return self.heartbeat.custom_mode if self.heartbeat else None

    @property
    def is_armed(self) -> bool:
        return bool(self.heartbeat and self.heartbeat.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)

    @property
    def is_outside_fence(self) -> bool:
        return self.heard_s - self._breached_s <= SILENCE_S

    @property
    def has_failsafe(self) -> bool:
        return self.is_outside_fence or bool(self.heartbeat and self.heartbeat.system_status in _FAILSAFE_STATES)

    @property
    def is_taking_off_or_landing(self) -> bool:
        return self._landed_state in (mav.MAV_LANDED_STATE_TAKEOFF, mav.MAV_LANDED_STATE_LANDING)

    def is_heard(self, now_s: float) -> bool:
        return now_s - self.heard_s <= SILENCE_S

    def is_located(self, now_s: float) -> bool:
        return now_s - self.position_s <= SILENCE_S

    def is_from_autopilot(self, message: Any, now_s: float) -> bool:
        """Some payloads claim to be autopilots too. The usual component wins; another stands in for a silent one."""
        component = message.get_srcComponent()
        is_autopilot = message.get_type() == "HEARTBEAT" and message.autopilot != mav.MAV_AUTOPILOT_INVALID
        if is_autopilot and (component == mav.MAV_COMP_ID_AUTOPILOT1 or not self.is_heard(now_s)):
            self.component = component
        return bool(component == self.component)

    def take(self, message: Any, now_s: float) -> None:
        """One that is from the autopilot."""
        self.heard_s = now_s
        match message.get_type():
            case "HEARTBEAT":
                self.heartbeat, self.heartbeat_s = message, now_s
            case "GLOBAL_POSITION_INT" if own := read_position(message):
                self.own, self.position_s, self._height_m = own, now_s, message.relative_alt / 1e3
                self.is_airborne = self._is_flying(own.speed_m_s or 0.0)
                if self.is_airborne and self.home is None:  # Until it says, which on a one-way link is never.
                    self.home = Home(message.lat / 1e7, message.lon / 1e7, message.alt / 1e3 - self._height_m)
            case "EXTENDED_SYS_STATE":
                self._landed_state = message.landed_state
            case "HOME_POSITION" if message.latitude or message.longitude:
                self.home = Home(message.latitude / 1e7, message.longitude / 1e7, message.altitude / 1e3)
            case "WIND":
                self._note_wind(-cmath.rect(message.speed, math.radians(90.0 - message.direction % 360.0)))
            case "WIND_COV":
                self._note_wind(complex(message.wind_y, message.wind_x))
            case "MISSION_CURRENT":
                self.mission = message
            case "FENCE_STATUS":
                self.has_fence_on, self._breached_s = True, now_s if message.breach_status else -math.inf

    def _note_wind(self, wind: complex) -> None:
        self.wind = wind if cmath.isfinite(wind) else None

    def _is_flying(self, speed_m_s: float) -> bool:
        is_down = self._landed_state == mav.MAV_LANDED_STATE_ON_GROUND
        if self._landed_state == mav.MAV_LANDED_STATE_UNDEFINED:
            is_down = self.heartbeat is None or self.heartbeat.system_status == mav.MAV_STATE_STANDBY
        if not self.is_airborne:
            return self.is_armed and not is_down and (self._height_m > _ALOFT_M or speed_m_s > _ROLLING_M_S)
        if self.is_armed:
            return not (is_down and self._height_m < _LANDED_M)
        return speed_m_s > _ROLLING_M_S and not is_down  # It may be gliding.
