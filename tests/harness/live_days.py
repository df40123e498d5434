"""Seeded small programs, and what airlines and a traffic manager might report on them."""

from datetime import UTC, datetime, timedelta

START = datetime(2026, 7, 1, 18, tzinfo=UTC)
CARRIERS = ("AS", "DL", "UA")


def shift(time, minutes):
    return time + timedelta(minutes=minutes)


def generate_day(rng):
    """Return a request with one or two FCAs, and clearances or a tree that may lower a rate."""
    fca_ids = rng.choice([["A"], ["A"], ["A", "B"]])
    period = {"start": START, "end": shift(START, 150), "nominal_rate": 24}
    fcas = [
        period | {"id": name, "reduced_rate": rng.choice([4, 6]), "window_minutes": width}
        for name in fca_ids
        for width in [rng.choice([5, 5, 15])]
    ]
    scenarios = [{"time": shift(START, minutes), "probability": 0.2} for minutes in (-10, 45)]
    if rng.random() < 0.5:
        scenarios = [
            {"id": "worse", "time": shift(START, 5), "probability": 0.2, "rates": {"A": 2}},
            {"id": "eases", "time": shift(START, -20), "probability": 0.2, "rates": {"A": 9}},
            {"id": "clears", "after": "eases", "time": shift(START, 30), "probability": 0.2},
        ]
    options = rng.choice([{}, {}, {"notice_minutes": 10}, {"hold_on_alternates": True}])
    return {
        "fcas": fcas,
        "slot_minutes": 5,
        "scenarios": scenarios,
        "options": options | {"relative_gap": 0},
        "costs": {"holding_per_minute": rng.choice([None, None, None, 3])},
        "flights": [
            generate_flight(rng, f"F{n}", fca_ids, rng.randrange(-90, 110)) for n in range(22)
        ],
    }


def generate_flight(rng, flight_id, fca_ids, departure_minutes):
    minutes = rng.randrange(20, 70)
    entered = rng.sample(fca_ids, rng.randint(1, len(fca_ids)))
    crossings = [{"fca_id": n, "minutes_to_fca": minutes + 20 * fca_ids.index(n)} for n in entered]
    hybrid = {"divert_after_minutes": minutes - 10, "extra_minutes": 3, "crossings": crossings}
    detour = {"id": "detour", "extra_minutes": rng.randrange(8, 25), "hybrids": [hybrid]}
    return {
        "id": flight_id,
        "carrier": rng.choice(CARRIERS),
        "departure": shift(START, departure_minutes),
        "crossings": crossings,
        "exempt": rng.random() < 0.08,
        "alternates": [detour] if rng.random() < 0.4 else [],
    }


def generate_step(rng, result, now):
    """Return a kind and a body. Every revision is valid; a substitution may not be."""
    program, body = result.program, {"planning_time": now}
    planned = {row.flight_id: row.departure for row in result.plan.initial.dispositions}
    unreported = [f for f in program.flights if not f.actual_departure]
    times = {f.id: planned.get(f.id, f.ready_time) for f in unreported}
    waiting = [f for f in unreported if times[f.id] >= now]
    due = [f for f in unreported if abs(times[f.id] - now) < timedelta(minutes=20)]
    flight, draw = rng.choice(waiting or [None]), rng.random()
    if draw < 0.3 and flight:
        ready = shift(times[flight.id], rng.choice([-30, 2, 10, 40]))
        return "revision", body | {"flights": [{"id": flight.id, "earliest_departure": ready}]}
    if draw < 0.42 and due:
        left = shift(now, -rng.choice([0, 3, 10]))
        return "revision", body | {
            "flights": [{"id": rng.choice(due).id, "actual_departure": left}]
        }
    if draw < 0.47 and due:
        return "revision", body | {"not_departed": [rng.choice(due).id]}
    if draw < 0.54 and flight:
        return "revision", body | {"cancelled": [flight.id]}
    if draw < 0.6:
        minutes = (now - START) // timedelta(minutes=1) + rng.randrange(60)
        added = generate_flight(
            rng, f"N{rng.randrange(10**6)}", [f.id for f in program.fcas], minutes
        )
        return "revision", body | {"flights": [added]}
    if draw < 0.8 and flight:
        own = [f.id for f in waiting if f.carrier == flight.carrier and f.id in planned]
        trade = (
            {"swaps": [rng.sample(own, 2)]}
            if len(own) > 1 and draw < 0.68
            else {"cancelled": [flight.id]}
        )
        return "substitution", body | trade | {"carrier": flight.carrier}
    passed = [n for n, each in enumerate(result.plan.scenarios) if each.time <= now]
    if passed and draw < 0.93:
        return "revision", body | {"scenario": rng.choice(passed)}
    rate_change = {"fcas": [{"id": "A", "reduced_rate": rng.choice([3, 8])}]}
    return "revision", body | rng.choice([{"replan": True}, rate_change])
