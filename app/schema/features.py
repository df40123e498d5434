"""Responses for drawing a map: airport positions, and the paths flown as GeoJSON features."""

from typing import Any, Literal

from pydantic import Field

from afp.analysis.flights.filtering import Route
from afp.schema.response import ResponseModel


class AirportPosition(ResponseModel):
    code: str = Field(description="The code, as the query spelled it.")
    latitude: float
    longitude: float


class AirportList(ResponseModel):
    items: list[AirportPosition] = Field(description="A code that is not known is left out.")


class ShapeProperties(ResponseModel):
    kind: Literal["fca", "resource"]
    id: str | None
    airport: str | None = Field(None, description="Only for an FCA at an airport: a Point.")


class FlightProperties(ResponseModel):
    kind: Literal["flight"]
    flight_id: str
    carrier: str | None
    origin: str | None
    destination: str | None
    route: Route
    alternate_id: str | None
    exempt: bool
    ground_delay_minutes: float
    extra_air_minutes: float


class Feature(ResponseModel):
    type: Literal["Feature"]
    geometry: dict[str, Any] | None = Field(description="Null if the request gives no such path.")
    properties: ShapeProperties | FlightProperties


class FeatureCollection(ResponseModel):
    """GeoJSON (RFC 7946): the FCAs, the resources, then each affected flight."""

    type: Literal["FeatureCollection"]
    features: list[Feature]


class FlowProperties(ResponseModel):
    kind: Literal["primary", "secondary", "hybrid", "reverted"] = Field(
        description="Its flights' `route`, or `reverted` if the stage has reverted them."
    )
    flights: int
    opposite_flights: int = Field(description="Those of `flights` that fly it from its end.")
    flight_id: str = Field(description="The flight whose path is drawn: the most central.")
    from_airports: list[str] = Field(description="The three busiest at the line's start.")
    from_airport_count: int
    to_airports: list[str] = Field(description="The three busiest at the line's end.")
    to_airport_count: int
    fca_ids: list[str | None] = Field(description="The FCAs that the path drawn enters.")
    average_delay_minutes: float = Field(description="Ground delay for each controlled flight.")


class Flow(ResponseModel):
    type: Literal["Feature"]
    geometry: dict[str, Any]
    properties: FlowProperties


class BusyAirport(AirportPosition):
    code: str
    flights: int = Field(description="Departures and arrivals together.")


class FlowCollection(ResponseModel):
    """GeoJSON (RFC 7946): the flows, busiest first. Each flight with a path is in exactly one."""

    type: Literal["FeatureCollection"]
    features: list[Flow]
    bundled: bool = Field(description="True: at most 20 flows. False: one for each distinct path.")
    undrawn_flights: int = Field(description="Flights for which the request gives no path.")
    airports: list[BusyAirport] = Field(description="The 150 busiest, busiest first.")
