"""Updates that a revision cannot make, mostly because a flight has already departed."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from solver.errors import Fault, build_error
from solver.instance.discretised import hybrid_index
from solver.instance.timetable import is_airborne
from solver.operations.issued_plan import is_frozen
from solver.plan import Disposition
from solver.problem import Crossing, Flight, Problem
from solver.time_format import format_timestamp


def find_listing_errors(field: str, names: Sequence[str], parent: Problem) -> Iterator[Fault]:
    """Yield an error for each unknown or repeated id in `names`, the revision's list `field`."""
    known, seen = {flight.id for flight in parent.flights}, set()
    for index, name in enumerate(names):
        if name not in known:
            yield build_unknown_flight_error(f"/{field}/{index}", name)
        elif name in seen:
            template = "Flight {flight_id} is in {field} twice."
            yield build_error(
                f"/{field}/{index}", "duplicate", template, flight_id=name, field=field
            )
        seen.add(name)


def build_unknown_flight_error(pointer: str, flight_id: str) -> Fault:
    """Return the error for a `flight_id` that the parent problem lacks."""
    template = "Flight {flight_id} is not in the parent's request."
    return build_error(pointer, "unknown_flight", template, flight_id=flight_id)


def find_departed_flight_errors(
    parent: Problem,
    issued: Mapping[str, Disposition],
    amended: Problem,
    cancelled: Sequence[str],
    freeze_minutes: float,
) -> Iterator[Fault]:
    """Yield an error for each update that would cancel, drop or move a committed flight."""
    now = amended.planning_time
    known = {flight.id: flight for flight in parent.flights}
    departed = {n: row for n, row in issued.items() if is_airborne(known[n], row.departure, now)}
    for index, name in enumerate(cancelled):
        if name in departed:
            yield _build_departed_error(
                f"/cancelled/{index}", departed[name], "it is too late to cancel it"
            )
    for name in departed.keys() - {*cancelled, *(flight.id for flight in amended.flights)}:
        yield _build_departed_error("/flights", departed[name], "it must stay in the problem")

    committed_to_alternates = []
    fcas, resources = _counterparts(parent, amended), {each.id for each in parent.resources}
    for index, flight in enumerate(amended.flights):
        if (row := issued.get(flight.id)) is None:
            continue
        if flight.id in departed:
            for field in _forbidden_updates(known[flight.id], flight, row, fcas, resources):
                pointer = f"/flights/{index}/{field}"
                yield _build_departed_error(pointer, row, "its {field} cannot change", field=field)
        elif flight.exempt and now and flight.ready_time < now and not row.exempt:
            template = "Flight {flight_id} is held past its scheduled time, so it cannot be exempt."
            yield build_error(f"/flights/{index}/exempt", "conflict", template, flight_id=flight.id)
        if row.alternate_id and (flight.id in departed or is_frozen(row, now, freeze_minutes)):
            committed_to_alternates.append(flight.id)
    if committed_to_alternates and not amended.options.reroute:
        template = (
            "reroute cannot be turned off: flight {flight_id} has departed or is frozen, and must "
            "keep its alternate."
        )
        flight_id = committed_to_alternates[0]
        yield build_error("/options/reroute", "conflict", template, flight_id=flight_id)


def _build_departed_error(
    pointer: str, row: Disposition, consequence: str, **params: object
) -> Fault:
    template = (
        "Flight {flight_id} left at {departure}, so " + consequence + ". "
        "If it is still on the ground, list it in not_departed."
    )
    params |= {"flight_id": row.flight_id, "departure": format_timestamp(row.departure)}
    return build_error(pointer, "departed", template, **params)


def _counterparts(parent: Problem, amended: Problem) -> tuple[list[str | None], list[str | None]]:
    """The ids of the parent's FCAs, and their ids in the amended problem, which may name one."""
    old, new = ([fca.id for fca in each.all_fcas] for each in (parent, amended))
    return old, old if set(old) <= set(new) else new[: len(old)]


def _minutes_to(
    fcas: Collection[str | None], crossings: Sequence[Crossing], short_form: float | None = None
) -> list[float | None]:
    """The minutes to each of some FCAs, or None for one that a route does not enter."""
    return [
        min((c.minutes_to_fca for c in crossings if c.fca_id in (name, None)), default=short_form)
        for name in fcas
    ]


def _forbidden_updates(
    old: Flight,
    new: Flight,
    row: Disposition,
    fcas: tuple[list[str | None], list[str | None]],
    resources: Collection[str],
) -> Iterator[str]:
    """The changed fields that would move an airborne flight, or free a place that it uses.

    It may gain crossings of FCAs, and uses of resources, that the revision adds. One that is
    diverted to another destination may change them all.
    """
    versions = list(zip((old, new), fcas, strict=True))
    if new.departure != old.departure:
        yield "departure"
    elif not new.actual_departure and new.ready_time > max(row.departure, old.ready_time):
        yield "earliest_departure"
    if new.destination != old.destination:
        return
    before, after = (_minutes_to(ids, f.crossings, f.minutes_to_fca) for f, ids in versions)
    if before != after:
        yield "crossings" if new.crossings or old.crossings else "minutes_to_fca"
    if new.exempt and (row.alternate_id or row.ground_delay_minutes):
        yield "exempt"
    flown, flies = (
        [
            ([use for use in r.uses if use.resource_id in resources], _minutes_to(ids, r.crossings))
            for r in f.alternates
            if r.id == row.alternate_id
        ]
        for f, ids in versions
    )
    if flown != flies or (row.divert_time is not None and hybrid_index(new, row) is None):
        yield "alternates"
