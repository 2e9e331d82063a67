"""The link between aircraft: range, loss, latency and noise."""

from collections import deque

import numpy as np

from air_sat_core.common.chance import normal_pair, uniform
from air_sat_core.common.clock import steps_in, time_after
from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Integers, Records
from air_sat_core.common.units import NMI
from air_sat_core.geometry.neighbours import addresses_of, in_range
from air_sat_core.model.rules import Link
from air_sat_core.model.state import REPORT, Receptions

_NO_REPORTS: Records = np.zeros(0, REPORT)


class Radio:
    """Loss is drawn for each receiver. Noise is the sender's navigation error, so all hear the same."""

    def __init__(self, link: Link, seed: int, step_s: float = 1.0) -> None:
        self._link, self._seed, self._step_s = link, seed, step_s
        self._latency_steps = steps_in(link.latency_s, step_s)
        self._in_flight: deque[tuple[float, Records]] = deque()

    def relay(self, time_s: float, sent: Records, receivers: Records) -> Receptions:
        """Take the reports `sent` now, in order of address, and deliver the newest that are due."""
        link = self._link
        self._in_flight.append((time_after(time_s, self._step_s, self._latency_steps), sent))
        due = _NO_REPORTS
        while self._in_flight and self._in_flight[0][0] <= time_s:
            due_s, reports = self._in_flight.popleft()
            if due_s == time_s:  # A step that the caller skipped, as it may an empty one, is gone.
                due = reports
        starts, heard = _receive(receivers, due, link.range_nmi * NMI, link.loss, self._seed)
        if link.noise_m:
            due = due.copy()
            _add_noise(due, link.noise_m, self._seed)
        return Receptions(due, starts, heard)


@kernel
def _receive(receivers: Records, reports: Records, range_m: float, loss: float, seed: int) -> tuple[Integers, Integers]:
    starts, near = in_range(receivers, reports, range_m)
    if not loss:
        return starts, near
    senders, first, kept = addresses_of(reports), 0, 0
    for index in range(len(receivers)):
        address = receivers[index].address
        for pair in range(first, starts[index + 1]):
            sender = near[pair]
            near[kept] = sender
            kept += uniform(seed, reports[sender].time_s, senders[sender], address) >= loss
        first, starts[index + 1] = starts[index + 1], kept
    return starts, near[:kept]


@kernel
def _add_noise(reports: Records, noise_m: float, seed: int) -> None:
    for report in reports:
        east, north = normal_pair(seed, report.time_s, report.address)
        report.east_m += noise_m * east
        report.north_m += noise_m * north
        report.position_sd_m = (report.position_sd_m**2 + noise_m**2) ** 0.5
