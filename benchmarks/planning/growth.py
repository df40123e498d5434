"""How the tuned path's time grows with the storm example's flights, scenarios and slots."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure as Plot

from benchmarks.figures import Figure
from benchmarks.planning.instances import storm
from benchmarks.planning.runs import typical

AXES: dict[str, dict[int, dict[str, float]]] = {
    "flights": {n: {"flights": n} for n in (250, 500, 1000, 2000, 4000, 8000)},
    "scenarios": {n: {"scenarios": n} for n in (3, 6, 12, 24, 48)},
    "slots an hour": {n: {"slot_minutes": 60 / n} for n in (4, 12, 30, 60, 120)},
}


def measure(picture: Path) -> Iterator[Figure]:
    plot = Plot(figsize=(9, 2.8), layout="constrained")
    panels = plot.subplots(1, len(AXES), sharey=True)
    for panel, (axis, points) in zip(panels, AXES.items(), strict=True):
        sizes, seconds = list(points), [typical(storm(**p)).seconds for p in points.values()]
        for size, taken in zip(sizes, seconds, strict=True):
            yield Figure(f"{size} {axis}", taken * 1000, "ms")
        yield Figure(
            f"time grows as {axis} to the power", np.polyfit(np.log(sizes), np.log(seconds), 1)[0]
        )
        panel.loglog(sizes, seconds, "o-", color="#0072b2")
        panel.set_xticks(sizes, [f"{size:,}" for size in sizes])
        panel.yaxis.set_major_formatter("{x:g}")
        panel.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
        panel.set_xlabel(axis)
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("seconds to a verified plan")
    picture.parent.mkdir(parents=True, exist_ok=True)
    plot.savefig(picture, dpi=110, metadata={"Software": None})
    print(f"  The plot is {picture}")
