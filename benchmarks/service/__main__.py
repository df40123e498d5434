"""python -m benchmarks.service [REQUEST.json ...] [--only NAME ...] [--sqlite] [--short]"""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks.figures import Figure
from benchmarks.service import chaos, live_program, load, polling, refusals, round_trip, scaling
from tests.harness.postgres import Cluster, find_binaries
from tests.harness.process_group import ProcessGroup


def _measure_live_program(
    process_group: ProcessGroup, options: argparse.Namespace
) -> Iterator[Figure]:
    request = live_program.build_request(next(iter(options.files), None), options.schedule)
    count = live_program.SHORT_UPDATE_COUNT if options.short else live_program.UPDATE_COUNT
    return live_program.measure(process_group, request, count)


def main() -> int:
    names = ["round-trip", "polling", "refusals", "scaling", "load", "chaos", "live-program"]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.service")
    parser.add_argument("files", nargs="*", type=Path, help="for round-trip and live-program")
    parser.add_argument("--schedule", type=Path, help="the flights for live-program")
    parser.add_argument("--only", action="append", choices=names, help="may be repeated")
    parser.add_argument("--sqlite", action="store_true", help="even if PostgreSQL is installed")
    parser.add_argument("--short", action="store_true", help="a tenth of the last three")
    options = parser.parse_args()
    missed = 0
    with ExitStack() as stack:
        binaries = None if options.sqlite else find_binaries()
        cluster = stack.enter_context(Cluster(binaries, durable=True)) if binaries else None
        measures: list[Callable[[ProcessGroup], Iterator[Figure]]] = [
            partial(round_trip.measure, files=options.files),
            polling.measure,
            refusals.measure,
            scaling.measure,
            partial(load.measure, is_short=options.short),
            partial(chaos.measure, cluster=cluster, is_short=options.short),
            partial(_measure_live_program, options=options),
        ]
        for name, measure in zip(names, measures, strict=True):
            if name not in (options.only or names):
                continue
            for database in [cluster, None] if cluster and name == "load" else [cluster]:
                print(f"\n{name}, on {'PostgreSQL' if database else 'SQLite'}")
                url = database.create_database() if database else None
                with (
                    tempfile.TemporaryDirectory() as folder,
                    ProcessGroup(Path(folder), url) as process_group,
                ):
                    for figure in measure(process_group):
                        print(figure, flush=True)
                        missed += not figure.is_met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
