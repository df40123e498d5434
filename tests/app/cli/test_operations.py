import csv
import io
import json

import pytest
from openpyxl import load_workbook

from tests.harness.programs import at, small_request, stream_request


@pytest.fixture
def job(afp, server, monkeypatch):
    monkeypatch.setenv("AFP_URL", server.url)
    return server.solve(small_request()).rpartition("/")[2]


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def swept(afp, save, request, *options):
    outcome = afp("sweep", save("request.json", request), "--csv", *options)
    assert outcome.code == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out)))


def test_recourse_why_and_export(afp, job, tmp_path):
    recourse = lines(afp("recourse", job[:8], "--cleared-at", "1815Z").out)
    assert "DL3 hybrid 18:00Z north, turn 18:16Z 18:34Z 4.00" in recourse
    assert "Then: 0 delayed, 1 rerouted; average delay 0.0 min, longest 0 min" in recourse
    assert "first free slot primary 18:56Z 19:28Z 56.00 43.40" in lines(afp("why", job, "DL3").out)
    assert "FLIGHTS: 2" in afp("export", job, "--carrier", "UA").out
    assert afp("export", job, "--format", "csv").out.startswith("stage,")
    afp("export", job, "-o", "plan.xlsx")
    assert load_workbook(tmp_path / "plan.xlsx")["Initial"]["A2"].value == "UA1"
    assert "The carriers are DL, UA." in afp("export", job, "--carrier", "XX").err
    assert "--format" in afp("export", job, "-o", "plan.xls").err
    assert "no flight 'a/b?'" in afp("why", job, "a/b?").err


def test_revise_then_substitute(afp, job, save):
    added = {"id": "UA5", "carrier": "UA", "departure": at("18:20"), "minutes_to_fca": 17}
    updates = save(
        "updates.json", {"flights": [added], "fca": {"recovery_minutes": 60}, "freeze_minutes": 0}
    )
    revised = afp("revise", job, updates, "--planning-time", at("18:10"), "--reduced-rate", 3)
    assert any(line.startswith("UA5 added") for line in lines(revised.out)), revised
    revision = revised.out.split()[1].rstrip(",")
    assert "is superseded by job" in afp("substitute", job, "--compress").err
    assert "comma" in afp("substitute", revision, "--swap", "UA2").err
    swapped = afp("substitute", revision, "--carrier", "UA", "--swap", "UA2,UA5", "-o", "-")
    assert [each["change"] for each in json.loads(swapped.out)["changes"]] == ["later", "earlier"]


def test_the_days_jobs_are_listed_and_one_is_in_force(afp, job, server):
    def listed(*arguments):
        return {line[:8]: line[9:] for line in lines(afp(*arguments).out)}

    revised = afp("revise", job[:8], "--planning-time", "1800", "--late", "UA2,19:10z")
    revision = revised.out.split()[1].rstrip(",")
    assert "Small, revision 1 at 1800Z: in force" in revised.out
    assert server.get(f"/v1/jobs/{revision}/request")["flights"][1]["earliest_departure"] == at(
        "19:10"
    )
    preview = afp("substitute", revision[:8], "--carrier", "ua", "--cancel", "UA2", "--preview")
    assert any(line.startswith("UA2 cancelled") for line in lines(preview.out))

    newest = listed("jobs", "--limit", 2)
    assert newest[revision[:8]].startswith("Small, revision 1 at 1800Z succeeded, in force")
    assert newest[job[:8]].startswith("Small succeeded 2")
    afp("put-in-force", job[:8])
    timeline = listed("timeline", revision[:8])
    assert ["in force" in timeline[each[:8]] for each in (job, revision)] == [True, False]


@pytest.mark.parametrize(
    ("end", "typed", "meant"),
    [
        ("2026-07-02T02:00:00Z", "0030", "2026-07-02T00:30:00Z"),
        ("2026-07-02T02:00:00Z", "19:37 UTC", "2026-07-01T19:37:00Z"),
        ("2026-07-02T02:00:00Z", "2460", "must be a time from 0000 to 2359"),
        ("2026-07-02T20:00:00Z", "1937", "more than one day"),
    ],
)
def test_a_time_without_a_day_falls_on_the_programs(afp, server, end, typed, meant):
    request = small_request()
    request["fca"]["end"] = end
    job = server.solve(request).rpartition("/")[2]
    outcome = afp("recourse", job, "--cleared-at", typed, "--url", server.url)
    assert meant in outcome.out + outcome.err


def test_compare_gives_the_same_here_and_on_a_service(afp, server, save):
    request = save("request.json", small_request())
    job = server.solve(small_request()).rpartition("/")[2]
    here = afp("compare", request).out
    assert "No hybrids 27.40 15.40 3.00 1 optimal" in lines(here)
    assert [afp("compare", it, "--url", server.url).out for it in (request, job[:8])] == [
        here,
        here,
    ]


def test_score_costs_a_plan_or_fails_with_its_broken_rules(afp, server, save):
    request = save("request.json", small_request())
    afp("plan", request, "-o", "plan.json")
    for where in ((), ("--url", server.url)):
        assert "expected cost 25.00" in afp("score", request, "plan.json", *where).out
        broken = afp("score", request, save("mine.json", [{"flight_id": "UA2"}]), *where)
        assert broken.code == 1
        assert "flight DL3 has no disposition" in broken.out
        assert "/plan/0/flight_id" in afp("score", request, save("bad.json", [{}]), *where).err


def test_a_schedule_joins_the_request(afp, save):
    request = small_request()
    flights = save("flights.json", [request["flights"].pop(1)])
    given = (save("request.json", request), "--schedule", flights)
    assert "This plan 25.00 15.40 2.40 1 optimal" in lines(afp("compare", *given).out)
    assert "2.0,optimal,25.0," in afp("sweep", *given, "--reduced-rate", 2, "--csv").out


def test_a_sweep_plans_every_combination(afp, server, save):
    options = ("--reduced-rate", "2,60", "--cost-ratio", "3.9:4.1:0.1")
    rows = swept(afp, save, small_request(), *options)
    assert [(row["reduced_rate"], row["cost_ratio"], row["expected_cost"]) for row in rows] == [
        *(("2.0", "3.9", "24.76"), ("2.0", "4.0", "25.0"), ("2.0", "4.1", "25.24")),
        *(("60.0", ratio, "0.0") for ratio in ("3.9", "4.0", "4.1")),
    ]
    assert swept(afp, save, small_request(), *options, "--url", server.url) == rows


def test_each_rate_of_a_sweep_has_its_own_default_recovery(afp, save, server):
    request = stream_request()
    request["fca"]["reduced_rate"] = 6
    closed, _ = swept(afp, save, request, "--reduced-rate", "0,6")
    expected = server.get(f"{server.solve(stream_request())}/summary")["expected_cost"]
    assert float(closed["expected_cost"]) == expected


@pytest.mark.parametrize(
    ("option", "value", "price"),
    [
        ("--max-minutes-behind-schedule-order", 0, 10),
        ("--max-carrier-cost-ratio", 1, 10),
        ("--delay-exponent", 2, 10),
        ("--delay-exponent", 1.01, 0),
    ],
)
def test_a_sweep_shows_the_price_of_fairness(afp, save, option, value, price):
    """B is due last. Letting it go first spares it 10 minutes at 2, and costs A 10 at 1."""
    fca = {"start": at("18:00"), "end": at("19:00"), "nominal_rate": 60}
    fca["reduced_rate"] = [{"from": at("18:00"), "rate": 0}, {"from": at("18:20"), "rate": 6}]
    flights = [
        {"id": "A", "carrier": "A", "departure": at("18:00"), "minutes_to_fca": 0},
        {
            "id": "B",
            "carrier": "B",
            "departure": at("18:20"),
            "minutes_to_fca": 0,
            "cost_weight": 2,
        },
    ]
    free, fair = swept(
        afp, save, {"fca": fca, "slot_minutes": 10, "flights": flights}, option, value
    )
    assert [float(row["price"]) for row in (free, fair)] == [0, price]
    assert float(fair["most_minutes_behind_schedule_order"]) == 10 - price


def test_a_sweep_goes_on_past_a_point_with_no_plan(afp, save):
    request = small_request()
    request["flights"][1]["max_delay_minutes"] = 30
    outcome = afp("sweep", save("request.json", request), "--reduced-rate", "0,2")
    assert outcome.code == 0
    assert [line.split()[1] for line in lines(outcome.out)[-2:]] == ["infeasible", "optimal"]
    assert afp("sweep", "request.json", "--reduced-rate", "0").code == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "Say what to sweep"),
        *(
            (("--cost-ratio", bad), "first:last:step")
            for bad in ("", "nan", "1:2", "2:1:1", "0:1e9:1")
        ),
        (("--cost-ratio", "1:20:1", "--reduced-rate", "1:20:1"), "400 plans"),
        (("--reduced-rate", "2,-9"), "With reduced_rate -9"),
        (("--delay-exponent", "3"), "at most 2"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_solve(afp, save, options, words):
    outcome = afp("sweep", save("request.json", small_request()), *options)
    assert (outcome.code, outcome.out) == (1, "")
    assert words in outcome.err
    assert "Plan 1" not in outcome.err
