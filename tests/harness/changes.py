"""Seeded random requests, and random changes to them in every input form."""

from datetime import datetime, timedelta

from afp.examples.network import network_request
from afp.examples.storm import storm_request
from tests.harness.programs import general_request, small_request


def generate_request(rng):
    """Return a small request: explicit or geographic, in the short forms or the long ones."""
    seed = rng.randrange(1000)
    request = rng.choice(
        [
            small_request,
            general_request,
            lambda: storm_request(seed=seed, flights=40, scenarios=3),
            lambda: network_request(seed=seed, flights=40),
        ]
    )()
    return request | {"options": request.get("options", {}) | {"relative_gap": 0}}


def generate_change(rng, request, plan):
    """Return a kind and a body. `request` is in explicit form, and both arguments are JSON.

    Some bodies are not valid, as when they move a flight that has departed.
    """
    kind = rng.choice(["revision", "revision", "revision", "what_if", "what_if", "substitution"])
    fcas = request.get("fcas") or [request["fca"]]
    now = _shift(request.get("planning_time") or _shift(fcas[0]["start"], -40), rng.randrange(20))
    if kind == "substitution":
        return kind, _generate_substitution(rng, request, plan) | {"planning_time": now}
    body = {}
    for generate in rng.sample(_PROGRAM_CHANGES, rng.randrange(3)):
        body |= generate(rng, request, rng.choice(fcas), now)
    if kind == "what_if":
        has_tip_change = any("geometry" in fca for fca in fcas) and rng.random() < 0.4
        tip_rate = rng.choice([None, 2, 30])
        return kind, body | ({"routing": {"tip_rate": tip_rate}} if has_tip_change else {})
    body |= {"planning_time": now, "freeze_minutes": rng.choice([0, 15])}
    if plan["scenarios"] and rng.random() < 0.3:
        number = rng.randrange(len(plan["scenarios"]))
        time = plan["scenarios"][number]["time"]
        recorded = rng.choice([{"scenario": number}, {"cleared_at": time}, {"cleared_at": now}])
        return kind, body | recorded | {"planning_time": recorded.get("cleared_at", time)}
    return kind, body | rng.choice(_REVISION_CHANGES)(rng, request, rng.choice(request["flights"]))


def _shift(time, minutes):
    return f"{datetime.fromisoformat(time) + timedelta(minutes=minutes):%FT%TZ}"


def _generate_substitution(rng, request, plan):
    flight = rng.choice(request["flights"])
    affected = {row["flight_id"] for row in plan["initial"]["dispositions"]}
    own = [f["id"] for f in request["flights"] if f.get("carrier") == flight.get("carrier")]
    own = [flight_id for flight_id in own if flight_id in affected]
    body = {"carrier": flight.get("carrier"), "compress": rng.random() < 0.5}
    if len(own) > 1 and rng.random() < 0.3:
        return body | {"swaps": [rng.sample(own, 2)]}
    return body | {"cancelled": own[-1:]}


def _change_fca(rng, request, fca, now):
    rate = rng.randint(1, int(fca["nominal_rate"]))
    change = rng.choice(
        [
            {"reduced_rate": rate},
            {"reduced_rate": [{"from": _shift(max(now, fca["start"]), 10), "rate": rate}]},
            {"end": _shift(fca["end"], rng.choice([-30, 60]))},
            {"reserve_rate": 1},
            {"nominal_rate": fca["nominal_rate"] + 5, "recovery_minutes": 200},
        ]
    )
    return {"fca": change} if "fca" in request else {"fcas": [change | {"id": fca["id"]}]}


def _change_forecast(rng, request, fca, now):
    entry = {"time": _shift(max(now, fca["start"]), 25), "probability": 0.2}
    rates = {fca["id"]: fca["nominal_rate"]} if "id" in fca else None
    return rng.choice(
        [{"clearance": [entry]}, {"scenarios": [entry | {"id": "s", "rates": rates}]}]
    )


_PROGRAM_CHANGES = [
    _change_fca,
    _change_forecast,
    lambda rng, *_: {"costs": {"air_per_minute": rng.choice([1.5, 6])}},
    lambda rng, *_: {"options": rng.choice([{"delay_exponent": 1.2}, {"notice_minutes": 5}])},
]


def _add_flight(rng, request, flight):
    names = ("carrier", "origin", "destination", "minutes_to_fca", "crossings")
    copied = {name: flight[name] for name in names if name in flight}
    added = {"id": f"NEW{rng.randrange(999)}", "departure": _shift(flight["departure"], 45)}
    return {"flights": [copied | added]}


def _add_fca(rng, request, flight):
    first = (request.get("fcas") or [request["fca"]])[0]
    line = {"type": "LineString", "coordinates": [[-78, 36], [-78, 43]]}
    period = {name: first[name] for name in ("start", "end")}
    added = {"id": f"ADDED{rng.randrange(99)}", "reduced_rate": 6, "nominal_rate": 60}
    return {"fcas": [added | period | {"geometry": line}]}


_REVISION_CHANGES = [
    lambda *_: {},
    lambda _, __, flight: {"cancelled": [flight["id"]]},
    lambda _, __, flight: {"not_departed": [flight["id"]]},
    lambda _, __, f: {"flights": [{"id": f["id"], "departure": _shift(f["departure"], 20)}]},
    lambda _, __, flight: {"flights": [{"id": flight["id"], "speed_knots": 380}]},
    _add_flight,
    _add_fca,
]
