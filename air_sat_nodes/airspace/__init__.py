"""The airspace node: pacing, services, the roster, rigs and real traffic."""
