"""The real image, run as the services of docker-compose.yml on a test PostgreSQL cluster."""

import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.harness.postgres import Cluster, execute, free_port
from tests.harness.requirements import require
from tests.harness.waiting import until
from tests.setup.compose import get_mounts, load_services
from tests.setup.image import Buildah, format_env_flags
from tests.setup.installed import Installed, run

pytestmark = pytest.mark.image


class Container:
    """A Compose service on the host's network, moved to loopback and to `api_port`."""

    def __init__(self, buildah, config, service, cluster, api_port, *run_flags):
        self._buildah, self._config, self._service = buildah, config, service
        self._api_port = api_port
        name = buildah.create_container()
        self.root = Path(buildah.execute("mount", name))
        # buildah provides the volume that the image declares, as an engine does.
        socket_path = {name: path for path, name in get_mounts(service).items()}["socket"]
        self._run_command = [
            *(*buildah.command, "run", "--network=host", "--cap-drop=ALL", *run_flags),
            f"--volume={cluster.socket_directory}:{socket_path}:ro",
            *format_env_flags(service["environment"] | {"PGPORT": cluster.port}),
            *(name, "--"),
        ]

    def start(self, log_path):
        command = self._build_command(self._config["Entrypoint"] + self._service["command"])
        return Installed(command, self._buildah.environment, log_path)

    def execute(self, *arguments):
        return run(*self._run_command, *arguments, env=self._buildah.environment).strip()

    def is_healthy(self):
        check = self._service.get("healthcheck", {}).get("test")
        _, *arguments = check or self._config["Healthcheck"]["Test"]
        command = self._build_command(arguments)
        return subprocess.run(command, env=self._buildah.environment).returncode == 0

    def _build_command(self, arguments):
        return self._run_command + [
            argument.replace("8000", str(self._api_port)).replace("0.0.0.0", "127.0.0.1")
            for argument in arguments
        ]


@pytest.fixture
def buildah():
    require(os.geteuid() == 0, "debootstrap and buildah's chroot isolation need root")
    # Not tmp_path: pytest would keep several gigabytes after the run.
    with tempfile.TemporaryDirectory(prefix="afp-image-") as name:
        yield Buildah(Path(name))


@pytest.fixture
def cluster(postgres_binaries):
    """Like an existing data volume, it has a password that the services are not given."""
    with Cluster(postgres_binaries, unix_socket=True) as cluster:
        execute(cluster.url("postgres"), "CREATE DATABASE afp")
        yield cluster


def terminate_container(process):
    """Send SIGTERM to the entrypoint, as an engine does, and return its exit status."""
    entrypoint = next(child for child in process.children() if child.name() == "afp")
    entrypoint.terminate()
    return process.popen.wait()


def test_an_api_and_a_worker_from_the_image_plan_a_job(buildah, cluster, tmp_path):
    services = load_services()
    buildah.build_base_image()
    config = buildah.build_image()
    assert int(config["User"].partition(":")[0]) > 0
    assert list(config["ExposedPorts"]) == [f"{services['api']['ports'][0]['target']}/tcp"]

    api_port = free_port()
    api = Container(buildah, config, services["api"], cluster, api_port)
    # Any user id works, also one that has no account.
    worker = Container(buildah, config, services["worker"], cluster, api_port, "--user=54321:54321")
    assert api.execute("ls", "/opt") == "afp"
    assert not api.is_healthy() and not worker.is_healthy()

    with (
        api.start(tmp_path / "api.log") as server,
        worker.start(tmp_path / "worker.log") as worker_process,
    ):
        worker_process.ready()
        server.await_event("serving")
        until(lambda: server.http.get("/readyz").json().get("workers") == 1, "the worker")
        assert api.is_healthy() and worker.is_healthy()

        assert server.http.get("/v1/jobs").status_code == 401
        secret = api.execute("cat", services["api"]["environment"]["AFP_API_KEY_FILE"])
        assert secret in server.log
        server.http.headers["Authorization"] = f"Bearer {secret}"
        server.check_whole()
        assert execute(cluster.url("afp"), "SELECT status FROM jobs") == [("succeeded",)]
        assert [terminate_container(each) for each in (server, worker_process)] == [0, 0]

    (volume,) = config["Volumes"]
    assert "numba" in worker.execute("ls", f"{volume}/.cache")
    for container in (api, worker):
        # A kernel that was compiled again would be cached in the volume.
        assert container.execute("find", volume, "-name", "*.nb?") == ""
        # Compose makes the root read-only, so the container's user must have written no file in it.
        skip_tmp = ["-path", container.root / "tmp", "-prune", "-o"]
        assert (
            run("find", container.root, *skip_tmp, "-type", "f", "!", "-uid", "0", "-print") == ""
        )
