"""Bring a valid request to its explicit form: every default and derived value filled in."""

from collections.abc import Iterator
from itertools import chain

from afp.geography.crossings.exemptions import apply_exemptions
from afp.geography.crossings.scope import Scopes, may_be_affected
from afp.geography.diagnostics import Diagnostics, fca_location, field_name
from afp.intake.control_period import fill_control_period, needs_control_period
from afp.schema.flight import Alternate, Crossing, Flight
from afp.schema.request import DEFAULT_TIP_RATE, PlanRequest
from afp.schema.shapes.diagnostics import shape_warnings
from solver.errors import build_error
from solver.time_format import format_date_and_time, format_timestamp

_WRONG_NAMES = build_error(
    "/point_names",
    "conflict",
    "point_names must have one name for each point of route; correct it, or leave it out.",
)


def complete(request: PlanRequest) -> Diagnostics:
    """Fill `request` in. Afterwards it can be converted to a problem, even if it has errors.

    It must have either `fca` or `fcas`.
    """
    diagnostics, fca, fcas = Diagnostics(), request.fca, request.all_fcas
    is_on_map = any(each.geometry or each.airport for each in fcas)
    for index, each in enumerate(fcas):
        if each.cleared_rate is None:
            each.cleared_rate = each.nominal_rate
        if each.airport and not each.id:
            each.id = each.airport
        if each.recovery_minutes not in (None, each.computed_recovery_minutes):
            each.computed_recovery_minutes = None
        _check_filters(request, index, diagnostics)
    if request.computed_planning_time != request.planning_time:
        request.computed_planning_time = None
    for warning in shape_warnings(request):
        diagnostics.warn(warning)
    _check_rates(request, diagnostics)
    _check_routing(request, is_on_map, diagnostics)
    if any(isinstance(each.route, str) for each in _routes(request)):
        # Most requests have no strings, and need none of the navigation code.
        from afp.geography.crossings.route_strings import read_route_strings

        read_route_strings(request, diagnostics)
        _stand_in_for_unread(request)
    for index, flight in enumerate(request.flights):
        _check_primary(index, flight, is_on_map, len(fcas), diagnostics)
        _check_alternates(index, flight, len(fcas), diagnostics)
    gives_crossings = any(True for flight in request.flights for _ in crossing_lists(flight))
    if gives_crossings:
        check_repeats(request, diagnostics)
    scopes = Scopes(request, diagnostics)
    scopes.drop_given_crossings()
    traced = None
    if is_on_map or _has_other_geography(request):
        # Shapely, PROJ and SciPy take a while to load, and most commands never need them.
        from afp.geography.resolution import resolve_alternates, resolve_primaries

        traced = resolve_primaries(request, scopes, diagnostics)
    apply_exemptions(request, diagnostics)
    # The period decides which flights are affected, and only those need alternates.
    if traced:
        resolve_alternates(traced, fill_control_period(request, diagnostics), diagnostics)
    elif needs_control_period(request):
        fill_control_period(request, diagnostics)
    scopes.warn_of_unnamed_airports()
    for flight in request.flights:
        if flight.alternates is None and not is_on_map:
            flight.alternates = []
        for alternate in flight.alternates or ():
            alternate.extra_minutes = alternate.extra_minutes or 0.0
            if alternate.hybrids is None and flight.enters_an_fca:
                alternate.hybrids = []
    if fca is None or gives_crossings or fca.airport or fca.scope:
        check_unused_fcas(request, diagnostics)
    check_day(request, diagnostics)
    return diagnostics


def _routes(request: PlanRequest) -> Iterator[Flight | Alternate]:
    for flight in request.flights:
        yield flight
        yield from flight.alternates or ()


def _stand_in_for_unread(request: PlanRequest) -> None:
    """Fill in what a route string that is invalid would have given, so that it has one error."""
    for flight in request.flights:
        if isinstance(flight.route, str):
            flight.route, flight.point_names, flight.alternates = None, None, []
            if not flight.says_what_it_enters:
                flight.miss_reason = "its route cannot be read"
        for alternate in flight.alternates or ():
            if isinstance(alternate.route, str):
                alternate.route, alternate.point_names = None, None
                alternate.extra_minutes = alternate.extra_minutes or 0.0


def _has_other_geography(request: PlanRequest) -> bool:
    return any(resource.geometry for resource in request.resources) or any(
        alternate.route for flight in request.flights for alternate in flight.alternates or ()
    )


def _check_filters(request: PlanRequest, index: int, diagnostics: Diagnostics) -> None:
    fca, name = request.all_fcas[index], field_name(fca_location(request, index))
    floor, ceiling = fca.floor_ft, fca.ceiling_ft
    if floor is not None and ceiling is not None and floor > ceiling:
        error = build_error("/floor_ft", "out_of_order", "floor_ft must not be above ceiling_ft.")
        diagnostics.add_fca_error(request, index, error)
    for field, feet in (("floor_ft", floor), ("ceiling_ft", ceiling)):
        if feet is not None and 0 < feet < 1000:
            diagnostics.warn(
                f"{name}.{field} looks like a flight level, but is read as {feet:g} feet."
            )
    if fca.geometry is None and any(given is not None for given in (fca.headings, floor, ceiling)):
        diagnostics.warn(
            f"{name}.headings, floor_ft and ceiling_ft do nothing without {name}.geometry."
        )


def _check_rates(request: PlanRequest, diagnostics: Diagnostics) -> None:
    """Warn of a scenario's rate that begins once its FCA is back at the nominal rate."""
    ends = {fca.id: fca.end for fca in request.all_fcas}
    for index, scenario in enumerate(request.scenarios):
        late = [
            name
            for name, rate in (scenario.rates or {}).items()
            if name in ends
            and (rate[0].start if isinstance(rate, list) else scenario.time) >= ends[name]
        ]
        if late:
            diagnostics.warn(
                f"Scenario {scenario.id or f'at index {index}'}: its rate for {', '.join(late)} "
                "does nothing, because it begins at or after that FCA's end."
            )


def _check_routing(request: PlanRequest, is_on_map: bool, diagnostics: Diagnostics) -> None:
    if request.routing.published_routes and not is_on_map:
        diagnostics.warn("routing.published_routes does nothing, because no FCA is on the map.")
    has_own_tip_rate = request.routing.tip_rate not in (None, DEFAULT_TIP_RATE)
    if has_own_tip_rate and not any(fca.geometry for fca in request.all_fcas):
        diagnostics.warn("routing.tip_rate does nothing, because no FCA has a geometry.")


def _drop_wrong_names(holder: Flight | Alternate) -> bool:
    """Drop `point_names` unless it has a name for each point. Returns whether it was dropped."""
    names, route = holder.point_names, holder.route
    if names is None or (route and len(names) == len(route["coordinates"])):
        return False
    holder.point_names = None
    return True


def _check_primary(
    index: int, flight: Flight, is_on_map: bool, fca_count: int, diagnostics: Diagnostics
) -> None:
    if flight.arrival is not None and flight.arrival <= flight.departure:
        times = {name: format_timestamp(getattr(flight, name)) for name in ("arrival", "departure")}
        template = "arrival ({arrival}) must be after departure ({departure})."
        diagnostics.add_flight_error(
            index, flight, build_error("/arrival", "out_of_order", template, **times)
        )
    if _drop_wrong_names(flight):
        diagnostics.add_flight_error(index, flight, _WRONG_NAMES)
    if flight.enters_an_fca:
        flight.miss_reason = None
    elif not flight.says_what_it_enters and not is_on_map:
        pointer, template = "/crossings", "crossings is required; give [] if it enters no FCA."
        if fca_count == 1:
            pointer = "/minutes_to_fca"
            template = "minutes_to_fca is required, unless crossings or fca.geometry is given."
        diagnostics.add_flight_error(index, flight, build_error(pointer, "required", template))


def _check_alternates(index: int, flight: Flight, fca_count: int, diagnostics: Diagnostics) -> None:
    for n, alternate in enumerate(flight.alternates or ()):
        errors = [_WRONG_NAMES] if _drop_wrong_names(alternate) else []
        if alternate.extra_minutes is None and alternate.route is None:
            template = "extra_minutes is required, unless a route is given."
            errors.append(build_error("/extra_minutes", "required", template))
        for number, hybrid in enumerate(alternate.hybrids or ()):
            if hybrid.get("minutes_to_fca") is None and hybrid.get("crossings") is None:
                field = "crossings" if fca_count > 1 else "minutes_to_fca"
                template = "A hybrid needs minutes_to_fca or crossings."
                errors.append(build_error(f"/hybrids/{number}/{field}", "required", template))
        for error in errors:
            diagnostics.add_alternate_error(index, flight, n, error)
    if any(map(_has_useless_hybrid, flight.alternates or ())):
        diagnostics.warn_about(
            flight, "a hybrid saves nothing over its alternate, and is never used"
        )


def _has_useless_hybrid(alternate: Alternate) -> bool:
    """A longer hybrid is of use only to avoid an FCA that its alternate enters."""
    extra = alternate.extra_minutes
    if extra is None or alternate.crossings:
        return False
    return any(hybrid["extra_minutes"] >= extra for hybrid in alternate.hybrids or ())


def crossing_lists(flight: Flight) -> Iterator[list[Crossing]]:
    """The `crossings` of each of a flight's routes that gives them, even as an empty list."""
    if flight.crossings is not None:
        yield flight.crossings
    for alternate in flight.alternates or ():
        if alternate.crossings is not None:
            yield alternate.crossings
        for hybrid in alternate.hybrids or ():
            if "crossings" in hybrid and hybrid["crossings"] is not None:
                yield hybrid["crossings"]


def check_repeats(request: PlanRequest, diagnostics: Diagnostics) -> None:
    """Warn of a route that lists an FCA twice."""
    for flight in request.flights:
        for crossings in crossing_lists(flight):
            if len({crossing["fca_id"] for crossing in crossings}) < len(crossings):
                diagnostics.warn_about(
                    flight, "a route lists an FCA twice, and only the first counts"
                )


def check_unused_fcas(request: PlanRequest, diagnostics: Diagnostics) -> None:
    """Warn of an FCA that no route enters."""
    unused = {fca.id: fca for fca in request.all_fcas}
    for flight in request.flights:
        if not unused or flight.minutes_to_fca is not None:
            return
        for crossing in chain.from_iterable(crossing_lists(flight)):
            unused.pop(crossing["fca_id"], None)
    for fca in unused.values():
        within = " within its scope" if fca.scope else ""
        diagnostics.warn(f"No flight crosses {f'FCA {fca.id}' if fca.id else 'the FCA'}{within}.")


def check_day(request: PlanRequest, diagnostics: Diagnostics) -> None:
    """Warn if no flight is affected: a schedule for the wrong day would give a plan of no cost."""
    fcas = request.all_fcas
    crossing = [flight for flight in request.flights if flight.enters_an_fca]
    if crossing and not any(may_be_affected(flight, fcas) for flight in crossing):
        which, them = ("an FCA", "one") if len(fcas) > 1 else ("the FCA", "it")
        times = [flight.departure for flight in crossing]
        first, last = map(format_date_and_time, (min(times), max(times)))
        diagnostics.warn(
            f"No flight is due at {which} during the program or its recovery. Those that cross "
            f"{them} depart from {first} to {last}."
        )
