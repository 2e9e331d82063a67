"""An onboard planner: its own state and the traffic that it hears in, a command and its reasons out."""

from collections.abc import Callable
from typing import Any, NamedTuple

from air_sat.msg import FlightPlan, Reasons, ReasonsDetails

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Records
from air_sat_core.model.command import Command
from air_sat_core.model.rules import Rules
from air_sat_core.planners.calling import ask_onboard, named_state
from air_sat_nodes.flight import planner_factory
from air_sat_nodes.flight.carried import FlightNode
from air_sat_nodes.flight.commands import CommandTopic
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.on_demand import OnDemand
from air_sat_nodes.ros.parameters import declare
from air_sat_nodes.ros.plan_messages import own_rules
from air_sat_nodes.ros.reasons_messages import details_message, reasons_message
from air_sat_nodes.ros.step_messages import OWNSHIPS, STATES, TRAFFIC, read_state, read_traffic, write_command


class _Decision(NamedTuple):
    time_s: float
    states: Records
    place: int
    """Of its own state."""
    command: Callable[[], Command]


class PlannerNode(FlightNode):
    INPUTS = (names.STATE, names.OWNSHIP, names.TRAFFIC)

    def __init__(self, namespace: str | None = None, host: BaseNode | None = None) -> None:
        super().__init__("planner", namespace, host)
        self._factory: planner_factory.PlannerFactory | None = None
        self._rules: Rules | None = None
        self._planner: Any = None
        """Made for its first decision, since a host's planner may decide for all."""
        self._state: Fields | None = None
        self._traffic: Fields | None = None
        self._ownship: Fields | None = None
        self._ownships: Any = None
        """The subscription, in a run that has them."""
        self._plans: Any = None
        """The subscription, in a run that has real autopilots."""
        self._decision: _Decision | None = None
        self._answer: tuple[float, bytes] | None = None
        self.commands = CommandTopic(self, self.own_topic(names.COMMAND), self.get_namespace())
        self._reasons = OnDemand(self, Reasons, self.own_topic(names.REASONS), self._reasons_message)
        self._details = OnDemand(self, ReasonsDetails, self.own_topic(names.REASONS_DETAILS), self._details_message)
        if host is None:
            self.read_own_topics()
            self._own_parameters = declare(self, planner_factory.PlannerParameters)
            self.follow_run(self._on_run)

    @property
    def is_flying(self) -> bool:
        return self._factory is not None

    def make_ready(self, shared: planner_factory.PlannerFactory) -> None:
        if shared.choice.is_ground:
            raise InputError(f"planner {shared.choice.name}: a ground planner runs in the ground node")
        self._factory, self._rules = shared, shared.rules
        self._planner = self._decision = self._answer = None
        self._follow_ownship()
        if self._plans:
            self.destroy_subscription(self._plans)
        self._plans = None
        if "autopilots" in shared.rules.features:
            self._plans = self.create_subscription(FlightPlan, self.own_topic(names.PLAN), self._on_plan, qos.LATEST)

    def stand_down(self) -> None:
        self._factory = self._planner = self._decision = self._answer = None
        self._reasons.close()
        self._details.close()

    def decide(self, own: Records, traffic: Records) -> Command:
        assert self._factory
        assert self._rules
        if self._planner is None:
            self._planner = self._factory.choice.build(self._rules)
        return ask_onboard(self._planner, own, traffic)

    def explain(self, time_s: float, states: Records, place: int, command: Callable[[], Command]) -> None:
        """A step's command, whose reasons are worked out only for a listener. Its own state is at `place`."""
        self._decision = _Decision(time_s, states, place, command)
        self._details.publish()
        self._reasons.publish()

    def forget_reasons(self) -> None:
        self._decision = None

    def _subscribe(self) -> None:
        STATES.subscribe(self, self.own_topic(names.STATE), self._on_state, qos.LATEST)
        TRAFFIC.subscribe(self, self.own_topic(names.TRAFFIC), self._on_traffic, qos.LATEST)
        self._follow_ownship()
        self.forget_reasons()

    def _follow_ownship(self) -> None:
        if self._ownships:
            self.destroy_subscription(self._ownships)
        self._ownship = self._ownships = None
        if self.reads_own_topics and self._rules and self._rules.features:
            self._ownships = OWNSHIPS.subscribe(self, self.own_topic(names.OWNSHIP), self._on_ownship, qos.LATEST)

    def _on_run(self, run: Any) -> None:
        self.make_ready(planner_factory.factory_for(run, self._own_parameters))
        self.report_ready()

    def _on_plan(self, plan: Any) -> None:
        """A planner takes its rules when it is made, so a vehicle whose own have changed gets a new one."""
        if self._factory is None:
            return
        try:
            rules = own_rules(self._factory.rules, plan)
        except InputError as error:
            self.get_logger().warning(f"the plan's fences are ignored: {error}")
            return
        if rules != self._rules:
            self._planner, self._rules = self._factory.choice.build(rules), rules

    def _on_state(self, state: Fields) -> None:
        self._state = state
        if self._answer and self._answer[0] == state["stamp_s"]:
            self.commands.publisher.publish(self._answer[1])  # The airspace is asking again.
        else:
            self._answer_if_ready()

    def _on_traffic(self, traffic: Fields) -> None:
        self._traffic = traffic
        self._answer_if_ready()

    def _on_ownship(self, ownship: Fields) -> None:
        self._ownship = ownship
        self._answer_if_ready()

    def _answer_if_ready(self) -> None:
        """Once a step, when all of its inputs are here."""
        if self._factory is None or self._state is None or self._traffic is None:
            return
        time_s = self._state["stamp_s"]
        if self._traffic["stamp_s"] != time_s or (self._answer and self._answer[0] == time_s):
            return
        if self._ownships and (self._ownship is None or self._ownship["stamp_s"] != time_s):
            return
        own = read_state(self._state, self._ownship)
        command = self.decide(own, read_traffic(self._traffic))
        self._answer = time_s, write_command(command, time_s, self.process)
        self.commands.publisher.publish(self._answer[1])
        self.explain(time_s, own, 0, lambda: command)

    def _reasons_message(self) -> Any:
        if self._decision is None or (reasons := self._decision.command().reasons) is None:
            return None
        return reasons_message(reasons, self._decision.time_s)

    def _details_message(self) -> Any:
        if self._decision is None or self._rules is None or (reasons := self._decision.command().reasons) is None:
            return None
        return details_message(reasons, named_state(self._decision.states, self._decision.place), self._rules.step_s)
