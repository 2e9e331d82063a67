"""The published values of Archibald 2008."""

import math
from typing import NamedTuple


class Published(NamedTuple):
    near_misses: float
    collisions: float
    efficiency: float = math.nan
    arrived: float = math.nan


def _row(*values: float) -> tuple[Published, ...]:
    return tuple(map(Published, values[1::2], values[::2]))


TABLE_I = {
    5: _row(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0),
    10: _row(0.0, 0.1, 0.0, 0.1, 0.0, 0.0, 0.0, 0.0),
    15: _row(0.0, 0.2, 0.1, 0.2, 0.0, 0.1, 0.1, 0.0),
    20: _row(0.0, 0.1, 0.1, 0.2, 0.0, 0.0, 0.1, 0.0),
    25: _row(0.0, 0.7, 0.1, 0.7, 0.0, 1.0, 0.1, 1.0),
    30: _row(0.0, 0.8, 0.1, 1.0, 0.0, 0.8, 0.1, 0.7),
    35: _row(0.0, 1.2, 0.1, 1.5, 0.0, 1.0, 0.1, 1.6),
    40: _row(0.1, 1.4, 0.1, 2.3, 0.0, 2.4, 0.1, 3.7),
    45: _row(0.1, 2.1, 0.1, 2.6, 0.1, 3.0, 0.1, 4.8),
    50: _row(0.0, 3.7, 0.1, 4.9, 0.2, 3.7, 0.2, 5.1),
    55: _row(0.0, 4.4, 0.1, 6.4, 0.0, 6.6, 0.1, 9.1),
    60: _row(0.1, 7.0, 0.1, 9.8, 0.0, 8.7, 0.2, 11.6),
    65: _row(0.1, 6.8, 0.1, 12.6, 0.3, 9.2, 0.3, 12.9),
    70: _row(0.0, 9.2, 0.1, 14.6, 0.3, 10.7, 0.1, 16.5),
    75: _row(0.2, 11.7, 0.2, 17.1, 0.1, 13.4, 0.1, 23.0),
    80: _row(0.2, 15.8, 0.1, 23.4, 0.2, 18.3, 0.2, 27.8),
}
"""By aircraft, for its 16 densities: collisions and near misses of the full and the simplified model, and then of
both with 10% noncompliant."""

TABLE_II = {
    12: Published(0, 0, 0.979),
    14: Published(1, 0, 0.973),
    16: Published(1, 0, 0.955),
    18: Published(3, 0, 0.944),
    20: Published(7, 0, 0.936),
    22: Published(8, 0, 0.914),
    24: Published(8, 0, 0.869),
    26: Published(14, 0, 0.856),
    28: Published(14, 0, 0.845),
    30: Published(18, 0, 0.844),
    32: Published(19, 0, 0.857),
}
"""By aircraft."""

TABLE_III = {
    4: Published(61, 0.2, 0.994, 2732),
    8: Published(378, 1.0, 0.981, 3366),
    12: Published(626, 1.7, 0.971, 3629),
    16: Published(796, 2.7, 0.964, 3767),
    20: Published(1011, 2.4, 0.954, 3860),
    24: Published(1042, 2.0, 0.955, 3915),
    28: Published(1132, 2.3, 0.951, 3948),
    32: Published(1169, 3.1, 0.950, 3989),
    0: Published(1847, 3.0, 0.923, 4217),
}
"""By the mean length of a string, where 0 has no gaps: means of a day."""
