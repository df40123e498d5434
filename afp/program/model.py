"""The typed, immutable form of a valid request.

Each class adds to the solver's the fields that only geography reads. So a `Program` can be passed
wherever a `solver.Problem` can, and the solver's `dataclasses.replace` keeps those fields. They
take no part in `==`: two objects are equal if the solver cannot tell them apart.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Any

from pydantic import Field, InstanceOf, SkipValidation

import solver
from afp.program.amendment import Amendment
from afp.schema.request import Airport, Exemptions, Headings, Routing, Scope

GeoJson = SkipValidation[Mapping[str, Any] | None]
OmittedFields = frozenset[str]
"""The fields that the explicit form lacks, where absent does not mean the same as empty."""

_NOT_SERIALIZED = Field(exclude=True)


@dataclass(frozen=True, slots=True, eq=False)
class Alternate(solver.Alternate):
    """`afp.schema.flight.Alternate` describes the fields."""

    route: GeoJson = None
    point_names: tuple[str, ...] | None = None
    source: str | None = None
    omitted_fields: OmittedFields = frozenset()


@dataclass(frozen=True, slots=True, eq=False)
class Flight(solver.Flight):
    """`afp.schema.flight.Flight` describes the fields."""

    alternates: tuple[Alternate, ...] = ()
    arrival: datetime | None = None
    exempt_by_rule: bool | None = None
    route: GeoJson = None
    point_names: tuple[str, ...] | None = None
    speed_knots: float | None = None
    taxi_out_minutes: float | None = None
    taxi_in_minutes: float | None = None
    altitude_ft: float | None = None
    omitted_fields: OmittedFields = frozenset()


@dataclass(frozen=True, slots=True, eq=False)
class Fca(solver.Fca):
    """`afp.schema.request.Fca` describes the fields."""

    geometry: GeoJson = None
    airport: str | None = None
    scope: Scope | None = None
    headings: Headings | None = None
    floor_ft: float | None = None
    ceiling_ft: float | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Scenario(solver.Scenario):
    """A scenario. `is_clearance_entry` is true if the request lists it under `clearance`."""

    is_clearance_entry: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Resource(solver.Resource):
    """`afp.schema.request.Resource` describes the fields."""

    geometry: GeoJson = None
    source: str | None = None


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Program(solver.Problem):
    """A valid request, with its defaults filled in and its geography worked out.

    It has one form, whichever the request used: `fcas`, `scenarios`, `crossings`, and rates as
    steps. The other fields have the names of the request's.

    Attributes:
        warnings: What is allowed but may be a mistake, in the request or change that made it.
        amendment: How a revision or a substitution derived it from its parent.
        parent_plan: That parent's plan, from which its own search starts.
    """

    fca: None = None
    flights: tuple[Flight, ...] = ()
    resources: tuple[Resource, ...] = ()
    fcas: tuple[Fca, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    name: str | None = None
    computed_planning_time: datetime | None = None
    routing: Routing = field(default_factory=Routing)
    exemptions: Exemptions | None = None
    airports: Mapping[str, Airport] = field(default_factory=dict)
    omitted_fields: OmittedFields = frozenset()
    warnings: Annotated[tuple[str, ...], _NOT_SERIALIZED] = ()
    amendment: Annotated[InstanceOf[Amendment], _NOT_SERIALIZED] = field(default_factory=Amendment)
    parent_plan: Annotated[InstanceOf[solver.Plan] | None, _NOT_SERIALIZED] = None

    def __repr__(self) -> str:
        fca_count, flight_count = len(self.fcas), len(self.flights)
        return f"<Program {self.name!r}: {fca_count} FCA(s), {flight_count:,} flights>"
