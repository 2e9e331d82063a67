"""Tells our own traffic from a device's, so that what we send cannot come back as a second aircraft."""

from collections.abc import Iterable

HOLD_S = 60.0
"""How long a device may go on repeating an aircraft, or the airspace extrapolating one."""


class Origins:
    """An address belongs to the side that named it first, until that side has been silent about it for a while."""

    def __init__(self) -> None:
        self._claims: dict[int, tuple[bool, float]] = {}

    def claim(self, address: int, now_s: float, *, ours: bool) -> bool:
        """Whether it belongs to that side."""
        if self._claims.get(address, (ours,))[0] != ours:
            return False
        self._claims[address] = (ours, now_s)
        return True

    def insist(self, addresses: Iterable[int], now_s: float) -> None:
        """These are ours, whoever named them first."""
        self._claims.update(dict.fromkeys(addresses, (True, now_s)))

    def expire(self, now_s: float) -> None:
        self._claims = {address: claim for address, claim in self._claims.items() if now_s - claim[1] <= HOLD_S}
