"""What differs between two explicit requests."""

import copy

import orjson
import pytest

from afp.analysis.diff.inputs import input_diff
from afp.analysis.what_if import format_name
from afp.examples.network import network_request
from afp.examples.storm import storm_request
from afp.intake.reading import read_request_value
from tests.harness.programs import at, crossings, general_request, small_request


def explicit(request):
    return orjson.loads(read_request_value(request).document)


def diff(a, b):
    return input_diff(explicit(a), explicit(b))


def given(found):
    return {d.pointer: (d.label, d.a_text, d.b_text) for d in found.program if not d.derived}


def counts(found):
    return found.flights.added, found.flights.removed, found.flights.changed


def test_order_names_and_spelling_do_not_count():
    a = general_request(clearance=[{"time": at(t), "probability": 0.1} for t in ("19:00", "19:30")])
    b = copy.deepcopy(a) | {"name": "Other"}
    for name in ("fcas", "scenarios", "clearance", "flights"):
        b[name].reverse()
    b["flights"][1]["crossings"].reverse()
    b["fcas"][0]["reduced_rate"] = [{"from": at(t), "rate": 12} for t in ("18:00", "19:00")]
    old = explicit(a)
    del old["options"]["notice_minutes"]  # As an earlier release stored it.
    found = input_diff(old, explicit(b))
    assert (found.program, counts(found), found.flights.derived) == ([], (0, 0, 0), 0)
    assert found.obstacles == []


def test_each_difference_has_a_pointer_a_label_and_both_values():
    a, b = general_request(), general_request(costs={"air_per_minute": 2.5})
    b["fcas"].reverse()
    b["fcas"][1] |= {"nominal_rate": 40, "end": "2026-07-02T01:00:00Z"}
    b["fcas"][0]["reduced_rate"] = [
        {"from": at("18:00"), "rate": 12},
        {"from": at("19:00"), "rate": 0},
    ]
    b["scenarios"] = [b["scenarios"][1] | {"probability": 0.25, "rates": {"WEST": 9, "EWR": 0}}]
    found = diff(a, b)
    assert given(found) == {
        "/fcas/1/nominal_rate": ("Nominal rate at WEST", "30", "40"),
        "/fcas/1/end": ("End at WEST", "20:00Z", "2026-07-02 01:00Z"),
        "/fcas/0/reduced_rate": ("Reduced rate at EWR", "12", "12 from 18:00Z, 0 from 19:00Z"),
        "/scenarios/0/probability": ("Probability of scenario eases", "20%", "25%"),
        "/scenarios/0/rates/EWR": ("Rate at EWR in scenario eases", "unchanged", "0"),
        "/scenarios/0": ("Scenario worsens", "10% at 18:15Z: WEST 2", "none"),
        "/scenarios/2": ("Scenario clears", "30% at 18:25Z: clears", "none"),
        "/costs/air_per_minute": ("Cost of an extra minute in the air", "3", "2.5"),
        "/costs/holding_per_minute": ("Cost of a minute of holding", "2", "none"),
    }
    assert [(d.pointer, d.a, d.b) for d in found.program if d.derived] == [
        ("/fcas/1/cleared_rate", 30, 40)
    ]
    assert [note.code for note in found.obstacles] == ["other_costs", "other_odds"]


def test_flights_are_counted_and_listed_up_to_a_limit():
    a, b = small_request(), small_request()
    b["flights"][1] |= {"departure": at("18:25"), "minutes_to_fca": 17}
    b["flights"][2]["alternates"][0]["extra_minutes"] = 4
    b["flights"][3:] = [b["flights"][3] | {"id": f"N{n}"} for n in range(60)]
    found = diff(a, b)
    assert counts(found) == (60, 1, 2)
    listed = {item["flight_id"]: item for item in found.flights.items}
    assert len(listed) == 50 + 1 + 2
    assert [(d.pointer, d.a, d.b) for d in listed["UA2"]["differences"]] == [
        ("/flights/1/departure", at("18:20"), at("18:25")),
        ("/flights/1/minutes_to_fca", 16, 17),
    ]
    assert [(d.label, d.b_text) for d in listed["DL3"]["differences"]] == [
        ("Alternates", "differs")
    ]
    assert (listed["DL4"]["change"], listed["DL4"]["pointer"]) == ("removed", "/flights/3")
    assert [note.code for note in found.obstacles] == ["other_flights"]


def test_one_fca_against_several_differs_only_in_the_others():
    a, b = small_request(), small_request()
    first = b.pop("fca") | {"id": "FCA"}
    b["fcas"] = [first | {"id": "EWR", "reduced_rate": 9}, first]
    for flight in b["flights"]:
        flight["crossings"] = crossings(FCA=flight.pop("minutes_to_fca"), EWR=90)
    hybrid = b["flights"][2]["alternates"][0]["hybrids"][0]
    hybrid["crossings"] = crossings(FCA=hybrid.pop("minutes_to_fca"))
    found = diff(a, b)
    assert given(found) == {"/fcas/0": ("FCA EWR", "none", "18:00Z to 20:00Z, rate 9")}
    assert (counts(found), found.flights.derived) == ((0, 0, 0), 4)


def moved(request):
    fca = request.get("fca") or request["fcas"][0]
    geometry = orjson.dumps(fca["geometry"])

    def shifted(value):
        return (
            [value[0] + 0.3, value[1]] if not isinstance(value[0], list) else [*map(shifted, value)]
        )

    fca["geometry"] = orjson.loads(geometry) | {
        "coordinates": shifted(fca["geometry"]["coordinates"])
    }


@pytest.mark.parametrize("make", [storm_request, network_request])
@pytest.mark.parametrize(
    ("edit", "field"),
    [
        (moved, "geometry"),
        (lambda request: request["routing"].update(tip_rate=None), "tip_rate"),
        (lambda request: request["routing"].update(tip_rate=5), "tip_rate"),
        (lambda request: request["routing"].update(margin_nm=40), "margin_nm"),
        (lambda request: request.update(exemptions={"beyond_nm": 700}), "beyond_nm"),
    ],
)
def test_what_is_worked_out_does_not_hide_what_was_changed(make, edit, field):
    a = make(flights=25)
    b = copy.deepcopy(a)
    edit(b)
    found = diff(a, b)
    assert [pointer.rpartition("/")[2] for pointer in given(found)] == [field]
    assert counts(found) == (0, 0, 0)
    assert found.flights.derived or len(found.program) > 1
    assert found.obstacles == []
    if field == "geometry":
        assert (found.program[0].b, found.program[0].b_text) == (None, "differs")


def test_an_edit_to_what_was_worked_out_counts_if_nothing_explains_it():
    a = explicit(storm_request(flights=25))
    b = copy.deepcopy(a)
    index, flight = next((n, f) for n, f in enumerate(b["flights"]) if f.get("alternates"))
    flight["alternates"][0]["extra_minutes"] += 1
    flight["minutes_to_fca"] += 1
    (item,) = input_diff(a, b).flights.items
    assert [d.pointer for d in item["differences"]] == [
        f"/flights/{index}/{name}" for name in ("minutes_to_fca", "alternates")
    ]


def test_a_name_keeps_within_the_limit_and_needs_no_stem():
    changes = diff(small_request(), small_request(costs={"air_per_minute": 2})).program
    clause = "cost of an extra minute in the air = 2"
    assert format_name(None, changes) == f"What if {clause}"
    assert format_name("What if end = 21:00Z", changes) == f"What if end = 21:00Z; {clause}"
    assert format_name("What if it rains", changes) == f"What if it rains, what if {clause}"
    crowded = format_name("x" * 150 + ", what if " + "; ".join(["a = 1"] * 30), changes)
    assert len(crowded) <= 200
    assert crowded.endswith(clause)
