"""BlueSky's command names, and those of its forerunner TMX, by what they mean for a flight."""


def _each(meanings: dict[str, str]) -> dict[str, str]:
    return {name: meaning for meaning, names in meanings.items() for name in names.split()}


SYNONYMS = _each(
    {
        "ADDWPT": "WPTYPE",
        "CRE": "CREATE",
        "DEL": "DELETE",
        "DELRTE": "DELROUTE",
        "DELWPT": "DELWP",
        "DIRECT": "DIRECTTO DIRTO DCT",
        "HDG": "HEADING TURN",
        "IC": "LOAD OPEN",
        "PCALL": "CALL",
        "QUIT": "CLOSE END EXIT Q STOP",
        "SCEN": "SCENARIO",
        "SPD": "SPEED",
    }
)

SHAPES = frozenset(("BOX", "CIRCLE", "LINE", "LINES", "POLY", "POLYALT", "POLYGON", "POLYLINE", "POLYLINES"))
TURN_MODES = ("FLYBY", "FLY-BY", "FLYOVER", "FLY-OVER", "FLYTURN", "FLY-TURN", "TURNRAD", "TURNRADIUS", "TURNSPD",
              "TURNSPEED", "TURNHDG", "TURNHDGR", "TURNHDGRATE", "TURNBANK", "TURNPHI")  # fmt: skip

NO_EFFECT = "skipped, as they only drive the display, the clock or the logs"
UNKNOWN = "not flown, as the command is unknown here (a plug-in's, or for an aircraft that was not created)"
GENERATED = "not flown, as BlueSky or a plug-in generates this traffic; save it there with SAVEIC, and import that"
TURNS = "not flown, as every aircraft turns at up to max_turn_rate_deg_s"
VERTICAL = "altitudes and speeds along a route, and the descent to its destination, are not flown"

NOT_FLOWN = _each(
    {
        NO_EFFECT: " ".join(SHAPES)
        + """ ? ADDNODES ADDVIS AIRPORT AIRWAY AIRWAYS AWY BENCHMARK CALC CFLLOG COL COLOR COLOUR CONFLOG CONTINUE
        CRELOG DATALOG DATE DEBUG DISP DIST DOC DT DTMULT DUMPRTE ECHO EVTLOG FF FILTERALT FIXDT FLSTLOG FWD GETWIND
        GRAB HELP HOLD INFO INSEDIT INSTLOG INTRLOG LABEL LEGEND LISTRTE LSVAR MAGDEC MAGDECL MAGVAR METRIC METRICS
        MOVIE NAVDT ND OP ORIG PAN PAUSE PLOT POS PRINT PZ RADARDT REALTIME RRING RT RTF RUN RUNWAYS SAVE SAVEIC SCEN
        SEED SHOWAPT SHOWCOAST SHOWMAP SHOWPOLY SHOWPZ SHOWTRAF SHOWWPT SKYLOG SNAPLOG SSD START SWRAD SYMBOL TIME
        TRAFLOG TRAFLOGDT TRAFRECDT TRAIL TRAILS VAR VIS ZOOM""",
        "not used, as --planner keeps the aircraft apart here, and minima.* judge it": """
        ASAS ASA_ASAS ASA_RESO ASA_ZONEDH ASA_ZONER BGPASAS CDMETHOD DHPZ DTCPAMBR DTCPCYAN DTCPRED DTLOOK DTLOOKINT
        DTNOLOOK DTREACT DTREACTNO DZONEDH DZONER FILTAMB FILTCONF FILTRED HRESOFAC HRFAC NORESO PREDASAS PRIORULES PZDH
        PZHEIGHT PZR PZRADIUS RESNAV RESO RESOFACH RESOFACV RESONR RESOOFF RESOZONEDH RESOZONER RFACH RFACV RMETHH
        RMETHV RPZ RSZONEDH RSZONER SWNLRPASAS SWSTOPRESO TREACT TREACTNO ZONEDH ZONER""",
        GENERATED: "MCRE SYN TRAFGEN",
        TURNS: "ADDWPTMODE BANK BANKLIM",
        VERTICAL: "CRUISESPD CRZALT CRZSPD RTA SWTOC SWTOD",
        "not flown, as the airspace has no wind": "WIND WINDECMWF WINDGFS WINDGRID",
        "not flown, as there is no turbulence, and link.* set the radio": "ADSB NOISE",
        "not flown, so no aircraft is deleted for leaving an area or for flying low": "AREA DELALT SWTAXI TAXI",
        "not flown, as commands that wait for a waypoint or a condition are not played": "AT ATALT ATDIST ATSPD",
        "not flown, as an aircraft cannot jump": "MOVE",
        "not flown, as commands reach single aircraft only": "GROUP UNGROUP",
        "not flown, as there are no plug-ins or performance models here": """
        ENG GEOVECTOR IMPL IMPLEMENT IMPLEMENTATION LIMPERF PERF PLUGIN PLUGINS SETMASS THR""",
    }
)
"""Why each of these commands is passed over."""

PLAYED = frozenset(
    (
        *SYNONYMS.values(),
        *("ADDWAYPOINTS", "AFTER", "ALT", "BEFORE", "CLRCRECMD", "CRECMD", "CRECONFS", "DEFWPT", "DELAY", "DEST"),
        *("LNAV", "RESET", "SCHEDULE", "VNAV", "VS"),
    )
)


def is_command(word: str) -> bool:
    return word in PLAYED or word in NOT_FLOWN or word in SYNONYMS
