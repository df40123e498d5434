"""docker-compose.yml, as Compose itself reads it."""

import json
import os

from tests.harness.requirements import require_program
from tests.setup.installed import CHECKOUT, ENVIRONMENT, run

COMPOSE_FILE = CHECKOUT / "docker-compose.yml"


def load_services(**variables):
    """Return the normalised services, with `variables` set in the shell."""
    command = [require_program("docker-compose"), "--env-file", os.devnull, "--file", COMPOSE_FILE]
    output = run(*command, "config", "--format", "json", env=ENVIRONMENT | variables)
    return json.loads(output)["services"]


def get_mounts(service):
    """Return the name of the volume at each mount point."""
    return {volume["target"]: volume["source"] for volume in service["volumes"]}
