"""Static checks of the container files. test_image.py builds and runs them."""

import sys
from pathlib import Path

import pytest

from app.runtime.database_url import parse_database_url
from tests.setup.compose import COMPOSE_FILE, get_mounts, load_services
from tests.setup.image import DOCKERFILE
from tests.setup.installed import run

pytestmark = pytest.mark.deployment

TOOLS = Path(sys.executable).parent


def test_the_dockerfile_passes_hadolint():
    assert run(TOOLS / "hadolint", "--failure-threshold", "style", DOCKERFILE) == ""


def test_the_compose_file_fits_its_schema():
    assert "ok" in run(TOOLS / "check-jsonschema", "--builtin-schema", "compose-spec", COMPOSE_FILE)


def test_the_database_is_reached_only_through_its_socket():
    services = load_services()
    database = services["database"]
    assert database["network_mode"] == "none"
    for service in (services["api"], services["worker"]):
        url = parse_database_url(service["environment"]["AFP_DATABASE_URL"])
        assert get_mounts(service)[url.query["host"]] == get_mounts(database)["/run/postgresql"]
        assert url.username == database["environment"]["POSTGRES_USER"]
        assert url.database == database["environment"]["POSTGRES_DB"]
        assert service["depends_on"]["database"]["condition"] == "service_healthy"


def test_setting_postgres_password_changes_no_service():
    assert load_services(POSTGRES_PASSWORD="set later") == load_services()


def test_unauthenticated_access_is_opt_in():
    name = "AFP_ALLOW_UNAUTHENTICATED"
    assert load_services()["api"]["environment"][name] == ""
    assert load_services(**{name: "true"})["api"]["environment"][name] == "true"


def test_the_api_is_published_on_loopback():
    api = load_services(AFP_PORT="9000")["api"]
    (port,) = api["ports"]
    assert (port["host_ip"], port["published"]) == ("127.0.0.1", "9000")
    assert str(port["target"]) == api["command"][-1]


def test_the_data_and_the_key_outlive_their_containers_and_workers_can_be_scaled():
    services = load_services()
    assert get_mounts(services["database"])["/var/lib/postgresql/data"] == "database"
    key_file = Path(services["api"]["environment"]["AFP_API_KEY_FILE"])
    assert get_mounts(services["api"])[str(key_file.parent)] == "api"
    assert services["worker"].keys().isdisjoint({"ports", "container_name", "hostname"})
    assert services["api"]["read_only"] and services["worker"]["read_only"]
