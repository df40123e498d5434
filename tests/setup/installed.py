"""The checkout, and programs that were installed from it and run away from it."""

import os
import subprocess
from pathlib import Path

from tests.harness.process_group import Server
from tests.harness.programs import small_request

CHECKOUT = Path(__file__).parents[2]
# The machine's settings, such as its package mirror, but nothing that leads back to the checkout.
ENVIRONMENT = {
    name: text
    for name, text in os.environ.items()
    if not name.startswith(("AFP_", "PYTHON", "VIRTUAL_ENV", "NUMBA_", "XDG_CACHE"))
}


def run(*command, env=ENVIRONMENT, **how):
    done = subprocess.run(command, env=env, capture_output=True, text=True, **how)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


class Installed(Server):
    """A server or a worker, started by its own command line."""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def check_whole(self):
        """It plans, so it has its migrations and kernels, and it serves the console's files."""
        plan = self.get(f"{self.solve(small_request())}/plan")
        assert (plan["status"], len(plan["initial"]["dispositions"])) == ("optimal", 3)
        for path in ("/docs", "/", "/console/main.js", "/console/leaflet/leaflet-src.esm.js"):
            assert self.http.get(path).status_code == 200, path
