import orjson

from afp.intake.upgrade import upgrade_document
from tests.afp.geography.scenes import line, scene
from tests.afp.intake.samples import explicit

EASTBOUND = line((-5, 0), (5, 0))
OWN_LEFT = {"id": "left", "route": line((-5, 0), (0, 1), (5, 0))}


def build_current_request():
    flights = {"route": EASTBOUND}, {"route": EASTBOUND, "alternates": [OWN_LEFT]}
    own = {"id": "my north tip", "rate": 7}
    return explicit(scene(line((0, -0.5), (0, 0.5)), *flights, resources=[own]))


def remove_new_fields(request):
    del request["options"]["ignore_later_flights"]
    alternates = [each for flight in request["flights"] for each in flight["alternates"]]
    for part in (*alternates, *request["resources"]):
        part.pop("source", None)
    return request


def test_the_planners_alternates_and_tips_get_a_source_and_the_users_do_not():
    old = remove_new_fields(build_current_request())
    upgraded = orjson.loads(upgrade_document(orjson.dumps(old)))
    assert upgraded == build_current_request()
    sources = [[a.get("source") for a in flight["alternates"]] for flight in upgraded["flights"]]
    assert sources == [["geometry", "geometry"], [None]]
    assert [each.get("source") for each in upgraded["resources"]] == [None, "tip_rate", "tip_rate"]


def test_a_request_that_would_now_be_refused_still_opens():
    old = remove_new_fields(build_current_request()) | {"name": "x" * 1000}
    assert orjson.loads(upgrade_document(orjson.dumps(old)))["flights"] == old["flights"]
