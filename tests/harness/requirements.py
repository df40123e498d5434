"""Tools that a test needs and a machine may lack."""

import os
import shutil
from typing import TypeVar

import pytest

Found = TypeVar("Found")


def require(found: Found | None, reason: str) -> Found:
    """Skip the test if nothing was found; or fail it, with AFP_TEST_REQUIRE_ALL=1."""
    if found:
        return found
    if os.environ.get("AFP_TEST_REQUIRE_ALL") == "1":
        pytest.fail(reason)
    pytest.skip(reason)


def require_program(name: str) -> str:
    """The program's path. Debian puts servers in /usr/sbin, which only root's PATH has."""
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    return require(found, f"{name} is not installed")
