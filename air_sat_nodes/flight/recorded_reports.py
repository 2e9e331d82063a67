"""The reports of replayed aircraft, which have no node to speak for them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from air_sat_core.common.records import Records
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import with_reports
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.step_messages import TRAFFIC, read_traffic


class RecordedReports:
    """/fleet has the truth of them, which lies between two rows of the recording, and so tells of its future."""

    def __init__(self, node: BaseNode, on_news: Callable[[], None]) -> None:
        self._node, self._on_news = node, on_news
        self._subscription: Any = None
        self._latest: Fields | None = None

    def follow(self, rules: Rules) -> None:
        """Call this as each run begins."""
        if self._subscription:
            self._node.destroy_subscription(self._subscription)
        self._subscription = self._latest = None
        if "recorded" in rules.features:
            self._subscription = TRAFFIC.subscribe(self._node, names.RECORDED, self._receive, qos.LATEST)

    def are_in(self, time_s: float) -> bool:
        return self._subscription is None or (self._latest is not None and self._latest["stamp_s"] == time_s)

    def as_known(self, states: Records) -> Records:
        """The states of a step whose reports are in, as planners may know them."""
        if self._latest is None:
            return states
        reports = read_traffic(self._latest)
        return with_reports(states, reports[np.isin(reports["address"], states["address"])])

    def _receive(self, reports: Fields) -> None:
        self._latest = reports
        self._on_news()
