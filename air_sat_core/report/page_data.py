"""A digest as the report's scripts read it."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from air_sat_core.common.records import Records
from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.report.digest import CLOSEST_REACH, Digest, Replay
from air_sat_core.results.figures import figures
from air_sat_core.views.page import conditions_of, scale_data
from air_sat_core.views.scale import Scale

_SI = {"time_s": 1.0, "east_m": NMI, "north_m": NMI, "up_m": FOOT, "speed_m_s": KNOT}
"""The unit in which a page has each column of a track."""


def page_data(digest: Digest, label: str) -> dict[str, Any]:
    summary, replay = digest.summary, digest.replay
    return {
        "label": label,
        **{key: summary[key] for key in ("scenario", "planner")},
        "end_s": max(summary["end_s"], replay.end_s if replay else 0.0),
        "scale": scale_data(Scale(digest.rules, replay.speed_m_s if replay else 0.0)),
        "status": str(summary.get("status")),
        "seed": str(summary["seed"]),  # JavaScript's numbers are too short for it.
        "notes": [str(note) for note in summary.get("notes") or ()],
        "figures": figures(summary),
        "settings": dict(_flatten(summary["settings"])),
        "flights": digest.flights,
        "events": digest.events,
        "event_counts": digest.event_counts,
        "replay": replay and _replay_data(digest, replay),
    }


def _replay_data(digest: Digest, replay: Replay) -> dict[str, Any]:
    backdrop = digest.backdrop(replay)
    decimals, divisions = backdrop.scale.nmi_decimals, _divisions(backdrop.scale)
    return {
        "conditions": conditions_of(backdrop),
        "divisions": divisions,
        "tracks": [_packed(replay.tracks[f.id], divisions) if f.id in replay.tracks else [] for f in digest.flights],
        "error_nmi": replay.error_m / NMI + 10.0**-decimals,
        "closest_nmi": [round(m / NMI, decimals) if math.isfinite(m) else None for m in replay.closest_m.tolist()],
        "closest_reach_nmi": CLOSEST_REACH * digest.rules.minima.separation_nmi,
        "bin_s": replay.bin_s,
    }


def _divisions(scale: Scale) -> list[int]:
    """How many quanta make the unit of each column."""
    across, tenths = 10**scale.nmi_decimals, 1 if scale.breadth == scale.depth == 1.0 else 10
    return [round(1.0 / scale.rules.step_s), across, across, tenths, tenths]


def _packed(track: Records, divisions: list[int]) -> list[int]:
    """Sample after sample, each as whole quanta since the one before, which is the shortest in JSON."""
    quanta = np.rint(np.column_stack([track[name] / si for name, si in _SI.items()]) * divisions)
    return np.diff(quanta, axis=0, prepend=0.0).astype(np.int64).ravel().tolist()


def _flatten(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield (
                prefix + key,
                f"{value:.12g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value),
            )
