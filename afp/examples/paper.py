"""The computational experiment of Ganji, Nguyen, Lovell and Ball, built from its Figure 5."""

import math
from datetime import UTC, datetime
from itertools import cycle
from typing import Any

from afp.examples.timetables import format_time_after

_START = datetime(2008, 6, 2, 14, tzinfo=UTC)
_FLIGHTS = 200
_SLOT_MINUTES = 2
_ABEAM_MINUTES = 30
# Short, medium and long haul. The FCA lies halfway along each.
_MINUTES_TO_FCA = {"S": 30, "M": 90, "L": 150}


def paper_request(*, reroute: bool = True, hybrid: bool = True) -> dict[str, Any]:
    """The experiment's request. Its costs count in 2-minute slots, as the paper's Table 1 does."""
    case = "no reroute" if not reroute else "all options" if hybrid else "no hybrid routes"
    return {
        "name": f"The paper's experiment, {case}",
        "fca": {
            "id": "FCA1",
            "start": format_time_after(_START, 0),
            "end": format_time_after(_START, 300),
            "reduced_rate": 10,
            "cleared_rate": 60,
            "nominal_rate": 120,
        },
        "slot_minutes": _SLOT_MINUTES,
        "costs": {"ground_per_minute": 0.5, "air_per_minute": 2},
        "clearance": [
            {"time": format_time_after(_START, minutes), "probability": 0.25}
            for minutes in (60, 140, 220)
        ],
        "options": {"reroute": reroute, "hybrid": hybrid},
        "flights": [
            {
                "id": f"{haul}{n + 1:03}",
                "departure": format_time_after(_START, n),
                "minutes_to_fca": minutes,
                "alternates": [_build_detour(minutes)],
            }
            for n, (haul, minutes) in zip(range(_FLIGHTS), cycle(_MINUTES_TO_FCA.items()))
        ],
    }


def _build_detour(direct: int) -> dict[str, Any]:
    """Two equal legs through a point abeam of the crossing point, `direct` minutes out."""
    leg = math.hypot(direct, _ABEAM_MINUTES)
    extra = 2 * (leg - direct)
    hybrids = []
    for late in range(_SLOT_MINUTES, math.ceil(extra), _SLOT_MINUTES):
        entry = direct + late
        # The law of cosines in the triangle of origin, turn and crossing point.
        turn = (entry**2 - direct**2) / (2 * (entry - direct**2 / leg))
        hybrids.append(
            {"divert_after_minutes": round(turn, 2), "minutes_to_fca": entry, "extra_minutes": late}
        )
    return {"id": "around", "extra_minutes": round(extra, 2), "hybrids": hybrids}
