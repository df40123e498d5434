"""python -m benchmarks.startup: the time of `afp example paper | afp plan -`, start-up included."""

import shlex
import subprocess
import sys
from pathlib import Path
from statistics import median
from timeit import repeat

from benchmarks.figures import Figure

RUNS = 9


def main() -> None:
    afp = shlex.quote(str(Path(sys.executable).with_name("afp")))

    def run() -> None:
        command = f"{afp} example paper | {afp} plan -"
        subprocess.run(command, shell=True, check=True, capture_output=True)

    run()  # The first run may compile the solver, and fills the caches.
    seconds = median(repeat(run, number=1, repeat=RUNS))
    print(Figure(f"afp example paper | afp plan -, median of {RUNS}", seconds, "s"))


if __name__ == "__main__":
    main()
