"""One flight, written in each format of tracks as its own program writes it."""

import csv
import io
import json
import math
import sqlite3
import struct
from datetime import datetime, timezone
from pathlib import Path
from typing import NamedTuple

import pyarrow
import pyproj
from pyarrow import parquet
from pymavlink.dialects.v10 import ardupilotmega as mav1
from pymavlink.dialects.v20 import ardupilotmega as mav2

from support import FOOT, KNOT

EARTH = pyproj.Geod(ellps="WGS84")
MIDNIGHT_S = 1_709_251_200  # The end of 29 February 2024.
ADDRESS, CALLSIGN = "0c12ab", "OWN7"


class Row(NamedTuple):
    time_s: int
    lat: float
    lon: float
    feet: float
    knots: float
    track: float

    @property
    def metres(self):
        return round(self.feet * FOOT, 2)

    def when(self, form="%Y-%m-%dT%H:%M:%SZ"):
        return datetime.fromtimestamp(self.time_s, timezone.utc).strftime(form)


def flight(
    start=(-33.5, 151.0), track=70.0, knots=120.0, feet=5_000, seconds=600, every_s=20, start_s=MIDNIGHT_S - 200
):
    rows = []
    for time_s in range(0, seconds + 1, every_s):
        lon, lat, back = EARTH.fwd(start[1], start[0], track, knots * KNOT * time_s)
        rows.append(Row(start_s + time_s, round(lat, 6), round(lon, 6), feet, knots, round((back + 180) % 360, 2)))
    return rows


def circuit(radius_m, knots, feet=2_000, every_s=5, centre=(52.0, -1.0)):
    """Once round a circle, clockwise."""
    seconds = round(2 * math.pi * radius_m / (knots * KNOT) / every_s) * every_s
    places = [(s, EARTH.fwd(centre[1], centre[0], 360 * s / seconds, radius_m)) for s in range(0, seconds + 1, every_s)]
    return [Row(MIDNIGHT_S + s, lat, lon, feet, knots, (360 * s / seconds + 90) % 360) for s, (lon, lat, _) in places]


def records(rows, address=ADDRESS, callsign=CALLSIGN):
    names = ("latitude", "longitude", "altitude", "groundspeed", "track")
    named = {"icao24": address, "callsign": callsign}
    return [{"timestamp": row.time_s * 1000} | named | dict(zip(names, row[1:], strict=True)) for row in rows]


def table(dicts):
    writer = csv.DictWriter(text := io.StringIO(), list(dicts[0]))
    writer.writeheader()
    writer.writerows(dicts)
    return text.getvalue()


def _parquet(rows):
    columns = pyarrow.Table.from_pylist(records(rows))
    times = columns["timestamp"].cast(pyarrow.timestamp("ms", "Europe/Paris"))
    parquet.write_table(columns.set_column(0, "timestamp", times), file := io.BytesIO(), row_group_size=7)
    return file.getvalue()


def _state(row):
    place, motion = [row.lon, row.lat, row.metres], [False, row.knots * KNOT, row.track, 0, None, row.metres + 80]
    return [ADDRESS, f"{CALLSIGN:8}", "Canada", row.time_s, row.time_s + 1, *place, *motion, "1000", False, 0]


def snapshot(row, age_s=1.5):
    seen = {"hex": ADDRESS, "flight": f"{CALLSIGN:8}", "version": 2, "alt_baro": row.feet, "gs": row.knots}
    seen |= {"track": row.track, "lat": row.lat, "lon": row.lon, "seen_pos": age_s}
    return json.dumps({"now": row.time_s + age_s, "messages": 9, "aircraft": [seen]})


def _trace(rows):
    details = [{"flight": f"{CALLSIGN:8}"} if n % 4 == 0 else None for n in range(len(rows))]
    trace = [
        [row.time_s - rows[0].time_s, *row[1:], 0, 0, more, "adsb_icao"]
        for row, more in zip(rows, details, strict=True)
    ]
    return json.dumps({"icao": ADDRESS, "timestamp": rows[0].time_s, "trace": trace})


def _fr24(rows):
    lines = [f'{r.time_s},{r.when()},{CALLSIGN},"{r.lat},{r.lon}",{r.feet},{r.knots},{r.track}' for r in rows]
    return "\n".join(["Timestamp,UTC,Callsign,Position,Altitude,Speed,Direction", *lines, ""])


def gpx(rows, name=CALLSIGN):
    points = "".join(
        f'<trkpt lat="{r.lat}" lon="{r.lon}"><ele>{r.metres}</ele><time>{r.when()}</time></trkpt>\n' for r in rows
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n'
        f"<trk><name>{name}</name><trkseg>\n{points}</trkseg></trk></gpx>\n"
    )


def kml(body):
    spaces = 'xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2"'
    return f'<?xml version="1.0"?>\n<kml {spaces}><Document><name>{CALLSIGN}</name>\n{body}</Document></kml>\n'


def _kml_track(rows):
    times = "".join(f"<when>{row.when()}</when>\n" for row in rows)
    places = "".join(f"<gx:coord>{row.lon} {row.lat} {row.metres}</gx:coord>\n" for row in rows)
    track = f"<gx:Track><altitudeMode>absolute</altitudeMode>\n{times}{places}</gx:Track>"
    return kml(f"<Placemark><name>{CALLSIGN}</name>{track}</Placemark>")


def _kml_points(rows):
    marks = "".join(
        f"<Placemark><name>{r.when()}</name><TimeStamp><when>{r.when()}</when></TimeStamp><Point><altitudeMode>"
        f"absolute</altitudeMode><coordinates>{r.lon},{r.lat},{r.metres}</coordinates></Point></Placemark>\n"
        for r in rows
    )
    return kml(f"<Folder><name>Route</name>{marks}</Folder>")


def _igc(rows):
    def angle(value, digits, signs):
        degrees, thousandths = divmod(round(abs(value) * 60_000), 60_000)
        return f"{degrees:0{digits}}{thousandths:05}{signs[value < 0]}"

    fixes = [
        f"B{r.when('%H%M%S')}{angle(r.lat, 2, 'NS')}{angle(r.lon, 3, 'EW')}A{r.metres:05.0f}{r.metres + 50:05.0f}"
        for r in rows
    ]
    return "\r\n".join(["AXXX001", f"HFDTEDATE:{rows[0].when('%d%m%y')},01", f"HFGIDGLIDERID:{CALLSIGN}", *fixes, ""])


def tlog_record(time_s, message, mav=mav2, system=7):
    return struct.pack(">Q", round(time_s * 1e6)) + message.pack(mav.MAVLink(None, system, 1))


def tlog(rows, mav=mav2, system=7, armed=True):
    data = b""
    for n, row in enumerate(rows):
        north, east = (round(row.knots * KNOT * 100 * part(math.radians(row.track))) for part in (math.cos, math.sin))
        place = (round(row.lat * 1e7), round(row.lon * 1e7), round(row.metres * 1e3), 0)
        messages = (
            mav.MAVLink_heartbeat_message(1, 3, 128 * armed, 0, 4, 3),
            mav.MAVLink_attitude_message(0, 0.1, 0.2, 0.3, 0, 0, 0),
            mav.MAVLink_global_position_int_message(
                (row.time_s - rows[0].time_s + 9) * 1000, *place, north, east, 0, 0
            ),
        )
        data += b"".join(tlog_record(row.time_s + n % 3, message, mav, system) for message in messages)
    return data


def _stratux_es(rows):
    lines = [f"START,{rows[0].when('%a %b %d %H:%M:%S +0000 UTC %Y')}"]
    for row in rows:
        start = f"{(row.time_s - rows[0].time_s) * 10**9},MSG,{{}},,,{ADDRESS.upper().lstrip('0')},,,,,,"
        lines += [f"{start.format(1)}{CALLSIGN},,,,,,,,,,,0", f"{start.format(4)},,{row.knots},{row.track},,,0,,,,,0"]
        lines += [f"{start.format(3)},{row.feet},,,{row.lat},{row.lon},,,0,0,0,0"]
    return "\n".join(lines) + "\n"


def _heard(row):
    place = {"Position_valid": True, "Lat": row.lat, "Lng": row.lon, "Alt": row.feet, "OnGround": False}
    motion = {"Speed_valid": True, "Speed": row.knots, "Track": row.track, "Vvel": 0}
    return {"Icao_addr": int(ADDRESS, 16), "Tail": CALLSIGN} | place | motion


def _stratux_trace(rows):
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    for row in rows:
        writer.writerows([row.when(), "dump1090", json.dumps(one)] for one in (_heard(row), {"Icao_addr": 0x07FFFFFF}))
    return text.getvalue()


def _stratux_database(rows):
    Path("draft.sqlite").unlink(missing_ok=True)
    base, names = sqlite3.connect("draft.sqlite"), [*_heard(rows[0]), "Timestamp", "ExtrapolatedPosition"]
    base.execute(f"CREATE TABLE traffic (id INTEGER PRIMARY KEY, {', '.join(names)})")
    for row in [*rows, coasted := rows[-1]._replace(time_s=rows[-1].time_s + 9, lat=rows[-1].lat + 0.01)]:
        values = [*_heard(row).values(), row.when("%Y-%m-%d %H:%M:%S.000000001 +0000 UTC"), row is coasted]
        base.execute(f"INSERT INTO traffic VALUES (NULL{', ?' * len(values)})", values)
    base.commit()
    base.close()
    return Path("draft.sqlite").read_bytes()


def _by_column(rows):
    listed = records(rows)
    return json.dumps({key: {str(n): record[key] for n, record in enumerate(listed)} for key in listed[0]})


WRITERS = {
    "traffic.csv": lambda rows: table(records(rows)),
    "traffic.parquet": _parquet,
    "traffic.json": lambda rows: json.dumps(records(rows), indent=1),
    "traffic.jsonl": lambda rows: "".join(json.dumps(record) + "\n" for record in records(rows)),
    "columns.json": _by_column,
    "states.json": lambda rows: "\n".join(json.dumps({"time": row.time_s, "states": [_state(row)]}) for row in rows),
    "aircraft.json": lambda rows: "\n".join(map(snapshot, rows)),
    "trace_full.json": _trace,
    "fr24.csv": _fr24,
    "track.gpx": gpx,
    "track.kml": _kml_track,
    "points.kml": _kml_points,
    "flight.igc": _igc,
    "two.tlog": tlog,
    "one.tlog": lambda rows: tlog(rows, mav1),
    "stratux-es.log": _stratux_es,
    "stratux_trace.txt": _stratux_trace,
    "stratux.sqlite": _stratux_database,
}


def written(name, rows):
    data = WRITERS[name](rows)
    return data.encode() if isinstance(data, str) else data
