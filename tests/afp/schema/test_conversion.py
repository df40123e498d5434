from dataclasses import fields, is_dataclass
from typing import get_args, get_type_hints

import solver
from afp import Program
from afp.schema.introspection import fields_within
from afp.schema.request import PlanRequest


def unread_fields(target, schema):
    """The names of the schema's fields that the solver's dataclass, or one inside it, lacks."""
    if not is_dataclass(target):
        return {name for part in get_args(target) for name in unread_fields(part, schema)}
    known, annotations, unread = {f.name for f in fields(target)}, get_type_hints(target), set()
    for field in fields_within(schema).values():
        if field.name in known:
            unread |= unread_fields(annotations[field.name], field.annotation)
        else:
            unread.add(field.name)
    return unread


def test_only_the_name_and_the_geography_do_not_reach_the_solver():
    """Fields are matched by name, so one that is misspelt on either side would be ignored."""
    assert unread_fields(solver.Problem, PlanRequest) == {
        *("name", "airports", "routing", "geometry", "headings", "floor_ft", "ceiling_ft"),
        *("route", "speed_knots", "taxi_out_minutes", "altitude_ft", "arrival", "taxi_in_minutes"),
        *("airport", "scope", "exemptions", "source", "point_names", "exempt_by_rule"),
        "computed_planning_time",
    }


def test_every_field_of_a_request_reaches_the_program():
    assert unread_fields(Program, PlanRequest) == set()
