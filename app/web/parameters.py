"""Query parameters and headers that select a stage, a format, and a page of a plan's flights."""

import re
from collections.abc import Awaitable, Callable, Iterable
from typing import Annotated, Literal

from fastapi import Depends, Header, Query
from pydantic import StringConstraints

from afp.analysis.flights.filtering import FlightFilter, Route, Show
from afp.analysis.flights.pages import CHANGE_SORTS, FLIGHT_SORTS, UNAFFECTED_SORTS, Paging
from afp.analysis.stages import StageChoice
from afp.schema.fields import QueryTime
from solver.validation.limits import MAX_AFFECTED_FLIGHTS

ROWS_PER_PAGE = 1000
MAX_SEARCH_LENGTH = 200
# PostgreSQL cannot compare text that holds a NUL.
Text = Annotated[str, StringConstraints(pattern=r"^[^\x00]*$")]

Cursor = Annotated[
    str | None, Query(pattern=r"^[0-9]{1,18}$", description="The previous page's `next`.")
]


async def _parse_if_match(
    header: Annotated[
        str | None,
        Header(
            alias="If-Match",
            description="The `ETag` of `/in-force`. Another plan in force gives 412.",
        ),
    ] = None,
) -> frozenset[str] | None:
    if header is None:
        return None
    # A proxy that compresses a response makes its ETag weak, so W/ is accepted.
    return frozenset(tag.strip().removeprefix("W/").strip('"') for tag in header.split(","))


IfMatch = Annotated[frozenset[str] | None, Depends(_parse_if_match)]


async def _stage_choice(
    scenario: Annotated[
        Text | None,
        Query(description="A scenario's id or, if none has that id, its number from 0."),
    ] = None,
    cleared_at: Annotated[
        QueryTime | None,
        Query(description="In place of `scenario`, a clearance at any time from `planning_time`."),
    ] = None,
    cleared_rate: Annotated[
        float | None,
        Query(description="Entries an hour from `cleared_at`. By default, each `cleared_rate`."),
    ] = None,
    fca_id: Annotated[
        list[Text] | None,
        Query(description="An FCA that clears at `cleared_at`; repeat for more. By default, all."),
    ] = None,
) -> StageChoice:
    return StageChoice(scenario, cleared_at, cleared_rate, tuple(sorted(set(fca_id or ()))))


ChosenStage = Annotated[StageChoice, Depends(_stage_choice)]


def prefers_csv(accept: str) -> bool:
    """Whether an Accept header ranks CSV above JSON. In a tie, the first one named wins."""
    ranks: dict[str, float] = {}
    for entry in accept.lower().split(","):
        media_type = entry.partition(";")[0].strip()
        quality = re.search(r";\s*q=([01](?:\.\d*)?)", entry)
        if media_type in ("text/csv", "application/json"):
            ranks[media_type] = float(quality[1]) if quality else 1
    return ranks.get("text/csv", 0) > 0 and max(ranks, key=ranks.__getitem__) == "text/csv"


Search = Annotated[
    str,
    Query(
        max_length=MAX_SEARCH_LENGTH,
        description="Words, in any letter case, each of which must be in the flight's id, carrier "
        "or airports, or be its CDR's code. A word that is a carrier finds only that carrier.",
    ),
]


async def _flight_filter(
    carrier: Annotated[
        Text | None, Query(description="Only this carrier's flights, in any letter case.")
    ] = None,
    origin: Annotated[Text | None, Query(description="Only from this airport.")] = None,
    destination: Annotated[Text | None, Query(description="Only to this airport.")] = None,
    route: Annotated[
        Route | None, Query(description="Only flights on this route in the stage.")
    ] = None,
    flight_id: Annotated[Text | None, Query(description="Only this flight.")] = None,
    enters: Annotated[
        Text | None, Query(description="Only flights that enter the FCA with this id.")
    ] = None,
    show: Annotated[
        Show,
        Query(
            description="Only flights that are `held` on the ground, `rerouted` on an alternate "
            "or `exempt`; or that the stage has `changed` from the initial plan: `released`, "
            "`reverted`, put on a `hybrid`, `delayed` further or `newly-rerouted`."
        ),
    ] = "all",
    search: Search = "",
    departs_from: Annotated[
        QueryTime | None,
        Query(description="Only flights whose controlled departure is at this time or later."),
    ] = None,
) -> FlightFilter:
    return FlightFilter(
        carrier, origin, destination, route, flight_id, enters, show, search, departs_from
    )


def _paging(sort_names: Iterable[str]) -> Callable[..., Awaitable[Paging]]:
    """A dependency for a list that can be sorted by these names."""
    choices = tuple(sign + name for name in sort_names for sign in ("", "-"))
    sorting = Query(description="What to sort by. A leading `-` sorts downward.")

    async def paging(
        cursor: Cursor = None,
        offset: Annotated[int, Query(ge=0, description="Items to skip, after any cursor.")] = 0,
        limit: Annotated[
            int, Query(ge=1, le=MAX_AFFECTED_FLIGHTS, description="Items per page.")
        ] = ROWS_PER_PAGE,
        sort: Annotated[Literal[choices] | None, sorting] = None,  # type: ignore[valid-type]
    ) -> Paging:
        return Paging(limit, int(cursor or 0), offset, sort)

    return paging


ChosenFlights = Annotated[FlightFilter, Depends(_flight_filter)]
FlightPaging = Annotated[Paging, Depends(_paging(FLIGHT_SORTS))]
UnaffectedPaging = Annotated[Paging, Depends(_paging(UNAFFECTED_SORTS))]
ChangePaging = Annotated[Paging, Depends(_paging(CHANGE_SORTS))]
