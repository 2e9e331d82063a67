"""JSBSim's stock 737, trimmed for cruise and flown by our autopilot."""

import math
import tempfile
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from air_sat_core.common.clock import steps_in
from air_sat_core.common.errors import InputError
from air_sat_core.common.libraries import require
from air_sat_core.common.units import FOOT, KNOT
from air_sat_core.rig.autopilot import Autopilot, Reading, Setting, turn_rate_rad_s

jsbsim = require("jsbsim", "jsbsim")

PATH_SD_M = 120.0
"""How far rolling in and out takes it from a path drawn with instant bank, as a standard deviation."""

_MODEL = "737"
_FULL_TRIM = 1  # JSBSim 1.3.0 has no name for it.
_STEP_S, _STEPS_A_CONTROL = 1.0 / 60.0, 3
CONTROL_S = _STEP_S * _STEPS_A_CONTROL
_MOST_MACH = 0.78
_EQUIVALENT_AIRSPEEDS_KT = (220.0, 330.0)
_LEVELS_FT = (1_000.0, 39_000.0)
_PLANNED_SHARE_OF_TURN = 0.85
"""Planners are told of a little less turn than it has, so that it makes up for the time that it takes to roll."""


class Place(NamedTuple):
    """As the fields of a geodetic `Motion`."""

    latitude_deg: float
    longitude_deg: float
    up_m: float
    track_deg: float
    speed_m_s: float
    climb_m_s: float = 0.0


def check_level(up_m: float) -> None:
    """With some room, as a restart finds it a little off its level."""
    (low_ft, high_ft), up_ft = _LEVELS_FT, up_m / FOOT
    if not low_ft - 400.0 <= up_ft <= high_ft + 400.0:
        raise InputError(f"the JSBSim {_MODEL} flies from {low_ft:,.0f} to {high_ft:,.0f} ft, not at {up_ft:,.0f} ft")


class Airliner:
    def __init__(self, start: Place, max_bank_deg: float) -> None:
        """Level at `start`, at the nearest speed that it can fly."""
        check_level(start.up_m)
        self.most_bank_deg = 0.0
        self._max_bank_rad = math.radians(max_bank_deg)
        self._model = model = _load()
        model["ic/lat-geod-deg"], model["ic/long-gc-deg"] = start.latitude_deg, start.longitude_deg
        model["ic/h-sl-ft"], model["ic/psi-true-deg"], model["ic/mach"] = start.up_m / FOOT, start.track_deg, 0.5
        model.run_ic()  # Gives the atmosphere, on which the speed depends.
        model["ic/vt-kts"] = self.flyable_m_s(start.speed_m_s) / KNOT
        model["gear/gear-cmd-norm"] = model["gear/gear-pos-norm"] = 0.0
        model.run_ic()
        model["propulsion/set-running"], model["propulsion/fuel_freeze"] = -1, 1
        model.run()
        try:
            model.do_trim(_FULL_TRIM)
        except jsbsim.TrimFailureError:
            raise InputError(f"the JSBSim {_MODEL} cannot be trimmed at {start.up_m / FOOT:,.0f} ft") from None
        self._autopilot = Autopilot(self._max_bank_rad, model["fcs/throttle-cmd-norm"])

    @property
    def place(self) -> Place:
        now = self._read()
        position = self._model["position/lat-geod-deg"], self._model["position/long-gc-deg"], now.up_m
        return Place(*position, now.track_deg, now.speed_m_s, now.climb_m_s)

    @property
    def bank_deg(self) -> float:
        return self._model["attitude/phi-deg"]

    @property
    def turn_rate_rad_s(self) -> float:
        """What a planner can count on."""
        return _PLANNED_SHARE_OF_TURN * turn_rate_rad_s(self._max_bank_rad, self._read().speed_m_s)

    def flyable_m_s(self, speed_m_s: float) -> float:
        """The nearest speed within its envelope at the present level."""
        thinness = math.sqrt(self._model["atmosphere/sigma"])
        least_m_s, most_m_s = (speed_kt * KNOT / thinness for speed_kt in _EQUIVALENT_AIRSPEEDS_KT)
        return min(max(speed_m_s, least_m_s), most_m_s, _MOST_MACH * self._model["atmosphere/a-fps"] * FOOT)

    def fly(self, wanted: Setting, span_s: float) -> float:
        """For whole periods of its controls. Returns how long that was."""
        model, periods = self._model, steps_in(span_s, CONTROL_S)
        up_m = min(max(wanted.up_m, _LEVELS_FT[0] * FOOT), _LEVELS_FT[1] * FOOT)
        wanted = Setting(wanted.track_deg, self.flyable_m_s(wanted.speed_m_s), up_m)
        for _ in range(periods):
            controls = self._autopilot.controls(self._read(), wanted, CONTROL_S)
            model["fcs/aileron-cmd-norm"], model["fcs/elevator-cmd-norm"] = controls.aileron, controls.elevator
            model["fcs/throttle-cmd-norm[0]"] = model["fcs/throttle-cmd-norm[1]"] = controls.throttle
            for _ in range(_STEPS_A_CONTROL):
                model.run()
            self.most_bank_deg = max(self.most_bank_deg, abs(self.bank_deg))
        return periods * CONTROL_S

    def _read(self) -> Reading:
        model = self._model
        return Reading(
            math.degrees(model["flight-path/psi-gt-rad"]) % 360.0,
            model["velocities/vg-fps"] * FOOT,
            model["position/h-sl-ft"] * FOOT,
            model["velocities/h-dot-fps"] * FOOT,
            model["attitude/phi-rad"],
            model["velocities/p-rad_sec"],
            model["velocities/thetadot-rad_sec"],
        )


def _load() -> Any:
    """From a copy without the stock model's inputs, which would listen on two ports of every interface."""
    root = Path(jsbsim.get_default_root_dir())
    description = ElementTree.parse(root / "aircraft" / _MODEL / f"{_MODEL}.xml")
    for link in [child for child in description.getroot() if child.tag in ("input", "output")]:
        description.getroot().remove(link)
    jsbsim.FGJSBBase().debug_lvl = 0
    model = jsbsim.FGFDMExec(str(root))
    with tempfile.TemporaryDirectory(prefix="air_sat-") as folder:
        description.write(Path(folder, f"{_MODEL}.xml"))
        model.load_model_with_paths(_MODEL, folder, str(root / "engine"), str(root / "systems"), False)
    model.set_dt(_STEP_S)
    return model
