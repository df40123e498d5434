"""A small set of navigation data, laid out as the FAA's tables.

The airports are real. The fixes, navaids, airways and routes are made up, and most run from New
York to Miami: J900 over land, and Y900 out at sea.
"""

import csv
import io
import zipfile

CYCLE = "2026/04/16"

# FAA identifier: ICAO code, longitude, latitude.
AIRPORTS = {
    "JFK": ("KJFK", -73.7787, 40.6399),
    "BOS": ("KBOS", -71.0064, 42.3629),
    "MIA": ("KMIA", -80.2901, 25.7954),
    "MCO": ("KMCO", -81.3090, 28.4294),
    "ATL": ("KATL", -84.4279, 33.6367),
    "ORD": ("KORD", -87.9082, 41.9769),
    "IWA": ("KIWA", -111.6555, 33.3078),
    "N88": ("", -75.1000, 40.3000),
}
# Name: longitude, latitude.
FIXES = {
    "ALPHA": (-74.5, 39.5),
    "BRAVO": (-76.5, 37.5),
    "CHARL": (-79.0, 35.0),
    "DELTA": (-81.5, 32.0),
    "ECHOO": (-81.5, 29.5),
    "FOXXX": (-80.7, 27.0),
    "OCEAN": (-73.5, 38.0),
    "WAVES": (-75.0, 33.0),
    "SHARK": (-77.0, 29.0),
    "REEFS": (-79.3, 26.3),
    "HILLS": (-82.0, 36.5),
    "PLAIN": (-85.0, 39.5),
    "GULFF": (-84.5, 28.0),
    "NORTH": (-72.5, 41.5),
    "ALOHA": (-157.0, 21.0),
    "LANAI": (-156.5, 20.7),
    "MAUII": (-156.0, 20.5),
}
# Name, type, longitude, latitude, variation, its side.
NAVAIDS = [
    ("JFK", "VOR/DME", -73.77, 40.63, 12, "W"),
    ("ATL", "VORTAC", -84.43, 33.63, 5, "W"),
    ("MIA", "VOT", -80.28, 25.80, "", ""),
    ("MID", "VORTAC", -78.0, 36.0, 10, "W"),
    ("TWN", "NDB", -75.5, 41.0, "", ""),
    ("TWN", "VOR", -80.0, 33.5, 6, "W"),
    ("QFR", "NDB", -147.5, 64.8, 20, "E"),
    ("QTX", "VOR", -97.0, 31.0, "", ""),
]
# Name, location, points. GHOST and ABSNT are in no table.
AIRWAYS = [
    ("J900", "C", "JFK ALPHA BRAVO MID CHARL TWN DELTA ECHOO FOXXX"),
    ("Y900", "C", "OCEAN WAVES GHOST SHARK REEFS ABSNT"),
    ("Q900", "C", "CHARL HILLS PLAIN"),
    ("V1", "H", "ALOHA LANAI MAUII"),
    ("V1", "C", "NORTH JFK ALPHA"),
]
# Code, origin, destination, route.
CODED = [
    ("JFKMIAWA", "KJFK", "KMIA", "KJFK OCEAN Y900 REEFS SURFS2 KMIA"),
    ("JFKMIAGF", "KJFK", "KMIA", "KJFK ALPHA J900 CHARL ATL GULFF KMIA"),
    ("JFKMIAXX", "KJFK", "KMIA", "KJFK NOWAY KMIA"),
    ("JFKMCOWA", "KJFK", "KMCO", "KJFK OCEAN Y900 SHARK KMCO"),
    ("IWAORD1N", "KIWA", "KORD", "KIWA QTX KORD"),
]
# Origin, destination, type, number, altitudes, aircraft, direction, route.
PREFERRED = [
    ("JFK", "MIA", "L", 1, "110-170", "", "", "ALPHA FOXXX"),
    ("JFK", "MIA", "H", 1, "", "PROPS ONLY", "", "BRAVO FOXXX"),
    ("JFK", "MIA", "H", 2, "", "JETS ONLY", "WATER", "OCEAN Y900 REEFS"),
    ("JFK", "MIA", "H", 3, "", "TURBOJETS", "", "ALPHA J900 FOXXX PALMS3"),
    ("JFK", "MCO", "L", 1, "110-170", "", "", "ALPHA J900 ECHOO"),
    ("JFK", "BOS", "TEC", 1, "9000", "", "", "NORTH"),
    ("JFK", "YYZ", "H", 1, "", "", "", "TWN LAKES-STAR"),
    ("JFK", "ATL", "HSD", 1, "", "", "S BND", "JFK J900 CHARL ATL"),
]


def tables():
    """The text of each table, by its file's name."""
    place = "LONG_DECIMAL,LAT_DECIMAL"
    dated = {
        "APT_BASE": (f"ARPT_ID,ICAO_ID,{place}", [(n, *rest) for n, rest in AIRPORTS.items()]),
        "FIX_BASE": (f"FIX_ID,{place}", [(name, *rest) for name, rest in FIXES.items()]),
        "NAV_BASE": (f"NAV_ID,NAV_TYPE,{place},MAG_VARN,MAG_VARN_HEMIS", NAVAIDS),
        "AWY_BASE": ("AWY_ID,AWY_LOCATION,AIRWAY_STRING", AIRWAYS),
        "PFR_BASE": (
            "ORIGIN_ID,DSTN_ID,PFR_TYPE_CODE,ROUTE_NO,ALT_DESCRIP,AIRCRAFT,ROUTE_DIR_DESCRIP,"
            "ROUTE_STRING",
            PREFERRED,
        ),
    }
    return {
        f"{name}.csv": _csv(f"EFF_DATE,{header}", [(CYCLE, *row) for row in rows])
        for name, (header, rows) in dated.items()
    } | {"CDR.csv": _csv("RCode,Orig,Dest,Route String", CODED)}


def write_folder(folder, files=None):
    """Write the tables, or other files by name, into a folder, and return the folder."""
    for name, content in (tables() if files is None else files).items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def zipped(files=None):
    """The bytes of a zip of the tables, or of other files by name."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (tables() if files is None else files).items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _csv(header, rows):
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows([header.split(","), *rows])
    return text.getvalue()
