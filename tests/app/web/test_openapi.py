"""The OpenAPI document. `python -m tests.harness.snapshots openapi` refreshes the kept copy."""

import copy
import json
import re

import pytest

from tests.harness.snapshots import OPENAPI

# What is listed under these keys is promised. Under any other, only the way there matters.
LISTINGS = ("paths", "parameters", "responses", "content", "schemas", "properties", "enum")


def promises(node, path=(), listing=False):
    """Every route, parameter, status, field and allowed value, as a path into the document."""
    if isinstance(node, list) and listing:
        node = {item["name"] if isinstance(item, dict) else item: item for item in node}
    if isinstance(node, list):
        for item in node:
            yield from promises(item, path)
    elif isinstance(node, dict):
        for key, value in node.items():
            if listing:
                yield (*path, key)
                yield from promises(value, (*path, key))
            elif key not in ("example", "examples", "default"):
                step = () if key == "anyOf" else (key,)
                yield from promises(value, path + step, key in LISTINGS)


def broken_promises(kept, current):
    def made_in(document):
        return set(promises({"paths": document["paths"], **document["components"]}))

    return made_in(kept) - made_in(current)


@pytest.fixture(scope="module")
def document(server):
    return server.get("/openapi.json")


def test_no_route_or_field_has_disappeared(document):
    assert not broken_promises(json.loads(OPENAPI.read_text()), document)


def test_a_removal_is_noticed_and_an_addition_is_not(document):
    smaller = copy.deepcopy(document)
    del smaller["paths"]["/healthz"]
    del smaller["paths"]["/v1/jobs/{job_id}"]["delete"]
    del smaller["components"]["schemas"]["ProblemDetails"]["properties"]["title"]
    smaller["paths"]["/v1/jobs"]["get"]["parameters"].pop(0)
    assert not broken_promises(smaller, document)
    assert broken_promises(document, smaller) >= {
        ("paths", "/healthz"),
        ("paths", "/v1/jobs/{job_id}", "delete", "responses", "204"),
        ("schemas", "ProblemDetails", "properties", "title"),
        ("paths", "/v1/jobs", "get", "parameters", "status"),
    }


def test_every_reference_resolves(document):
    named = set(re.findall(r'"\$ref": "#/components/schemas/([^"]+)"', json.dumps(document)))
    assert "PlanRequest" in named
    assert named <= document["components"]["schemas"].keys()


def test_the_example_runs(server, document):
    body = document["paths"]["/v1/jobs"]["post"]["requestBody"]["content"]["application/json"]
    assert server.get(f"{server.solve(body['example'])}/plan")["expected_cost"] > 0


def test_the_docs_page_loads_nothing_from_elsewhere(server):
    page = server.http.get("/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(assets) >= 2
    assert "://" not in page
    assert [server.http.get(path).status_code for path in assets] == [200] * len(assets)
