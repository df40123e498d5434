"""`afp why`, for a plan with several FCAs and airborne holding."""

from tests.harness.programs import at, general_request


def test_each_window_is_shown_with_its_fca_and_each_choice_with_its_holding(afp, server):
    path = server.solve(general_request())
    why = server.get(f"{path}/flights/UA6")["why"]
    printed = afp("why", path.rpartition("/")[2], "UA6", "--url", server.url).out
    words = " ".join(printed.split())
    assert why["summary"] in words
    assert "of holding" in words
    assert {window["fca_id"] for window in why["slots"]} == {"WEST", "EWR"}
    for window in why["slots"]:
        assert f"{window['fca_id']} {window['start'][11:16]}Z {window['end'][11:16]}Z" in words


def test_why_and_export_take_a_scenario_or_a_clearance(afp, server):
    path = server.solve(general_request())
    job, url = path.rpartition("/")[2], ("--url", server.url)
    for options, query in (
        (("--scenario", "worsens"), {"scenario": "worsens"}),
        (("--cleared-at", "1807Z", "--fca", "WEST"), {"cleared_at": at("18:07"), "fca_id": "WEST"}),
    ):
        summary = server.get(f"{path}/flights/UA6", **query)["why"]["summary"]
        assert summary.startswith("In ")
        assert summary in " ".join(afp("why", job, "UA6", *options, *url).out.split())
        for file_format, name in (("csv", "plan.csv"), ("json", "plan")):
            exported = afp("export", job, "--format", file_format, *options, *url).out
            assert exported == server.http.get(f"{path}/{name}", params=query).text
    assert "--carrier" in afp("export", job, "-o", "plan.json", "--carrier", "UA", *url).err
