"""One step's questions and answers between the airspace, the planners and the rigs.

A message is lost if it precedes discovery, or if a burst overflows a buffer. So when answers stop coming, the airspace
repeats its questions. Every other node has one duty: to answer a repeat with what it answered before.
"""

from collections.abc import Collection
from typing import Any

from air_sat_core.results.figures import name_some
from air_sat_core.simulation.world import World
from air_sat_nodes.airspace.channel import AircraftChannel
from air_sat_nodes.airspace.liveness import Liveness
from air_sat_nodes.airspace.options import LiveOptions
from air_sat_nodes.airspace.rigs import Rigs
from air_sat_nodes.airspace.roster import Roster

_FIRST_REPEAT_S, _LONGEST_REPEAT_S = 0.04, 2.0
# How long nobody must have answered, for a question to be repeated. An aircraft that is new is asked again at once.
_OUTSIDE_S, _BETWEEN_ANSWERS_S, _BEFORE_ANY_ANSWER_S, _EVERYONE_S = 0.15, 0.08, 0.35, 1.0
_AN_AIRCRAFT_S = 0.0005
"""And this much longer for each in the air: a host answers for all of its own at once."""


class Exchange:
    def __init__(
        self, world: World, roster: Roster, rigs: Rigs, liveness: Liveness, options: LiveOptions, logger: Any
    ) -> None:
        self.never_began = False
        """Our own planners did not answer the first step, so the run has failed."""
        self._world, self._roster, self._rigs, self._liveness = world, roster, rigs, liveness
        self._options, self._logger = options, logger
        self._asked_s, self._heard_s, self._repeat_after_s = 0.0, 0.0, _FIRST_REPEAT_S

    @property
    def is_waiting(self) -> bool:
        return bool(self._roster.awaited or self._rigs.awaited)

    @property
    def waited_s(self) -> float:
        return self._liveness.now_s - self._asked_s

    def begin(self, report_timeout_s: float) -> None:
        """Send this step's questions."""
        self._roster.announce(report_timeout_s)
        self._rigs.announce()
        self.restart_timeout()

    def end(self) -> None:
        """A rig whose planner missed the deadline flies on too."""
        self._aim_rigs(())

    def restart_timeout(self) -> None:
        """For a process that is back, and has missed the questions."""
        self._asked_s = self._liveness.now_s
        self.note_answer()

    def note_answer(self) -> None:
        """While answers keep coming, the rest are only busy, and a repeat would slow them."""
        self._heard_s, self._repeat_after_s = self._liveness.now_s, _FIRST_REPEAT_S
        self._aim_rigs(self._roster.awaited)

    def watch(self, is_real_time: bool) -> None:
        """Call this often. In real time the clock ends a step, and nobody waits for a lost process."""
        if is_real_time and self._liveness.write_off_the_lost():
            self._roster.refresh()
        self._aim_rigs(self._roster.awaited)
        if self.is_waiting and not is_real_time and self.waited_s > self._timeout_s():
            self._give_up()
            self.restart_timeout()  # The rigs of those planners have only now been asked.
        elif self.is_waiting and (quiet_s := self._quiet_s()) > self._repeat_after_s:
            self._repeat_after_s = quiet_s + min(quiet_s, _LONGEST_REPEAT_S)
            self._ask_again(quiet_s)

    def waiting_for(self) -> list[str]:
        """The topics whose answers are due, or the lost processes that they are due from."""
        time_s, channels = self._world.time_s, self._awaited_channels()
        commands = [
            f"{one.commands.topic_name} {f'stamped {time_s:g} s' if one.is_external else f'from {one.planner_process}'}"
            for one in channels
        ]
        back = [f"{process} to come back" for process in self._returning() if channels]
        motions = [
            f"{' or '.join(one.topic_name for one in link.subscriptions)} stamped {self._world.airspace.end_s:g} s"
            for link in self._rigs.awaited_links()
        ]
        return [*(back or commands), *motions]

    def _quiet_s(self) -> float:
        return self._liveness.now_s - self._heard_s - _AN_AIRCRAFT_S * len(self._roster.channels)

    def _awaited_channels(self) -> list[AircraftChannel]:
        return [self._roster.channels[address] for address in sorted(self._roster.awaited)]

    def _returning(self) -> list[str]:
        return sorted(filter(self._liveness.is_expected, self._liveness.lost))

    def _timeout_s(self) -> float:
        """The first step also waits for its aircraft's nodes to be made, and any step for a watchdog to act."""
        options = self._options
        timeout_s = max(options.timeout_s, options.startup_timeout_s) if self._world.time_s == 0 else options.timeout_s
        return timeout_s + options.watchdog_s if self._returning() else timeout_s

    def _aim_rigs(self, undecided: Collection[int]) -> None:
        self._rigs.aim(undecided, lambda address: self._roster.channels[address].order)

    def _ask_again(self, quiet_s: float) -> None:
        roster = self._roster
        has_begun = any(channel.order_row for channel in roster.channels.values())

        def patience_s(channel: AircraftChannel) -> float:
            if channel.is_external:
                return _OUTSIDE_S
            return 0.0 if channel.reply is None else _BETWEEN_ANSWERS_S if has_begun else _BEFORE_ANY_ANSWER_S

        if asked := [address for address in sorted(roster.awaited) if quiet_s > patience_s(roster.channels[address])]:
            # The radio also waits for the first report of an aircraft whose planner is not waited for, and a radio
            # that was started again for every report.
            others = ((a, one) for a, one in roster.channels.items() if one.namespace and a not in roster.awaited)
            roster.refresh(asked + [a for a, one in others if one.reply is None or quiet_s > _EVERYONE_S])
        for link in self._rigs.awaited_links() if quiet_s > _OUTSIDE_S else ():
            link.send()

    def _give_up(self) -> None:
        time_s = self._world.time_s
        if lost := self._liveness.write_off_the_lost():  # Those that waited for them are not to blame.
            self._logger.error(f"at {time_s:g} s, {name_some(lost)} did not come back; flying on")
            self._roster.refresh()
            return
        if time_s == 0 and not all(channel.is_external for channel in self._awaited_channels()):
            self._logger.error(f"the run never began: nothing came on {name_some(self.waiting_for())}")
            self.never_began = True
        for what, missing in (("motion", self._rigs.give_up()), ("command", self._roster.give_up())):
            if missing:
                self._logger.error(f"at {time_s:g} s, no {what} from {name_some(missing)}; flying on")
