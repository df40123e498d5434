"""How Numba compiles the loops that NumPy cannot vectorise.

Reference counting is off: it would cost more than the arithmetic whenever one compiled function
hands an instance to another. Compiled code therefore allocates nothing, and its callers lend it
arrays.

That switch, `_nrt`, and the cache's classes are private to Numba, so pyproject.toml has an upper
bound on it. Without `_nrt`, the storm example takes over five times the CPU time. With `cache=True`
in place of the classes, a process's first solve takes about twice as long, and a corrupt or a
read-only cache is not handled: see tests/solver/test_compilation.py.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import parse_assembly
from numba.core import config
from numba.core.caching import (
    CompileResultCacheImpl,
    FunctionCache,
    IndexDataCacheFile,
    InTreeCacheLocator,
    NullCache,
    UserProvidedCacheLocator,
)

Function = TypeVar("Function", bound=Callable[..., Any])
njit: Any = numba.njit
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@cache
def _fingerprint() -> str:
    """Numba's cache notices edits to a kernel's own file, but not to the steps that it calls."""
    folder = Path(__file__).parent
    sources = (path.read_bytes() for path in sorted(folder.glob("*/*.py")))
    compiled = [source for source in sources if b"solver.compilation" in source]
    shared = [Path(__file__).read_bytes(), (folder / "instance" / "instance.py").read_bytes()]
    return sha256(b"".join(compiled + shared)).hexdigest()[:12]


def _has_valid_checksum(path: str) -> bool:
    """Return True if the file can be read and ends with the SHA-256 digest of its other bytes."""
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return content.endswith(sha256(content[: -sha256().digest_size]).digest())


class _ChecksummedFiles(IndexDataCacheFile):
    """Index and data files for which corruption is a cache miss, so the next save replaces them.

    Catching exceptions is not enough: corrupt machine code aborts the process inside LLVM, or
    runs. The checksum is appended, because `pickle` ignores trailing bytes.
    """

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[BytesIO]:
        buffer = BytesIO()
        yield buffer
        with super()._open_for_write(path) as file:
            file.write(buffer.getvalue() + sha256(buffer.getvalue()).digest())

    def _load_index(self) -> Any:
        if not _has_valid_checksum(self._index_path):
            return {}
        return super()._load_index()  # type: ignore[no-untyped-call]

    def _load_data(self, name: str) -> Any:
        if not _has_valid_checksum(self._data_path(name)):  # type: ignore[no-untyped-call]
            return None
        return super()._load_data(name)  # type: ignore[no-untyped-call]

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))  # type: ignore[no-untyped-call]

    def load(self, key: Any) -> Any:
        """A rebuilt index reuses file names, so a data file may belong to another signature."""
        saved_key, data = super().load(key) or (None, None)  # type: ignore[no-untyped-call]
        return data if saved_key == key else None


class _KernelCache(FunctionCache):
    """Numba's cache, less two steps of loading that together take longer than a small solve."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file = _ChecksummedFiles(  # type: ignore[no-untyped-call]
            self._cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """Load without first importing Numba's compiler and runtime, which kernels do not use."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, target_context)  # type: ignore[no-untyped-call]

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep only the functions' names beside the machine code.

        Numba would keep their whole source in LLVM's form, and parse it on each load, so that other
        compiled code could inline them. Only Python calls a kernel.
        """
        names = (function.name for function in compiled.library.get_defined_functions())
        empty = "".join(f'define void @"{name}"() {{ ret void }}\n' for name in names)
        compiled.library._shared_module = parse_assembly(empty)
        super().save_overload(signature, compiled)  # type: ignore[no-untyped-call]


class _InstalledLocator:
    """Finds the folder that Numba tries first, without asking that it can be written."""

    @staticmethod
    def from_function(function: Any, file: str) -> Any:
        named = config.CACHE_DIR  # type: ignore[attr-defined]
        kind: Any = UserProvidedCacheLocator if named else InTreeCacheLocator
        return kind(function, file) if Path(file).exists() else None


class _InstalledFiles(CompileResultCacheImpl):
    _locator_classes: Any = (_InstalledLocator,)


class _InstalledCache(_KernelCache):
    _impl_class: Any = _InstalledFiles


class _KernelCaches(NullCache):
    """Loads the kernels that were compiled at installation, even if this user cannot write there.

    Numba itself passes over such a folder, so a container with a read-only root would compile at
    each start. What the folder lacks goes to the first of Numba's folders that can be written.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._installed = self._open(_InstalledCache, function)
        self._writable = self._open(_KernelCache, function)

    @staticmethod
    def _open(kind: Any, function: Callable[..., Any]) -> Any:
        try:
            return kind(function)
        except RuntimeError:  # There is no such folder.
            return NullCache()

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        for kernels in (self._installed, self._writable):
            with suppress(OSError):
                if loaded := kernels.load_overload(signature, target_context):
                    return loaded
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # A full disk only makes the next start slower.
            self._writable.save_overload(signature, compiled)


def kernel(function: Function) -> Function:
    """A loop that only Python calls. Its machine code is kept on disk, where that can be."""
    function.__qualname__ += f"_{_fingerprint()}"
    compiled = njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = _KernelCaches(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A step that only other compiled code calls."""
    return cast(Function, njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def subroutine(function: Function) -> Function:
    """Like `inlined`, for a step too large to be worth compiling again at each call."""
    return cast(Function, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


@inlined
def lesser(a: float, b: float) -> float:
    """As `min`, in one instruction, since it need not care for NaN."""
    return a if a < b else b


if TYPE_CHECKING:
    int64 = unsigned = int
else:
    # Numba compiles a step anew for each literal that it is passed, unless that is cast.
    int64 = np.int64
    # An unsigned index spares the test for counting from the end.
    unsigned = np.uint64
