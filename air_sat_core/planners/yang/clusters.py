"""Groups of aircraft that are linked by conflicts."""

from collections.abc import Iterator

import numpy as np

from air_sat_core.planners.yang.forecast import Conflicts


def clusters_of(conflicts: Conflicts, max_aircraft: int) -> Iterator[Conflicts]:
    """The soonest first. A link that would make a cluster too large is left out: each end avoids the other as it is."""
    groups: dict[int, list[int]] = {}
    for one, other in conflicts.pairs.tolist():
        first, second = groups.setdefault(one, [one]), groups.setdefault(other, [other])
        if first is not second and len(first) + len(second) <= max_aircraft:
            first += second
            groups.update(dict.fromkeys(second, first))
    links: dict[int, list[int]] = {}
    for link, (one, other) in enumerate(conflicts.pairs.tolist()):
        if groups[one] is groups[other]:
            links.setdefault(groups[one][0], []).append(link)
    for chosen in map(np.array, links.values()):
        yield conflicts.take(chosen)
