"""The kernel cache, tested on a kernel that compiles quickly."""

import runpy

import pytest
from numba.core import config
from numba.core.caching import UserProvidedCacheLocator

from solver.compilation import kernel

CORRUPTIONS = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: bytes(len(data)),
    "one bit flipped": lambda data: data[:200] + bytes([data[200] ^ 1]) + data[201:],
    "machine code overwritten": lambda data: data.replace(b"\x7fELF", b"XXXX") + b"\0",
}


@pytest.fixture
def run_kernel(tmp_path, monkeypatch):
    """Return a function that runs the kernel as a new process would, and reports a cache hit."""
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "installed"))
    source = tmp_path / "doubling.py"
    source.write_text("def double(value):\n    return 2 * value\n")

    def run(value=21):
        compiled = kernel(runpy.run_path(str(source), run_name=__name__)["double"])
        assert compiled(value) == 2 * value
        return "hit" if compiled.stats.cache_hits else "miss"

    return run


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("corrupt", CORRUPTIONS.values(), ids=CORRUPTIONS)
def test_a_corrupt_file_is_a_miss_and_is_replaced(run_kernel, tmp_path, suffix, corrupt):
    assert [run_kernel(), run_kernel()] == ["miss", "hit"]
    [path] = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(corrupt(path.read_bytes()))
    assert [run_kernel(), run_kernel()] == ["miss", "hit"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_corrupt_read_only_cache_falls_back_to_the_writable_one(
    run_kernel, tmp_path, monkeypatch, suffix
):
    def raise_permission_error(locator):
        raise PermissionError

    run_kernel()
    [installed] = tmp_path.rglob(f"*.{suffix}")
    # File modes do not stop root, so Numba's own test for write access is made to fail.
    monkeypatch.setattr(UserProvidedCacheLocator, "ensure_cache_path", raise_permission_error)
    assert run_kernel() == "hit"
    installed.write_bytes(b"")
    assert [run_kernel(), run_kernel()] == ["miss", "hit"]
    [writable] = (tmp_path / "__pycache__").glob(f"*.{suffix}")
    writable.write_bytes(writable.read_bytes()[:-1])
    assert [run_kernel(), run_kernel()] == ["miss", "hit"]
    assert installed.read_bytes() == b""


def test_the_data_file_of_another_signature_is_a_miss(run_kernel, tmp_path):
    assert [run_kernel(21), run_kernel(0.25)] == ["miss", "miss"]
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert [run_kernel(0.25), run_kernel(0.25), run_kernel(21)] == ["miss", "hit", "hit"]
