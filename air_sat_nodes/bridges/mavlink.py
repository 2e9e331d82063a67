"""Puts a MAVLink autopilot in the loop: its position and its receiver's traffic in, traffic and headings out."""

import math
import time
from itertools import islice
from typing import Any

from air_sat.msg import Capabilities, Motion, Targets

from air_sat_core.avionics import mavlink
from air_sat_core.avionics.mavlink import mav
from air_sat_core.avionics.senders import Senders
from air_sat_core.rig.autopilot import turn_rate_rad_s
from air_sat_nodes.bridges.bridge import BridgeNode, LinkStatus
from air_sat_nodes.bridges.cockpit import Cockpit
from air_sat_nodes.bridges.settings import MavlinkSettings
from air_sat_nodes.bridges.sightings import MOTION_FIELDS, Sightings
from air_sat_nodes.ros import names, parameters, qos
from air_sat_nodes.transport.serial_link import SerialLink
from air_sat_nodes.transport.udp import UdpLink

_SILENCE_S = 3.0
_HOLD_S = 5.0  # With no newer heading, as in a pause, the vehicle is released.
_COMMAND_GAP_S = 0.2  # A fast simulation must not flood the link.
_STREAMS_HZ = {mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 5.0, mav.MAVLINK_MSG_ID_ADSB_VEHICLE: 20.0}
_COUNTERS = ("positions", "other_systems", "traffic_sent", "commands", "accepted", "refused", "unsent")


class MavlinkNode(BridgeNode):
    def __init__(self) -> None:
        super().__init__("mavlink", *_COUNTERS)
        self._settings = settings = parameters.declare(self, MavlinkSettings)
        self._link = (
            SerialLink(settings.device, settings.baud)
            if settings.link == "serial"
            else UdpLink(settings.host, settings.port, listen=settings.link == "udpin")
        )
        self.links.callback(self._link.close)
        self.links.callback(self._release)
        self._senders, self._writer = Senders(mavlink.MavlinkReader), mavlink.MavlinkWriter(settings.system_id)
        self._peer: Any = None
        """Where the autopilot last spoke from."""
        self._component = mav.MAV_COMP_ID_AUTOPILOT1
        self._heard_s = self._position_s = self._commanded_s = -math.inf
        self._track_deg: float | None = None
        """The newest target, until it is sent."""
        self._unanswered = 0
        self._steering = False
        self._results = {"heading_result": "none", "stream_result": "none"}
        self._cockpit, self._sightings = Cockpit(self, settings.aircraft), Sightings(self)
        self._motion = self.create_publisher(Motion, self._cockpit.topic(names.MOTION), qos.STREAM)
        if settings.send_commands:
            self.create_subscription(Targets, self._cockpit.topic(names.TARGETS), self._on_targets, qos.STREAM)
            declaration = self.create_publisher(Capabilities, self._cockpit.topic(names.CAPABILITIES), qos.LATEST)
            declaration.publish(Capabilities(heading=True))
        self.start()

    def poll(self) -> None:
        for data, sender in self._link.receive():
            for message in self._senders.feed(data, sender):
                self._take(message, sender)
        self._steer()

    def each_second(self) -> LinkStatus:
        now_s = time.monotonic()
        self._sightings.publish(now_s)
        self._send(self._writer.heartbeat())
        if not self._cockpit.is_followed or now_s - self._commanded_s > _HOLD_S:
            self._release()
        if now_s - self._heard_s <= _SILENCE_S:
            if now_s - self._position_s > _SILENCE_S or self._results["stream_result"] == "none":
                self._request_streams()
            self._send_traffic(now_s)
        values = {"address": self._link.name, "malformed": self._senders.malformed}
        return LinkStatus(*self._verdict(now_s), {**values, **self._results, **self._sightings.values})

    def _take(self, message: Any, sender: Any) -> None:
        kind, component, now_s = message.get_type(), message.get_srcComponent(), time.monotonic()
        if message.get_srcSystem() != self._settings.system_id:
            self.counts["other_systems"] += 1
            return
        if component == mavlink.COMPONENT:
            self.counts["echoes"] += 1
            return
        if kind == "ADSB_VEHICLE" and (seen := mavlink.read_vehicle(message)):
            self._sightings.table.update(seen._replace(age_s=message.tslc), now_s)
        is_autopilot = kind == "HEARTBEAT" and message.autopilot != mav.MAV_AUTOPILOT_INVALID
        # Some payloads claim to be autopilots too. The usual component wins; another stands in for a silent one.
        if is_autopilot and (component == mav.MAV_COMP_ID_AUTOPILOT1 or now_s - self._heard_s > _SILENCE_S):
            self._component = component
        if component == self._component:
            was_silent = now_s - self._heard_s > _SILENCE_S
            self._heard_s, self._peer = now_s, sender
            if was_silent:  # A reboot forgets what was asked.
                self._request_streams()
            if kind == "GLOBAL_POSITION_INT" and (own := mavlink.read_position(message)):
                self._position_s = now_s
                self.counts["positions"] += 1
                motion = Motion(geodetic=True, **{name: getattr(own, name) for name in MOTION_FIELDS})
                bank_rad = math.radians(self._settings.max_bank_deg)
                motion.max_turn_rate_rad_s = min(turn_rate_rad_s(bank_rad, max(motion.speed_m_s, 1.0)), math.pi)
                self._motion.publish(motion)
            elif kind == "COMMAND_ACK" and message.target_component in (0, mavlink.COMPONENT):
                self._note(message)

    def _request_streams(self) -> None:
        for message_id, rate_hz in _STREAMS_HZ.items():
            self._send(self._writer.stream_request(self._component, message_id, rate_hz))

    def _note(self, acknowledgement: Any) -> None:
        result = mavlink.result_name(acknowledgement.result)
        if acknowledgement.command == mav.MAV_CMD_GUIDED_CHANGE_HEADING:
            self._results["heading_result"], self._unanswered = result, 0
            self.counts["accepted" if result == "accepted" else "refused"] += 1
        elif acknowledgement.command == mav.MAV_CMD_SET_MESSAGE_INTERVAL:
            self._results["stream_result"] = result

    def _on_targets(self, targets: Any) -> None:
        if math.isfinite(targets.track_deg):
            self._track_deg = targets.track_deg
            self._steer()

    def _steer(self) -> None:
        now_s = time.monotonic()
        if self._track_deg is None or now_s - self._commanded_s < _COMMAND_GAP_S:
            return
        track_deg, self._track_deg = self._track_deg, None
        if now_s - self._position_s > _SILENCE_S or not self._cockpit.is_followed:
            return  # The heading was planned for a place where the vehicle may not be.
        if self._send(self._writer.change_heading(self._component, track_deg, self._settings.max_bank_deg)):
            self._commanded_s, self._steering = now_s, True
            self._unanswered += 1
            self.counts["commands"] += 1

    def _release(self) -> None:
        if self._steering:
            self._steering = not self._send(self._writer.release_heading(self._component))

    def _send_traffic(self, now_s: float) -> None:
        # What its own receiver hears is not sent back: our copy would replace the real one, and outlive it.
        ours = (seen for seen, _ in self._cockpit.traffic() if self.origins.claim(seen.address, now_s, ours=True))
        for seen in islice(ours, self._settings.max_traffic):
            self.counts["traffic_sent"] += self._send(self._writer.adsb_vehicle(seen))

    def _send(self, data: bytes) -> bool:
        sent = self._link.send(data, self._peer)
        self.counts["unsent"] += not sent
        return sent

    def _verdict(self, now_s: float) -> tuple[bool, str]:
        system, result = f"system {self._settings.system_id}", self._results["heading_result"]
        if now_s - self._heard_s > _SILENCE_S:
            return False, f"nothing from {system} on {self._link.name}"
        if now_s - self._position_s > _SILENCE_S:
            return False, f"no position from {system}"
        if self._settings.send_commands and self._cockpit.in_the_air and not self._cockpit.is_followed:
            return False, f"the airspace has not taken the position of {system}, so it is not steered"
        if self._unanswered > 3:
            return False, f"{system} does not acknowledge heading commands"
        if result not in ("none", "accepted"):
            return False, f"heading command {result}" + ("; is the vehicle in GUIDED?" if result == "failed" else "")
        return True, f"{'steering' if self._steering else 'following'} {system}"
