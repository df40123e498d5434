"""python -m benchmarks [REQUEST.json ...] [--only NAME ...] [--limit SECONDS] [--what-ifs N]"""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.figures import Figure
from benchmarks.planning import growth, harder, instances, methods, stress
from benchmarks.service import round_trip
from tests.harness.process_group import ProcessGroup

NAMES = ["methods", "service", "growth", "variants", "tenfold", "fairness", "time-limit", "stress"]


def _through_the_service(files: list[Path], folder: Path) -> Iterator[Figure]:
    with ProcessGroup(folder) as process_group:
        yield from round_trip.measure(process_group, files)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("files", nargs="*", type=Path, help="requests; generated ones if none")
    parser.add_argument("--only", action="append", choices=NAMES, help="may be repeated")
    parser.add_argument("--limit", type=float, default=30, help="seconds for CP-SAT and HiGHS")
    parser.add_argument("--plot", type=Path, default=Path("build/growth.png"))
    parser.add_argument("--what-ifs", type=int, default=100, help="requests in the stress run")
    options = parser.parse_args()
    missed = 0
    with tempfile.TemporaryDirectory() as scratch:
        files = options.files or instances.write_generated(Path(scratch))
        measures: list[Callable[[], Iterator[Figure]]] = [
            lambda: methods.measure(files, options.limit),
            lambda: _through_the_service(files[-1:], Path(scratch)),
            lambda: growth.measure(options.plot),
            lambda: harder.variants(files[-1]),
            lambda: harder.tenfold(files[-1]),
            harder.fairness,
            harder.time_limit,
            lambda: stress.measure(files, options.what_ifs),
        ]
        for name, measure in zip(NAMES, measures, strict=True):
            if name in (options.only or NAMES):
                print(f"\n{name}")
                for figure in measure():
                    print(figure, flush=True)
                    missed += not figure.is_met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
