"""How many route strings and published routes are read, how long they are, and how quickly.

python -m benchmarks.routes NAVDATA FILED_ROUTES [SCHEDULE]

NAVDATA is the FAA's NASR CSV subscription. FILED_ROUTES has a route in the dotted form on each
line, and may be in gzip. SCHEDULE is a day of flights.
"""

import gzip
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np

from afp.navigation.errors import RouteError
from afp.navigation.navdata import Navdata, fingerprint, load_index, open_navdata
from afp.navigation.published import coded_departure_routes, preferred_route
from afp.navigation.reading import read_route
from afp.navigation.route import NoteKind, Route
from afp.navigation.sphere import distance_nm
from afp.navigation.subscription import list_files
from afp.readers.schedules.options import ReadingOptions
from afp.readers.schedules.reading import read_schedule
from benchmarks.figures import Figure

LONG_NM = 200
OUTLIERS = 8
# The rest of the planner has loaded the schema by the time that it meets a route string.
START = """
import sys, time, pathlib, afp.schema.request
began = time.process_time()
from afp.navigation import navdata
from afp.navigation import published
data = navdata.open_navdata(sys.argv[1], pathlib.Path(sys.argv[2]))
published.preferred_route(data, "JFK", "MIA")
print(time.process_time() - began)
"""


def main(source: Path, filed: Path, schedule: Path | None = None) -> int:
    with tempfile.TemporaryDirectory() as name:
        cache = Path(name)
        figures = _show("Starting, in CPU time", _starts(source, cache))
        navdata = open_navdata(source, cache)
        figures += _filed(navdata, filed)
        figures += _show(f"Published routes of {navdata.cycle}", _published(navdata, cache))
    if schedule:
        figures += _show(schedule.name, _day(navdata, schedule))
    return 0 if all(figure.is_met for figure in figures) else 1


def _starts(source: Path, cache: Path) -> list[Figure]:
    command = [sys.executable, "-c", START, str(source), str(cache)]
    cold, *warm = (float(subprocess.check_output(command)) for _ in range(4))
    return [Figure("Cold", cold, "s"), Figure("Warm", min(warm), "s", at_most=0.3)]


def _filed(navdata: Navdata, file: Path) -> list[Figure]:
    data = file.read_bytes()
    lines = (gzip.decompress(data) if file.suffix == ".gz" else data).decode().splitlines()
    routes: dict[str, Route] = {}
    began = time.process_time()
    for line in lines:
        with suppress(RouteError):
            routes[line] = read_route(line, navdata)
    seconds = time.process_time() - began
    domestic = [line for line in lines if _is_whole_and_domestic(line, navdata)]
    read = [(line, routes[line]) for line in domestic if line in routes]
    kinds = Counter(kind for _, route in read for kind in {note.kind for note in route.notes})
    figures = [
        Figure("Strings", len(lines)),
        Figure("CPU time", seconds, "s"),
        _share("Read", sum(line in routes for line in lines), len(lines)),
        Figure("Whole and between two US airports", len(domestic)),
        Figure("  read", 100 * len(read) / len(domestic), "%", at_least=97),
        *(_share(f"  with a note: {kind.name}", kinds[kind], len(read)) for kind in NoteKind),
    ]
    _show(file.name, figures)
    _lengths("All of those between different airports", read, least_nm=1)
    _lengths(f"Those over {LONG_NM} nm", read, LONG_NM)
    return figures


def _is_whole_and_domestic(line: str, navdata: Navdata) -> bool:
    """Judged from the text alone, so that a route counts whether or not it can be read."""
    words = re.findall(r"[A-Z0-9]+", re.sub(r"/\d{4}$", "", line))
    if "./." in line or "XXX" in words or len(words) < 2:
        return False
    ends = ((word, navdata.filed_airport(word)) for word in (words[0], words[-1]))
    return all(
        not airport.is_abroad if airport else bool(re.fullmatch(r"K[A-Z0-9]{3}", word))
        for word, airport in ends
    )


def _lengths(title: str, routes: list[tuple[str, Route]], least_nm: float) -> None:
    ratios = sorted(
        (route.length_nm / direct, text)
        for text, route in routes
        if (direct := distance_nm(route.points[0].position, route.points[-1].position)) > least_nm
    )
    levels = {"median": 50, "95th percentile": 95, "99th percentile": 99, "greatest": 100}
    values = np.percentile([ratio for ratio, _ in ratios], list(levels.values()))
    print(f"{title} ({len(ratios):,}): length over the great circle's")
    print("  " + ", ".join(f"{name} {v:.3f}" for name, v in zip(levels, values, strict=True)))
    for ratio, text in sorted(set(ratios), reverse=True)[:OUTLIERS]:
        print(f"  {ratio:6.2f}  {text}")


def _published(navdata: Navdata, cache: Path) -> list[Figure]:
    index = load_index(cache, fingerprint(list_files(navdata.source)))
    assert index and index["coded"] and index["preferred"]

    def codes(pair: str) -> list[str]:
        return [airport.code for key in pair.split() if (airport := navdata.filed_airport(key))]

    listed = sum(len(lines.splitlines()) for lines in index["coded"].values())
    coded = [r for pair in index["coded"] for r in coded_departure_routes(navdata, *codes(pair))]
    preferred = [r for pair in index["preferred"] if (r := preferred_route(navdata, *codes(pair)))]
    for title, routes in ("Coded departure routes", coded), ("Preferred routes", preferred):
        _lengths(f"{title} over {LONG_NM} nm", [(r.text, r.route) for r in routes], LONG_NM)
    return [
        Figure("Coded departure routes between known airports", listed),
        _share("  read", len(coded), listed),
        Figure("Pairs with a preferred route for an airliner", len(index["preferred"])),
        _share("  read", len(preferred), len(index["preferred"])),
    ]


def _day(navdata: Navdata, schedule: Path) -> list[Figure]:
    with schedule.open("rb") as file:
        flights = read_schedule(file, ReadingOptions()).flights
    pairs = Counter((flight["origin"], flight["destination"]) for flight in flights)
    began = time.process_time()
    preferred = sum(count for pair, count in pairs.items() if preferred_route(navdata, *pair))
    between = time.process_time()
    coded = sum(count for pair, count in pairs.items() if coded_departure_routes(navdata, *pair))
    return [
        Figure("Flights", len(flights)),
        Figure("Pairs of airports", len(pairs)),
        _share("Flights with a preferred route", preferred, len(flights)),
        _share("Flights with coded departure routes", coded, len(flights)),
        Figure("CPU time for every pair's preferred route", between - began, "s"),
        Figure("CPU time for every pair's coded routes", time.process_time() - between, "s"),
    ]


def _share(name: str, part: int, whole: int) -> Figure:
    return Figure(name, 100 * part / whole, "%")


def _show(title: str, figures: list[Figure]) -> list[Figure]:
    print(title, *figures, sep="\n")
    return figures


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        raise SystemExit(__doc__)
    raise SystemExit(main(*map(Path, sys.argv[1:])))
