"""The processor time and memory that reading a schedule takes.

python -m benchmarks.schedules [REQUEST.json SCHEDULE]

The two files, a request with a geometry and its day of flights, replace the generated day.
"""

import csv
import gzip
import io
import json
import random
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

import psutil

import solver
from afp.examples.storm import storm_request
from afp.geography.airports import find_airport
from afp.intake.reading import read_request_value
from afp.readers.schedules.options import ReadingOptions
from afp.readers.schedules.reading import read_schedule
from app.cli.terminal import Cell, print_table

Result = TypeVar("Result")
Flight = dict[str, Any]

FLIGHTS_A_DAY = 20_000
DAYS = 30
REPEATS = 3
HEADER = "FlightDate,Reporting_Airline,Flight_Number_Reporting_Airline,Origin,Dest,CRSDepTime"
# A BTS prezipped file has 109 columns and about 450 bytes a row.
UNUSED = ['"Chicago, IL"', "1393007", "218.00", '""', "", "", "", ""] * 13


def main(named: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, request = Path(name), storm_request(flights=1300)
        flights = _whole_day(request.pop("flights"))
        day = _write(folder / "day.csv.gz", _lines(flights, days=1))
        if named:
            _against_the_solve(json.loads(Path(named[0]).read_bytes()), Path(named[1]))
        else:
            _against_the_solve(request, day)
        month = _write(folder / "month.csv.gz", _lines(flights, DAYS))
        past_limit = _write(folder / "large.csv.gz", ("0," * 2**19 for _ in range(1024)))
        _streaming(day, month, past_limit)


def _against_the_solve(request: dict[str, Any], day: Path) -> None:
    solver.warm_up()
    data = day.read_bytes()
    reading, schedule = _best(lambda: read_schedule(io.BytesIO(data), ReadingOptions()))
    resolving, read = _best(lambda: read_request_value(request | {"flights": schedule.flights}))
    solving, plan = _best(lambda: solver.solve(read.problem))
    steps = {"Read": reading, "Resolve": resolving, "Both": reading + resolving, "Solve": solving}
    print_table(
        f"A day of {len(schedule.flights):,} flights, {len(plan.initial.dispositions):,} affected",
        ["Step", "CPU seconds", "Times the solve"],
        ([step, seconds, seconds / solving] for step, seconds in steps.items()),
    )


def _streaming(day: Path, month: Path, past_limit: Path) -> None:
    def split() -> int:
        with gzip.open(month, "rt") as text:
            return sum(1 for _ in csv.reader(text)) - 1

    bare, rows = _best(split, repeats=1)
    runs = {
        "One day": _flights_command(day, status=0),
        f"{rows:,} rows": _flights_command(month, status=0),
        "1 GB in gzip, refused": _flights_command(past_limit, status=1),
    }
    table: list[list[Cell]] = [
        [name, seconds, seconds / bare, peak >> 20, peak / runs["One day"][1]]
        for name, (seconds, peak) in runs.items()
    ]
    print_table(
        f"afp flights --date, against csv.reader alone on the {rows:,} rows ({bare:.1f} s)",
        ["File", "CPU seconds", "Times csv.reader", "Peak MB", "Times one day"],
        table,
    )


def _flights_command(file: Path, status: int) -> tuple[float, int]:
    """CPU seconds and peak bytes, sampled: a child's own peak starts at its parent's."""
    command = [sys.executable, "-m", "app.cli", "flights", str(file), "--date", "2026-07-01"]
    with tempfile.TemporaryFile() as output:
        seconds, peak = 0.0, 0
        process = psutil.Popen(command, stdout=output, stderr=output)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
                seconds = sum(process.cpu_times()[:2])
            time.sleep(0.01)
    if process.returncode != status:
        raise SystemExit(f"{' '.join(command)} ended with {process.returncode}, not {status}")
    return seconds, peak


def _best(work: Callable[[], Result], repeats: int = REPEATS) -> tuple[float, Result]:
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        result = work()
        seconds.append(time.process_time() - began)
    return min(seconds), result


def _whole_day(flights: list[Flight]) -> list[Flight]:
    """Add flights between the same airports, in the hours well before the program."""
    rng = random.Random(1)
    airports = sorted({flight["origin"] for flight in flights})
    while len(flights) < FLIGHTS_A_DAY:
        origin, destination = rng.sample(airports, 2)
        departure = f"2026-07-01T{rng.randrange(7, 11):02}:{rng.randrange(0, 60, 5):02}Z"
        flights.append(
            {"carrier": "ZZ", "origin": origin, "destination": destination, "departure": departure}
        )
    return flights


def _lines(flights: list[Flight], days: int) -> Iterator[str]:
    yield HEADER + "".join(f",Unused{number}" for number in range(len(UNUSED)))
    unused = ",".join(UNUSED)
    for day in range(days):
        for number, flight in enumerate(flights, 1):
            origin = find_airport(flight["origin"])
            utc = datetime.fromisoformat(flight["departure"]) + timedelta(days=day)
            local = utc.astimezone(ZoneInfo(origin.time_zone if origin else "UTC"))
            leg = f"{flight['carrier']},{number},{flight['origin']},{flight['destination']}"
            yield f"{local:%Y-%m-%d},{leg},{local:%H%M},{unused}"


def _write(path: Path, lines: Iterable[str]) -> Path:
    with gzip.open(path, "wt", compresslevel=1) as file:
        file.writelines(f"{line}\n" for line in lines)
    return path


if __name__ == "__main__":
    if len(sys.argv) not in (1, 3):
        raise SystemExit(__doc__)
    main(sys.argv[1:])
