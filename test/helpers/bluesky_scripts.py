"""Small BlueSky scenarios for tests."""

from pathlib import Path

from air_sat_core.scenario.loading import load_scenario

# At sea level, calibrated airspeed is true airspeed: 360 kt is 0.1 nmi a second.
A = "CRE A B744 0 0 90 0 360"


def text(*commands):
    return "".join(f"{command}\n" if ">" in command else f"0:00:00.00>{command}\n" for command in commands)


def load(*commands, data=None, name="t.scn", **overrides):
    Path(name).write_bytes(text(*commands).encode() if data is None else data)
    return load_scenario(name, overrides)


def only(*commands, **overrides):
    (flight,) = load(*commands, **overrides).scenario.flights
    return flight


CLEAN = text("CRE A B744 1 2 90 FL300 250", "ADDWPT A 1.5 2.5", "DEST A 1 3", "0:01:30.00>CRE B B744 2 2 180 9000 200")
