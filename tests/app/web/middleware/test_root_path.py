"""The service under a path prefix, behind a real nginx that has the block from docs/running.md."""

import json
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from afp_client import Client
from app.runtime.settings import Settings, StartupError, load_settings
from app.web.application import create_app
from tests.app.web.console.visitor import Visitor
from tests.harness.browser import chromium, find_chromium
from tests.harness.process_group import AFP, ProcessGroup
from tests.harness.programs import hard_request, small_request
from tests.harness.proxies import nginx
from tests.harness.requirements import require, require_program
from tests.harness.waiting import PATIENCE_SECONDS

pytestmark = pytest.mark.deployment

MANUAL = Path(__file__).parents[4] / "docs/running.md"


@pytest.fixture(scope="module")
def prefixed(tmp_path_factory):
    require_program("nginx")
    with ProcessGroup(tmp_path_factory.mktemp("prefixed")) as process_group:
        yield process_group.serve("--root-path", "/afp/").ready()


def location_block(server, strips=True):
    block = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    return block.replace("http://127.0.0.1:8000/", server.url + ("/" if strips else ""))


@pytest.fixture(params=["prefix stripped", "prefix kept"])
def site(request, prefixed):
    with (
        nginx(location_block(prefixed, request.param == "prefix stripped")) as url,
        httpx.Client(base_url=url, timeout=PATIENCE_SECONDS, trust_env=False) as http,
    ):
        yield http


def test_locations_links_and_redirects_lead_back_through_the_proxy(site):
    accepted = site.post("/afp/v1/jobs", json=small_request())
    job = accepted.headers["location"]
    assert job == f"/afp/v1/jobs/{accepted.json()['id']}"
    assert site.get(f"{job}?wait=60").json()["status"] == "succeeded"
    page = site.get(f"{job}/flights?limit=2", headers={"Accept": "text/csv"})
    assert len(site.get(page.links["next"]["url"]).json()["items"]) == 1
    assert site.get("/afp/v1/jobs/?limit=1").headers["location"] == "/afp/v1/jobs?limit=1"
    assert site.get("/afp", follow_redirects=True).url.path == "/afp/"
    assert site.put(job).headers["allow"] == "DELETE, GET, HEAD"


def test_the_api_page_and_its_document_have_the_prefix(site):
    addresses = re.findall(r"""(?:src=|href=)["'](/[^"']*)""", site.get("/afp/docs").text)
    assert len(addresses) == 7
    assert [site.get(address).status_code for address in addresses] == [200] * 7
    assert site.get("/afp/openapi.json").json()["servers"] == [{"url": "/afp"}]


def test_events_arrive_while_the_job_runs(site):
    job = site.post("/afp/v1/jobs", json=hard_request()).headers["location"]
    with site.stream("GET", f"{job}/events", headers={"Accept-Encoding": "gzip"}) as stream:
        lines = stream.iter_lines()
        assert next(lines) == "event: progress"
        site.post(f"{job}/cancel")
        assert "event: cancelled" in lines


def test_the_client_and_the_command_take_a_url_with_the_prefix(prefixed):
    with nginx(location_block(prefixed)) as url:
        with Client(f"{url}/afp/") as client:
            job = client.submit(small_request())
            prefixed.wait(job["id"])
            assert client.json("GET", f"/v1/jobs/{job['id']}/plan")["status"] == "optimal"
        command = [*AFP, "plan", "-", "--url", f"{url}/afp"]
        summary = subprocess.check_output(command, input=json.dumps(small_request()), text=True)
    assert summary.startswith("Optimal plan")


def test_the_console_plans_and_asks_for_nothing_outside_the_prefix(prefixed):
    require(find_chromium(), "chromium is not installed")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with nginx(location_block(prefixed)) as url, chromium() as browser:
        user = Visitor(browser.new_page(), f"{url}/afp")
        user.page.set_default_timeout(PATIENCE_SECONDS * 1000)
        user.open()
        user.upload(request_json=small_request())
        user.await_ready()
        user.button("Plan this program").click()
        assert prefixed.get(user.await_plan())["status"] == "succeeded"
        user.page.get_by_role("link", name="API", exact=True).click()
        expect(user.page.get_by_text("/v1/validate", exact=True).first).to_be_visible()
        assert user.troubles == []


def test_a_key_is_needed_with_the_prefix_and_without(process_group):
    http = process_group.serve("--no-worker", root_path="tools/afp", api_keys="ops:secret").http
    for path in ("/v1/jobs", "/tools/afp/v1/jobs"):
        assert http.get(path).status_code == 401
        assert http.get(path, headers={"Authorization": "Bearer secret"}).status_code == 200
    assert http.get("/tools/afp").headers["location"] == "/tools/afp/"
    assert http.get("/readyz").status_code == 200


@pytest.mark.parametrize("prefix", ["https://example.org/afp", "/a b", "/a/../b", "/afp?x", "/é"])
def test_a_prefix_that_is_no_plain_path_is_refused(monkeypatch, prefix):
    monkeypatch.setenv("AFP_ROOT_PATH", prefix)
    with pytest.raises(StartupError, match="AFP_ROOT_PATH: not a path such as /afp"):
        load_settings()


@pytest.mark.parametrize("prefix", ["/v1", "/console", "/docs"])
def test_a_prefix_that_the_service_uses_itself_is_refused(service, prefix):
    with pytest.raises(StartupError, match=f"paths of its own under {prefix}"):
        create_app(replace(service, settings=Settings(root_path=prefix)))
