"""Keeps compiled kernels on disk. Whatever goes wrong with a file costs one compilation.

numba's own cache has an index and data files, which can fall out of step, and it trusts what it
reads. Here each compiled version is one file that starts with a checksum. A file that is damaged,
half written or meant for another kernel fails the check, and is compiled and written afresh.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """One kernel's cache. numba calls these methods."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._function = function
        self._folder = folder

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel, or None if it has to be compiled."""
        context.refresh()
        key = self._key(signature, context.codegen())
        try:
            content = self._path(key).read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum != _checksum(key, code):  # LLVM would crash on it, or run it
                return None
            return CompileResult._rebuild(context, *pickle.loads(code))
        except Exception:  # no such file, or it names a class that has moved
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        key = self._key(signature, compiled.codegen)
        code = serialize.dumps(compiled._reduce())
        with suppress(OSError):  # a full disk, a quota or a read-only home
            _write(self._path(key), _checksum(key, code) + code)

    def _key(self, signature: Any, codegen: Any) -> bytes:
        """All that the machine code depends on, but for the source, which names the folder."""
        function = self._function
        place = function.__module__, function.__qualname__, function.__code__.co_firstlineno
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        compiler = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        processor = codegen.magic_tuple()
        described = repr((place, str(signature), compiler, processor))
        return described.encode() + function.__code__.co_code + serialize.dumps(captured)

    def _path(self, key: bytes) -> Path:
        name = self._function.__name__.strip("<>")  # Windows allows no <lambda>
        return self._folder / f"{name}-{hashlib.sha256(key).hexdigest()[:16]}.nbc"


def _checksum(key: bytes, code: bytes) -> bytes:
    return hashlib.sha256(key + code).digest()


def _write(path: Path, content: bytes) -> None:
    """In place, so that a killed process leaves no temporary file. The checksum guards readers."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    file = path.open("xb")  # of two processes at once, only one gets to write
    try:
        with file:
            file.write(content)
    except OSError:
        path.unlink()  # give the space back
        raise
