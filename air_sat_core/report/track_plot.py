"""The tracks as a PNG: a panel for each run, all at one scale."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont, PngImagePlugin

from air_sat_core.report.digest import SCORED_KINDS, Digest, Replay
from air_sat_core.results.figures import counted
from air_sat_core.views.framing import Box
from air_sat_core.views.page import SIGNATURE
from air_sat_core.views.palette import PALETTE, rgb

_OVERSAMPLING = 2  # Pillow does not smooth lines, so they are drawn large and then reduced.
_SIDE, _HEAD, _FOOT, _MARGIN = (pixels * _OVERSAMPLING for pixels in (800, 76, 36, 24))
_MOST_COLUMNS = 3
_MOST_NAMED = 40


def draw_picture(digests: Sequence[Digest]) -> bytes | None:
    """None if no run has tracks."""
    replays = [(digest, digest.replay) for digest in digests if digest.replay]
    if not replays:
        return None
    west_m, east_m, south_m, north_m, _, _ = zip(*(replay.box for _, replay in replays), strict=True)
    box = Box(min(west_m), max(east_m), min(south_m), max(north_m))
    panels = [_Panel(box).draw(digest, replay) for digest, replay in replays]
    columns, (width, height) = min(len(panels), _MOST_COLUMNS), panels[0].size
    sheet = Image.new("RGB", (columns * width, math.ceil(len(panels) / columns) * height), PALETTE["background"])
    for index, panel in enumerate(panels):
        sheet.paste(panel, (index % columns * width, index // columns * height))
    png, remarks = io.BytesIO(), PngImagePlugin.PngInfo()
    remarks.add_text("Software", SIGNATURE)
    sheet.save(png, "PNG", compress_level=3, pnginfo=remarks)
    return png.getvalue()


class _Panel:
    def __init__(self, box: Box) -> None:
        self._box = box
        self._reach_m = 0.56 * box.span_m
        self._image = Image.new("RGB", (_SIDE, _HEAD + _SIDE + _FOOT - 2 * _MARGIN), PALETTE["background"])
        self._pen = ImageDraw.Draw(self._image, "RGBA")
        self._fonts = {size: ImageFont.load_default(size * _OVERSAMPLING) for size in (11, 15, 22)}

    def draw(self, digest: Digest, replay: Replay) -> Image.Image:
        self._grid()
        opacity = round(255 * min(1.0, max(0.15, 7.0 / math.sqrt(len(replay.tracks)))))
        ignoring = {flight.id for flight in digest.flights if not flight.compliant}
        for name, track in replay.tracks.items():
            colour = rgb("noncooperating" if name in ignoring else "zones")
            points = np.column_stack(self._pixels(track["east_m"], track["north_m"]))
            self._pen.line(points.ravel().tolist(), (*colour, opacity), 3)
            self._pen.ellipse([*(points[0] - 5), *(points[0] + 5)], (*rgb("aircraft"), opacity))
            if len(replay.tracks) <= _MOST_NAMED:
                self._name(name, points)
        for event in digest.events:
            if event.kind in SCORED_KINDS and (place_m := replay.midpoint_m(event)):
                x, y = self._pixels(*place_m)
                for slant in (9, -9):
                    self._pen.line([x - 9, y - slant, x + 9, y + slant], PALETTE["near_misses"], 5)
        self._captions(digest, bool(ignoring))
        return self._image.reduce(_OVERSAMPLING)

    def _pixels(self, east_m: Any, north_m: Any) -> tuple[Any, Any]:
        half = _SIDE / 2 - _MARGIN
        centre_east_m, centre_north_m = self._box.centre_m
        return (
            _SIDE / 2 + (east_m - centre_east_m) / self._reach_m * half,
            _HEAD + half - (north_m - centre_north_m) / self._reach_m * half,
        )

    def _grid(self) -> None:
        east_m, north_m = self._box.centre_m
        left, top, right, bottom = _MARGIN, _HEAD, _SIDE - _MARGIN, _HEAD + _SIDE - 2 * _MARGIN
        for line_m in self._box.grid_lines_m(east_m, self._reach_m):
            x, _ = self._pixels(line_m, north_m)
            self._pen.line([x, top, x, bottom], PALETTE["grid"], 2)
        for line_m in self._box.grid_lines_m(north_m, self._reach_m):
            _, y = self._pixels(east_m, line_m)
            self._pen.line([left, y, right, y], PALETTE["grid"], 2)

    def _name(self, name: str, points: Any) -> None:
        """Behind its point of entry."""
        back = points[0] - points[min(1, len(points) - 1)]
        x, y = points[0] + back / max(float(np.hypot(*back)), 1e-9) * (48, 22)
        self._text((x, y), name, 11, "labels", "mm")

    def _captions(self, digest: Digest, any_ignoring: bool) -> None:
        summary = digest.summary
        title = f"{Path(summary['scenario']).name[:30]}, {summary['planner'][:30]}"
        efficiency = "" if summary["efficiency"] is None else f", {summary['efficiency']:.1%} efficient"
        partial = f" (partial: {summary['status']})" if summary.get("partial") else ""
        result = f"{counted(summary['flights'], 'flight')}, {counted(summary['near_misses'], 'near miss')}"
        key = f"Dots: entries. Crosses: near misses.{' Orange: does not cooperate.' * any_ignoring}"
        self._text((_MARGIN, 28), title, 22, "aircraft")
        self._text((_MARGIN, 90), result + efficiency + partial, 15, "labels")
        self._text(
            (_MARGIN, self._image.height - 54), f"{key} Grid: {self._box.grid_nmi:g} nmi, north up.", 15, "trails"
        )

    def _text(self, place: tuple[float, float], text: str, size: int, colour: str, anchor: str = "la") -> None:
        printable = "".join(letter if letter.isprintable() else "?" for letter in text)
        self._pen.text(place, printable, PALETTE[colour], self._fonts[size], anchor)
