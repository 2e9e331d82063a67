"""The same flights flown undisturbed, against which stability is measured."""

from air_sat_core.airspace.airspace import Airspace, Movement, Outcome
from air_sat_core.model.fix import Fix
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import STATE_WITHOUT_INTENT
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.model import Scenario, Schedule
from air_sat_core.scoring.alerts import AlertCounter
from air_sat_core.scoring.observer import Observer


class Baseline(Observer):
    def __init__(self, scenario: Scenario, schedule: Schedule, rules: Rules) -> None:
        self.airspace = Airspace(scenario, schedule.flights, STATE_WITHOUT_INTENT)
        self.alerts = AlertCounter(rules, schedule.measured_from_s)

    def on_added(self, flight: Flight) -> None:
        self.airspace.expect(flight)

    def on_sighting(self, address: int, fix: Fix) -> None:
        self.airspace.sight(address, fix)

    def on_step(self, time_s: float, movement: Movement) -> None:
        self.airspace.admit()
        self.alerts.observe(time_s, self.airspace.states)
        self.airspace.coast()

    def on_removal(self, address: int) -> None:
        self.airspace.admit()
        self.airspace.withdraw([address], Outcome.REMOVED)
