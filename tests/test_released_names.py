"""The documented Python names import, and take the arguments that they first took.

Each entry lists a name's first arguments, or a dataclass's first fields, in order. `?` marks one
that may be left out, and those after `*` are keywords. Removing one needs a changelog entry.
"""

import dataclasses
import inspect
from pkgutil import resolve_name

import pytest

import solver

FIRST_RELEASE = {
    "solver:Alternate": "id extra_minutes hybrids? relative_cost_minutes? uses?",
    "solver:Assignment": "flight_id departure alternate_id?",
    "solver:CarrierShare": (
        "carrier flights ground_delay_minutes expected_ground_delay_minutes reroutes "
        "expected_cost schedule_order_cost cost_ratio"
    ),
    "solver:Clearance": "time probability",
    "solver:Costs": "ground_per_minute? air_per_minute?",
    "solver:DemandBin": "start demand exempt capacity",
    "solver:Disposition": (
        "flight_id route alternate_id departure fca_time divert_time ground_delay_minutes "
        "extra_air_minutes cost exempt"
    ),
    "solver:Fairness": (
        "schedule_order_cost longest_delay_minutes p95_delay_minutes carriers worst_off"
    ),
    "solver:Fault": "pointer detail",
    "solver:Fca": "start end reduced_rate nominal_rate cleared_rate? recovery_minutes? id?",
    "solver:Flight": (
        "id departure minutes_to_fca alternates? max_delay_minutes? exempt? cost_weight? carrier? "
        "origin? destination? issued? miss_reason?"
    ),
    "solver:Hybrid": "divert_after_minutes minutes_to_fca extra_minutes",
    "solver:InfeasibleError": "detail flight_ids limits",
    "solver:InvalidProblemError": "faults",
    "solver:Issued": "departure alternate_id? locked?",
    "solver:Options": (
        "reroute? hybrid? time_limit_seconds? relative_gap? method? "
        "max_minutes_behind_schedule_order? delay_exponent? max_carrier_cost_ratio?"
    ),
    "solver:Plan": (
        "status expected_cost lower_bound gap expected_ground_delay_minutes "
        "expected_extra_air_minutes initial scenarios unaffected fairness resources"
    ),
    "solver:Problem": (
        "fca flights clearance? slot_minutes? planning_time? costs? options? resources?"
    ),
    "solver:Progress": "phase expected_cost? lower_bound? gap?",
    "solver:RateStep": "start rate",
    "solver:Filing": "source code route_string turn_point rejoin_point",
    "solver:CarrierSaving": "carrier expected_cost rival_expected_cost cost_ratio",
    "solver:Saving": (
        "rival label expected_cost rival_expected_cost saving share keeps_limits note carriers"
    ),
    "solver:SavingParts": "total choosing_who_reroutes hybrids planning_for_uncertainty",
    "solver:saving": "problem plan",
    "solver:ration_by_distance": "problem reroute",
    "solver:Branch": "problem stages scenario",
    "solver:follow": "problem plan scenario",
    "solver:follow_clearance": "problem plan cleared_at cleared_rate fca_ids",
    "solver:SupersededRate": "until reduced_rate",
    "solver:Resource": "id rate window_minutes?",
    "solver:ResourceLoad": "resource_id windows",
    "solver:ResourceUse": "resource_id minutes_to_resource",
    "solver:Score": "broken_rules plan",
    "solver:Setback": "flight_id carrier minutes_behind_schedule_order",
    "solver:Stage": (
        "time probability cost ground_delay_minutes extra_air_minutes primary_flights "
        "secondary_flights hybrid_flights released_flights reverted_flights release_saving "
        "revert_saving hybrid_saving dispositions"
    ),
    "solver:Unaffected": "flight_id reason",
    "solver:WindowLoad": "start capacity initial scenarios",
    "solver:capacity_by_period": "problem cleared_at cleared_rate periods minutes?",
    "solver:demand": "problem minutes?",
    "solver:find_faults": "problem",
    "solver:ration_by_schedule": "problem reroute?",
    "solver:recourse_at": "problem initial cleared_at cleared_rate?",
    "solver:score": "problem initial",
    "solver:solve": "problem on_progress?",
    "solver:verify": "problem plan",
    "solver:warm_up": "",
    "afp_client:Client": "url api_key? patience?",
    "afp_client:Client.call": "self method path * body? params? headers?",
    "afp_client:Client.cancel": "self job_id",
    "afp_client:Client.follow": "self job_id on_change?",
    "afp_client:Client.json": "self method path * body? params? headers?",
    "afp_client:Client.plan": "self job_id",
    "afp_client:Client.submit": "self request idempotency_key?",
    "afp_client:ServiceError": "detail status? faults?",
    "afp.examples.storm:storm_request": "* seed? flights? scenarios? slot_minutes?",
}
ADDED_SINCE = {
    "solver:Change": "flight_id change before after",
    "solver:Choice": (
        "kind alternate_id departure fca_time ground_delay_minutes extra_air_minutes cost "
        "expected_cost obstacle"
    ),
    "solver:Comparison": (
        "plans value_of_planning_for_uncertainty value_of_perfect_forecast bound_flights"
    ),
    "solver:Contender": (
        "name label status expected_cost? expected_ground_delay_minutes? "
        "expected_extra_air_minutes? reroutes? expected_reroutes? keeps_limits? note?"
    ),
    "solver:Contest": "kind start capacity due wanted_by held_by",
    "solver:Crossing": "fca_id minutes_to_fca",
    "solver:Entry": "fca_id time",
    "solver:FcaHolding": "fca_id holding_minutes",
    "solver:Scenario": "time probability id? after? rates?",
    "solver:SolveParameters": "",
    "solver:solve": "problem on_progress? parameters?",
    "afp.examples.network:network_request": "seed? flights? slot_minutes? window_minutes?",
    "solver:Move": "flight_id slot_of open_at",
    "solver:OpenSlot": "time carrier given_up_by",
    "solver:Revision": "problem has_news thawed",
    "solver:Substitution": (
        "carrier? swaps? moves? cancelled? compress? planning_time? freeze_minutes?"
    ),
    "solver:Why": "summary cost expected_cost choices slots",
    "solver:amend": (
        "problem planning_time * reduced_rate? cleared_rate? nominal_rate? end? clearance? flights?"
    ),
    "solver:AdvisoryFigures": (
        "flights controlled_flights delayed_flights rerouted_flights average_delay_minutes "
        "longest_delay_minutes"
    ),
    "solver:advisory_figures": "dispositions",
    "solver:changes_between": "before after cancelled?",
    "solver:compare": "problem plan on_start?",
    "solver:explain": "problem plan flight_id",
    "solver:revise": "parent initial amended cancelled? freeze_minutes?",
    "solver:substitute": "parent initial asked open_slots?",
    "afp:RequestError": "faults",
    "afp:read_problem": "request",
    "afp:plan": "request on_progress?",
    "afp:read_program": "request",
    "afp:apply_changes": "program changes plan? kind?",
    "afp:serialize_program": "program",
    "afp_client:Client.close": "self",
}
SIGNATURES = FIRST_RELEASE | ADDED_SINCE
ERROR_CODES = {
    "PlanningError": "planning_error",
    "InvalidProblemError": "invalid",
    "InfeasibleError": "infeasible",
    "TimeLimitError": "time_limit",
    "VerificationError": "verification_failed",
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_name_takes_the_arguments_that_it_took(name):
    offered = resolve_name(name)
    signature = inspect.signature(offered)
    positional, _, keywords = (part.split() for part in SIGNATURES[name].partition("*"))
    names = [argument.removesuffix("?") for argument in positional]
    assert list(signature.parameters)[: len(names)] == names
    if dataclasses.is_dataclass(offered):
        assert [field.name for field in dataclasses.fields(offered)][: len(names)] == names
    # `bind` raises if a call with every argument, or with only the required ones, would fail.
    signature.bind(*names, **{argument.removesuffix("?"): None for argument in keywords})
    signature.bind(**{each: None for each in positional + keywords if not each.endswith("?")})


@pytest.mark.parametrize("name", ERROR_CODES)
def test_an_error_keeps_its_code_and_its_base(name):
    error = getattr(solver, name)
    assert issubclass(error, solver.PlanningError)
    assert error.code == ERROR_CODES[name]


def test_the_solver_exports_exactly_the_names_that_are_listed_here():
    listed = {name.removeprefix("solver:") for name in SIGNATURES if name.startswith("solver:")}
    assert set(solver.__all__) == listed | ERROR_CODES.keys()


def test_a_request_warning_can_be_filtered():
    assert issubclass(resolve_name("afp:RequestWarning"), Warning)
