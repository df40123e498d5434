"""The distribution, installed into empty environments. These tests need the package registry."""

import json
import re
import shutil
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from uv import find_uv_bin

from tests.harness.programs import small_request
from tests.harness.requirements import require
from tests.setup.installed import CHECKOUT, ENVIRONMENT, Installed, run

LOCK = CHECKOUT / "requirements.lock"
PACKAGES = ("afp", "afp_client", "app", "migrations", "solver")


def uv(*arguments):
    pins = {"UV_CONSTRAINT": LOCK.name, "UV_BUILD_CONSTRAINT": LOCK.name}
    return run(find_uv_bin(), *arguments, env=ENVIRONMENT | pins, cwd=CHECKOUT)


@pytest.fixture
def source(tmp_path):
    """The files as they are now, committed or not."""
    copy = tmp_path / "source"
    for package in PACKAGES:
        shutil.copytree(CHECKOUT / package, copy / package, ignore=lambda *_: ["__pycache__"])
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(CHECKOUT / name, copy)
    return copy


def wheel(source):
    uv("build", "--wheel", source, "--out-dir", source.parent / "dist")
    (built,) = source.parent.glob("dist/afp_planner-*.whl")
    return built


def git_url(source):
    require(shutil.which("git"), "git is not installed")
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message", "Test")
    return f"afp-planner @ git+{source.as_uri()}"


@pytest.mark.deployment
@pytest.mark.parametrize("package", [wheel, git_url])
def test_installed_away_from_the_checkout_it_serves_and_plans(package, source, tmp_path):
    home = tmp_path / "environment"
    uv("venv", "--python", sys.executable, home)
    uv("pip", "install", "--python", home, package(source))
    shutil.rmtree(source)
    # Borrowing the compiled kernels saves half a minute. The image's test compiles its own.
    (packages,) = home.glob("lib/*/site-packages")
    for compiled in CHECKOUT.glob("solver/**/__pycache__/*.nb[ci]"):
        copy = packages / compiled.relative_to(CHECKOUT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(compiled, copy)

    afp = home / "bin/afp"
    with Installed([afp, "serve", "--port", "0"], ENVIRONMENT, tmp_path / "log") as api:
        api.check_whole()
        request = json.dumps(small_request())
        summary = run(afp, "plan", "-", "--url", api.url, input=request, cwd=tmp_path)
        assert summary.startswith("Optimal plan")


@pytest.mark.deployment
def test_the_wheel_holds_every_file_of_the_packages(source):
    files = {p.relative_to(source).as_posix() for p in source.glob("*/**/*") if p.is_file()}
    with zipfile.ZipFile(wheel(source)) as built:
        assert {name for name in built.namelist() if ".dist-info/" not in name} == files
    assert "migrations/env.py" in files


def test_the_lock_pins_every_dependency_and_names_no_address():
    lines = LOCK.read_text().splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+)?", line) for line in lines)
    pins = dict(line.split(" ;")[0].split("==") for line in lines)
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    for line in project["dependencies"] + project["optional-dependencies"]["dev"]:
        wanted = Requirement(line)
        pin = pins.get(canonicalize_name(wanted.name))
        assert pin and pin in wanted.specifier, f"{line} is not pinned: run `make lock`"


def test_every_file_states_the_same_range_of_python():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    versions = [line.split()[-1] for line in project["classifiers"] if ":: Python :: 3." in line]
    allowed = SpecifierSet(project["requires-python"])
    assert versions == list(allowed.filter(f"3.{minor}" for minor in range(30)))
    for name in ("Makefile", "CONTRIBUTING.md"):
        assert f"Python {versions[0]} to {versions[-1]}" in (CHECKOUT / name).read_text()
    assert f"NEWEST_PYTHON={versions[-1]}\n" in (CHECKOUT / ".ci/run").read_text()
