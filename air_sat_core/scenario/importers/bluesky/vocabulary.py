"""BlueSky's command names, and those of its forerunner TMX, by what they mean for a flight."""


def _each(meanings: dict[str, str]) -> dict[str, str]:
    return {name: meaning for meaning, names in meanings.items() for name in names.split()}


SYNONYMS = _each(
    {
        "ADDWPT": "WPTYPE",
        "BANK": "BANKLIM",
        "CRE": "CREATE",
        "DEL": "DELETE",
        "DELRTE": "DELROUTE",
        "DELWPT": "DELWP",
        "DIRECT": "DIRECTTO DIRTO DCT",
        "HDG": "HEADING TURN",
        "IC": "LOAD OPEN",
        "LINE": "LINES POLYLINE POLYLINES",
        "PCALL": "CALL",
        "POLY": "POLYGON",
        "QUIT": "CLOSE END EXIT Q STOP",
        "SCEN": "SCENARIO",
        "SPD": "SPEED",
        "ZONEDH": "DHPZ PZDH PZHEIGHT",
        "ZONER": "PZR PZRADIUS RPZ",
    }
)

NO_EFFECT = "skipped, as they only drive the display, the clock or the logs"
UNKNOWN = "not flown, as the command is unknown here (a plug-in's, or for an aircraft that was not created)"
GENERATED = "not flown, as BlueSky or a plug-in generates this traffic; save it there with SAVEIC, and import that"

NOT_FLOWN = _each(
    {
        NO_EFFECT: """
        ? ADDNODES ADDVIS AIRPORT AIRWAY AIRWAYS AWY BENCHMARK CALC CFLLOG COL COLOR COLOUR CONFLOG CONTINUE CRELOG
        DATALOG DATE DEBUG DISP DIST DOC DT DTMULT DUMPRTE ECHO EVTLOG EXP FF FILTERALT FIXDT FLSTLOG FWD GETWIND
        GRAB HELP HOLD INFO INSEDIT INSTLOG INTRLOG LABEL LEGEND LISTRTE LSVAR MAGDEC MAGDECL MAGVAR METRIC METRICS
        MOVIE NAVDT ND OP PAN PAUSE PLOT POS PRINT PZ RADARDT REALTIME RRING RT RTF RUN RUNWAYS SAVE SAVEIC SCEN
        SEED SHOWAPT SHOWCOAST SHOWMAP SHOWPOLY SHOWPZ SHOWTRAF SHOWWPT SKYLOG SNAPLOG SSD START SWRAD SYMBOL TIME
        TRAFLOG TRAFLOGDT TRAFRECDT TRAIL TRAILS VAR VIS ZOOM""",
        "not used, as --planner keeps the aircraft apart here, and minima.* judge it": """
        ASAS ASA_ASAS ASA_RESO ASA_ZONEDH ASA_ZONER BGPASAS CDMETHOD DTCPAMBR DTCPCYAN DTCPRED DTLOOK DTLOOKINT
        DTNOLOOK DTREACT DTREACTNO DZONEDH DZONER FILTAMB FILTCONF FILTRED HRESOFAC HRFAC NORESO PREDASAS PRIORULES
        RESNAV RESO RESOFACH RESOFACV RESONR RESOOFF RESOZONEDH RESOZONER RFACH RFACV RMETHH
        RMETHV RSZONEDH RSZONER SWNLRPASAS SWSTOPRESO TREACT TREACTNO""",
        GENERATED: "MCRE SYN TRAFGEN",
        "not flown, as no speed is chosen to meet a time": "RTA",
        "not flown, as no weather is downloaded or read; give it with WIND": "WINDECMWF WINDGFS WINDGRID",
        "not flown, as there is no turbulence, and link.* set the radio": "ADSB NOISE",
        "not flown, as only BlueSky's forerunner TMX knows it": "CRZALT CRZSPD DELALT SWTAXI",
        "not flown, as there are no plug-ins here, and one performance model": """
        ENG GEOVECTOR IMPL IMPLEMENT IMPLEMENTATION LIMPERF PERF PLUGIN PLUGINS SETMASS THR""",
    }
)
"""Why each of these commands is passed over."""

FOR_AN_AIRCRAFT = frozenset(
    (
        *("ADDWAYPOINTS", "ADDWPT", "ADDWPTMODE", "AFTER", "ALT", "AT", "ATALT", "ATDIST", "ATSPD", "BANK", "BEFORE"),
        *("DELRTE", "DELWPT", "DEST", "DIRECT", "HDG", "LNAV", "MOVE", "ORIG", "SPD", "SWTOC", "SWTOD", "VNAV", "VS"),
        "CRUISESPD",
    )
)
PLAYED = FOR_AN_AIRCRAFT | {
    *SYNONYMS.values(),
    *("AREA", "BOX", "CIRCLE", "CLRCRECMD", "CRECMD", "CRECONFS", "DEFWPT", "DELAY", "GROUP", "POLYALT", "RESET"),
    *("SCHEDULE", "TAXI", "UNGROUP", "WIND"),
}


def is_command(word: str) -> bool:
    return word in PLAYED or word in NOT_FLOWN or word in SYNONYMS
