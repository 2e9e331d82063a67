"""The tracks as a PNG: a panel for each run, all at one scale."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont, PngImagePlugin

from air_sat_core.model.geofence import Geofence
from air_sat_core.report.digest import SCORED_KINDS, Digest, FlightRow, Replay
from air_sat_core.results.figures import counted
from air_sat_core.scoring.fences import BREACH
from air_sat_core.views.backdrop import Backdrop
from air_sat_core.views.fences import Lines, caption_of, colour_of, sketch_of
from air_sat_core.views.framing import Box
from air_sat_core.views.page import SIGNATURE
from air_sat_core.views.palette import PALETTE, rgb
from air_sat_core.views.scale import Scale, plainly

_OVERSAMPLING = 2  # Pillow does not smooth lines, so they are drawn large and then reduced.
_SIDE, _HEAD, _FOOT, _MARGIN = (pixels * _OVERSAMPLING for pixels in (800, 76, 36, 24))
_BOTTOM = _HEAD + _SIDE - 2 * _MARGIN
_MOST_COLUMNS = 3
_MOST_NAMED = 40


def draw_picture(digests: Sequence[Digest]) -> bytes | None:
    """None if no run has tracks."""
    runs = [(digest, digest.replay, digest.backdrop(digest.replay)) for digest in digests if digest.replay]
    if not runs:
        return None
    west_m, east_m, south_m, north_m, _, _ = zip(*(backdrop.box for _, _, backdrop in runs), strict=True)
    box = Box(min(west_m), max(east_m), min(south_m), max(north_m))
    panels = [_Panel(box).draw(*run) for run in runs]
    columns, (width, height) = min(len(panels), _MOST_COLUMNS), panels[0].size
    sheet = Image.new("RGB", (columns * width, math.ceil(len(panels) / columns) * height), PALETTE["background"])
    for index, panel in enumerate(panels):
        sheet.paste(panel, (index % columns * width, index // columns * height))
    png, remarks = io.BytesIO(), PngImagePlugin.PngInfo()
    remarks.add_text("Software", SIGNATURE)
    sheet.save(png, "PNG", compress_level=3, pnginfo=remarks)
    return png.getvalue()


def _colour_of(flight: FlightRow) -> str:
    return "recorded" if flight.source == "recording" else "zones" if flight.compliant else "noncooperating"


class _Panel:
    def __init__(self, box: Box) -> None:
        self._box = box
        self._reach_m = 0.56 * box.span_m
        self._image = Image.new("RGB", (_SIDE, _BOTTOM + _FOOT), PALETTE["background"])
        self._pen = ImageDraw.Draw(self._image, "RGBA")
        self._fonts = {size: ImageFont.load_default(size * _OVERSAMPLING) for size in (11, 15, 22)}

    def draw(self, digest: Digest, replay: Replay, backdrop: Backdrop) -> Image.Image:
        flown = [flight for flight in digest.flights if flight.id in replay.tracks]
        ours, real = ([flight for flight in flown if flight.is_real == so] for so in (False, True))
        self._grid(backdrop.scale)
        for flights in (real, ours):
            self._tracks(flights, replay)
        for fence in digest.rules.geofences:
            self._fence(fence, backdrop.scale)
        self._events(digest, replay)
        self._clear_margins()
        self._names(flown if len(flown) <= _MOST_NAMED else ours if len(ours) <= _MOST_NAMED else [], replay)
        self._wind(backdrop)
        self._captions(digest, backdrop.scale)
        return self._image.reduce(_OVERSAMPLING)

    def _pixels(self, east_m: Any, north_m: Any) -> tuple[Any, Any]:
        half = _SIDE / 2 - _MARGIN
        centre_east_m, centre_north_m = self._box.centre_m
        return (
            _SIDE / 2 + (east_m - centre_east_m) / self._reach_m * half,
            _HEAD + half - (north_m - centre_north_m) / self._reach_m * half,
        )

    def _points(self, track: Any) -> Any:
        return np.column_stack(self._pixels(track["east_m"], track["north_m"]))

    def _grid(self, scale: Scale) -> None:
        (east_m, north_m), unit = self._box.centre_m, scale.units.distance
        for line_m in self._box.grid_lines_m(unit, east_m, self._reach_m):
            x, _ = self._pixels(line_m, north_m)
            self._pen.line([x, _HEAD, x, _BOTTOM], PALETTE["grid"], 2)
        for line_m in self._box.grid_lines_m(unit, north_m, self._reach_m):
            _, y = self._pixels(east_m, line_m)
            self._pen.line([_MARGIN, y, _SIDE - _MARGIN, y], PALETTE["grid"], 2)

    def _tracks(self, flights: Sequence[FlightRow], replay: Replay) -> None:
        opacity = round(255 * min(1.0, max(0.15, 7.0 / math.sqrt(len(flights) or 1))))
        for flight in flights:
            points = self._points(replay.tracks[flight.id])
            self._pen.line(points.ravel().tolist(), (*rgb(_colour_of(flight)), opacity), 3)
            self._pen.ellipse([*(points[0] - 5), *(points[0] + 5)], (*rgb("aircraft"), opacity))

    def _fence(self, fence: Geofence, scale: Scale) -> None:
        """One that is in force for only a part of the time is fainter."""
        if sketch := sketch_of(fence, self._box, self._reach_m):
            colour, opacity = colour_of(fence), 255 if fence.from_s is None and fence.until_s is None else 150
            self._lines(sketch.hatching, (*rgb(colour), opacity // 3), 2)
            self._lines(sketch.outline, (*rgb(colour), opacity), 3)
            x, y = self._pixels(*sketch.top_m)
            for row, line in enumerate(reversed(caption_of(fence, scale))):
                self._text((x, max(y, _HEAD + 60) - 18 - 26 * row), line, 11, colour, "mm")

    def _lines(self, lines_m: Lines, ink: tuple[int, ...], width: int) -> None:
        for ends in np.stack(self._pixels(lines_m[..., 0], lines_m[..., 1]), axis=-1):
            self._pen.line(ends.ravel().tolist(), ink, width)

    def _events(self, digest: Digest, replay: Replay) -> None:
        for event in digest.events:
            if event.kind in SCORED_KINDS and (place_m := replay.midpoint_m(event)):
                x, y = self._pixels(*place_m)
                if event.kind == BREACH:
                    self._pen.rectangle([x - 10, y - 10, x + 10, y + 10], None, PALETTE["breaches"], 4)
                else:
                    for slant in (9, -9):
                        self._pen.line([x - 9, y - slant, x + 9, y + slant], PALETTE["near_misses"], 5)

    def _clear_margins(self) -> None:
        """Real aircraft fly on out of the frame."""
        plot = self._image.crop((_MARGIN, _HEAD, _SIDE - _MARGIN, _BOTTOM))
        self._pen.rectangle([0, 0, *self._image.size], PALETTE["background"])
        self._image.paste(plot, (_MARGIN, _HEAD))

    def _names(self, flights: Sequence[FlightRow], replay: Replay) -> None:
        """Each behind its point of entry, unless an earlier flight entered there."""
        entries: list[Any] = []
        for flight in flights:
            entry, *rest = self._points(replay.tracks[flight.id])
            is_in_frame = _MARGIN < entry[0] < _SIDE - _MARGIN and _HEAD < entry[1] < _BOTTOM
            if is_in_frame and all(math.dist(entry, other) > 5 for other in entries):
                back = next((entry - point for point in rest if math.dist(entry, point) > 1), np.array([0.0, -1.0]))
                x, y = entry + back / np.hypot(*back) * (48, 22)
                self._text((x, y), flight.id, 11, "labels", "mm")
                entries.append(entry)

    def _wind(self, backdrop: Backdrop) -> None:
        for row, arrow in enumerate(backdrop.wind):
            x, y = _SIDE - _MARGIN - 14, _HEAD - 14 - 28 * (len(backdrop.wind) - 1 - row)
            self._text((x - 24, y), arrow.text, 11, "wind", "rm")
            if arrow.direction:
                centre, along = complex(x, y), 13 * complex(*arrow.direction).conjugate()
                for end in (-1, 0.3 + 0.45j, 0.3 - 0.45j):
                    tip, tail = centre + along, centre + along * end
                    self._pen.line([tip.real, tip.imag, tail.real, tail.imag], PALETTE["wind"], 3)

    def _captions(self, digest: Digest, scale: Scale) -> None:
        summary, colours = digest.summary, set(map(_colour_of, digest.flights))
        title = f"{Path(summary['scenario']).name[:30]}, {summary['planner'][:30]}"
        efficiency = "" if summary["efficiency"] is None else f", {summary['efficiency']:.1%} efficient"
        partial = f" (partial: {summary['status']})" if summary.get("partial") else ""
        result = f"{counted(summary['flights'], 'flight')}, {counted(summary['near_misses'], 'near miss')}"
        result += f", {counted(summary.get('geofence_breaches', 0), 'breach')}" * bool(digest.rules.geofences)
        key = {
            "Dots: entries. Crosses: near misses.": True,
            "Squares: breaches.": digest.event_counts[BREACH],
            "Orange: does not cooperate.": "noncooperating" in colours,
            "Violet: recorded.": "recorded" in colours,
            f"Grid: {plainly(self._box.grid_m(scale.units.distance), scale.units.distance)}, north up.": True,
        }
        shown = [text for text, applies in key.items() if applies]
        self._text((_MARGIN, 28), title, 22, "aircraft")
        self._text((_MARGIN, 90), result + efficiency + partial, 15, "labels")
        self._text((_MARGIN, self._image.height - 54), " ".join(shown), 15 if len(shown) < 5 else 11, "trails")

    def _text(self, place: tuple[float, float], text: str, size: int, colour: str, anchor: str = "la") -> None:
        printable = "".join(letter if letter.isprintable() else "?" for letter in text)
        self._pen.text(place, printable, PALETTE[colour], self._fonts[size], anchor)
