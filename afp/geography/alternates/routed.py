"""Completing the alternates that have a route: their extra minutes, crossings and resources."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afp.geography.crossings.airspace import Airspace
from afp.geography.crossings.primaries import (
    Primary,
    charged_nm,
    measure,
    minutes_after_departure,
    path_of,
)
from afp.geography.crossings.swapped_coordinates import NEARBY_NM, SWAPPED_ROUTE, compare
from afp.geography.diagnostics import Diagnostics
from afp.geography.geometry.area import PIECE_NM, Area
from afp.geography.geometry.legs import Legs, Path
from afp.schema.flight import Alternate, Flight, ResourceUse
from solver.errors import Fault, build_error
from solver.validation.limits import build_limit_error
from solver.validation.ranges import LONGEST_FLIGHT_MINUTES

_TOO_LONG = build_limit_error(
    "/route", "Its route takes over {limit:,} minutes.", LONGEST_FLIGHT_MINUTES
)
_SHORTER = "an alternate is shorter than the primary route, so it counts as 0 extra minutes"


@dataclass(frozen=True, slots=True)
class Routed:
    """An alternate that has a route. It is `flights[index].alternates[alternate_index]`."""

    index: int
    alternate_index: int
    flight: Flight
    alternate: Alternate
    path: Path
    primary: Primary | None


class RoutedAlternates:
    """All of a request's alternates that have a route. Equal routes are worked out once."""

    def __init__(
        self,
        flights: Sequence[Flight],
        primaries: Sequence[Primary | None],
        diagnostics: Diagnostics,
    ) -> None:
        self._diagnostics = diagnostics
        self.routed = [
            Routed(index, n, flight, alternate, path_of(alternate.route), primaries[index])
            for index, flight in enumerate(flights)
            for n, alternate in enumerate(flight.alternates or ())
            if alternate.route is not None
        ]
        self.paths = list(dict.fromkeys(routed.path for routed in self.routed))
        self._legs = measure(self.paths)

    def fill_extra_minutes(self) -> None:
        lengths = dict(zip(self.paths, self._legs.path_length.tolist(), strict=True))
        pending = []
        for routed in self.routed:
            if routed.alternate.extra_minutes is not None:
                continue
            if routed.primary is None:
                template = (
                    "There is no primary route to compare its route with; give extra_minutes, "
                    "or give the flight a route or known airports."
                )
                self._add_error(routed, build_error("/route", "required", template))
            else:
                pending.append((routed, routed.primary))
        astray, swapped = compare(
            [end for routed, _ in pending for end in (routed.path[0], routed.path[-1])],
            [end for _, primary in pending for end in (primary.path[0], primary.path[-1])],
        )
        checks = ((astray[::2] | astray[1::2]).tolist(), (swapped[::2] | swapped[1::2]).tolist())
        for (routed, primary), is_astray, is_swapped in zip(pending, *checks, strict=True):
            length = lengths[routed.path]
            if routed.alternate.source:
                length = charged_nm(length, primary.length_nm, primary.direct_nm)
            extra = 60 * (length - primary.length_nm) / routed.flight.speed_knots
            if is_swapped:
                self._add_error(routed, SWAPPED_ROUTE)
            elif is_astray:
                template = "Its route must begin and end within {max} NM of the primary's."
                self._add_error(
                    routed, build_error("/route", "invalid_route", template, max=NEARBY_NM)
                )
            elif extra > LONGEST_FLIGHT_MINUTES:
                self._add_error(routed, _TOO_LONG)
            else:
                routed.alternate.extra_minutes = round(max(extra, 0.0), 2)
                if extra < -1:
                    self._diagnostics.warn_about(routed.flight, _SHORTER)

    def fill_crossings(self, airspace: Airspace) -> None:
        """Work out `crossings` where it is absent. Call `fill_extra_minutes` first.

        With `fca` it is set only where it matters: on a route that enters the FCA, of a flight
        that does too.
        """
        only_fca = airspace.request.fca
        pending = [
            routed
            for routed in self.routed
            if routed.alternate.crossings is None and (routed.flight.enters_an_fca or not only_fca)
        ]
        if not pending:
            return
        entries = {fca: self.entries(area) for fca, area in airspace.areas.items()}
        for routed in pending:
            flight, alternate = routed.flight, routed.alternate
            minutes = {
                fca: minutes_after_departure(flight, entries[fca][routed.path])
                for fca in airspace.shapes_counting(flight)
                if routed.path in entries[fca]
            }
            due = airspace.listed(flight)
            # Nothing shows that a detour avoids an FCA that has no shape, so it does not.
            minutes |= {
                fca: round(due[fca] + (alternate.extra_minutes or 0), 4)
                for fca in due
                if fca in airspace.airport_fcas or (alternate.source and fca not in entries)
            }
            crossings = airspace.crossings(minutes)
            if crossings and crossings[-1]["minutes_to_fca"] > LONGEST_FLIGHT_MINUTES:
                self._add_error(routed, _TOO_LONG)
            elif not only_fca:
                alternate.crossings = crossings
            elif crossings:
                alternate.crossings, only_fca.id = crossings, crossings[0]["fca_id"]

    def fill_uses(self, resources: Mapping[str, Area], new: Set[str]) -> set[str]:
        """Work out `uses` where it is absent, and add the `new` resources where it is given.

        Returns the resources that any route enters.
        """
        entries = {name: self.entries(area) for name, area in resources.items()}
        for routed in self.routed:
            given = routed.alternate.uses
            wanted = entries.keys() if given is None else new - {use.resource_id for use in given}
            if wanted:
                minutes = {
                    name: minutes_after_departure(routed.flight, miles[routed.path])
                    for name, miles in entries.items()
                    if routed.path in miles and name in wanted
                }
                if max(minutes.values(), default=0) > LONGEST_FLIGHT_MINUTES:
                    self._add_error(routed, _TOO_LONG)
                    continue
                routed.alternate.uses = (given or []) + [
                    ResourceUse(resource_id=name, minutes_to_resource=minutes[name])
                    for name in sorted(minutes, key=minutes.__getitem__)
                ]
        return {name for name, miles in entries.items() if miles}

    def entries(self, area: Area) -> dict[Path, float]:
        """The miles to the first entry, for each route that enters an area."""
        flown = area.entries(self._pieces).flown
        return {self.paths[n]: float(flown[n]) for n in np.flatnonzero(~np.isnan(flown))}

    @cached_property
    def _pieces(self) -> Legs:
        return self._legs.split(PIECE_NM)

    def _add_error(self, routed: Routed, error: Fault) -> None:
        self._diagnostics.add_alternate_error(
            routed.index, routed.flight, routed.alternate_index, error
        )
