"""The request to score an initial plan that was made elsewhere."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field, SkipValidation

from afp.schema.fields import Identifier, StrictModel, Time
from afp.schema.request import EXAMPLE, MAX_FLIGHTS, PlanRequest
from solver.validation.ranges import LARGEST_AMOUNT


class GivenEntry(StrictModel):
    """A flight's entry into one FCA."""

    fca_id: Identifier | None = None
    """It may be left out for the first FCA on the flight's route."""
    time: Time
    """When it enters, before any airborne holding."""


class Order(StrictModel):
    """One flight's initial disposition. The other fields of a plan's dispositions are ignored."""

    flight_id: Identifier
    departure: Time | None = None
    """The controlled departure. With no time of any kind, it departs on schedule."""
    ground_delay_minutes: Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)] | None = (
        None
    )
    """Used if `departure` is absent."""
    fca_time: Time | None = None
    """Its entry into the first FCA on its route. Used if the two fields above are absent."""
    entries: list[GivenEntry] | None = None
    """Its entries into any of the FCAs on its route. Used if the three fields above are absent."""
    route: Literal["primary", "secondary", "hybrid"] | None = None
    """If absent, it is `secondary` if there is an `alternate_id`, and otherwise `primary`."""
    alternate_id: Identifier | None = None
    """The alternate of a secondary route. It may be left out if the flight has only one."""


class ScoreRequest(StrictModel):
    """A request, and an initial plan for it."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "request": EXAMPLE,
                    "initial": [
                        {"flight_id": "UA512-ORD", "alternate_id": "north"},
                        {"flight_id": "DL88-MSP", "ground_delay_minutes": 8},
                        {"flight_id": "AA301-STL", "departure": "2026-07-01T19:18:00Z"},
                    ],
                }
            ]
        }
    )

    request: SkipValidation[PlanRequest]
    initial: list[Order] = Field(max_length=MAX_FLIGHTS)
    """A list of dispositions, or a stage or a plan that holds one. It may also be named `plan`."""
