"""Building and running the Dockerfile with buildah, which needs no engine and no registry."""

import json
import re
import shutil
import ssl
from pathlib import Path

from tests.harness.requirements import require_program
from tests.setup.installed import CHECKOUT, ENVIRONMENT, run

DOCKERFILE = CHECKOUT / "Dockerfile"
IMAGE_NAME = "afp-planner"
_BASE_PACKAGES = "python3,python3-venv,python-is-python3,ca-certificates"
_CA_BUNDLE = "/etc/ssl/certs/ca-certificates.crt"
_INDEX_VARIABLES = ("PIP_INDEX_URL", "UV_DEFAULT_INDEX", "UV_INDEX_URL")


class Buildah:
    """Keeps all images and containers in `directory`, apart from the machine's own."""

    def __init__(self, directory):
        storage = ["--root", directory / "storage", "--runroot", directory / "state"]
        # As a flag: with --root, buildah ignores the variable STORAGE_DRIVER.
        self.command = [require_program("buildah"), *storage, "--storage-driver", "vfs"]
        self.environment = ENVIRONMENT | {"BUILDAH_ISOLATION": "chroot"}

    def execute(self, *arguments):
        return run(*self.command, *arguments, env=self.environment).strip()

    def build_base_image(self):
        """Bootstrap Debian with Python, and commit it under the name that the Dockerfile uses."""
        (name,) = set(re.findall(r"(?m)^FROM (\S+)", DOCKERFILE.read_text()))
        release = name.rpartition("-")[2]
        container = self.execute("from", "scratch")
        root = Path(self.execute("mount", container))
        options = ["--variant=minbase", f"--include={_BASE_PACKAGES}"]
        run(require_program("debootstrap"), *options, release, root, *_list_mirrors()[:1])
        shutil.rmtree(root / "var/cache/apt/archives")
        # The build reaches the package index as this machine does.
        shutil.copy(ssl.get_default_verify_paths().cafile, root / _CA_BUNDLE.lstrip("/"))
        variables = {name: ENVIRONMENT[name] for name in _INDEX_VARIABLES if name in ENVIRONMENT}
        variables |= {"PATH": "/usr/bin:/usr/sbin"}
        variables |= {"PIP_CERT": _CA_BUNDLE, "SSL_CERT_FILE": _CA_BUNDLE}
        self.execute("config", *format_env_flags(variables), container)
        self.execute("commit", "--rm", "--format", "docker", container, name)

    def build_image(self):
        """Build the Dockerfile, and return the image's configuration."""
        options = ["--format", "docker", "--pull-never", "--network", "host"]
        self.execute("bud", *options, "--tag", IMAGE_NAME, CHECKOUT)
        inspection = json.loads(self.execute("inspect", "--type", "image", IMAGE_NAME))
        return inspection["Docker"]["config"]

    def create_container(self):
        return self.execute("from", "--pull-never", IMAGE_NAME)


def format_env_flags(variables):
    return [f"--env={name}={value}" for name, value in variables.items()]


def _list_mirrors():
    """Return the Debian mirrors that APT is configured with."""
    filters = ["Origin: Debian", "Label: Debian"]
    return run("apt-get", "indextargets", "--format", "$(REPO_URI)", *filters).split()
