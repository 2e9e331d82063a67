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
from air_sat_core.views.page import conditions_of

_QUANTA = {"time_s": 1.0, "east_m": NMI / 1000.0, "north_m": NMI / 1000.0, "up_m": FOOT, "speed_m_s": KNOT}


def page_data(digest: Digest, label: str) -> dict[str, Any]:
    summary, replay = digest.summary, digest.replay
    return {
        "label": label,
        **{key: summary[key] for key in ("scenario", "planner")},
        "end_s": max(summary["end_s"], replay.end_s if replay else 0.0),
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
    return {
        "conditions": conditions_of(replay.box, digest.rules),
        "tracks": [_packed(replay.tracks[f.id]) if f.id in replay.tracks else [] for f in digest.flights],
        "error_nmi": replay.error_m / NMI,
        "closest_nmi": [round(m / NMI, 3) if math.isfinite(m) else None for m in replay.closest_m.tolist()],
        "closest_reach_nmi": CLOSEST_REACH * digest.rules.minima.separation_nmi,
        "bin_s": replay.bin_s,
    }


def _packed(track: Records) -> list[int]:
    """Sample after sample, each as whole quanta since the one before, which is the shortest in JSON."""
    quanta = np.column_stack([np.rint(track[name] / quantum) for name, quantum in _QUANTA.items()])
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
