"""Keeps compiled kernels on disk. Whatever goes wrong with a file costs one compilation.

numba's own cache has an index and data files, which can fall out of step, and it trusts what it
reads. Here each compiled version is one file that starts with a checksum. A file that is damaged,
half written or meant for another kernel fails the check, and is compiled and written afresh.

This rests on private parts of numba. They are used only behind a guard, so a numba that lacks one
compiles each time, and gives the same numbers.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba

from epitui.compiling.folder import cache_folder
from epitui.running import source_code

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def attach_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Make numba's dispatcher for `function` keep its compiled code on disk, if it can."""
    with suppress(AttributeError, OSError):
        dispatcher._cache = KernelCache(function, dispatcher._cache)


class KernelCache:
    """One kernel's cache. numba calls its methods, and finds any others in its own null cache."""

    def __init__(self, function: Callable[..., Any], null_cache: Any) -> None:
        self._function = function
        self._null_cache = null_cache
        self._folder = cache_folder()
        self._other_source = _other_source(Path(function.__code__.co_filename))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._null_cache, name)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        """Return the compiled kernel, or None if it has to be compiled."""
        try:
            return self._load(*arguments, **options)
        except Exception:  # no such file, or numba has changed
            return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        """Write the compiled kernel to disk, if that is possible."""
        with suppress(Exception):  # a full disk or a read-only home, or numba has changed
            self._save(*arguments, **options)

    def _load(self, signature: Any, context: Any) -> Any:
        context.refresh()
        key = self._key(signature, context.codegen())
        content = self._path(key).read_bytes()
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != _checksum(key, code):  # LLVM would crash on it, or run it
            return None
        return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(code))

    def _save(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        if source_code.checksum(source_code.kernel_files()) != source_code.of_kernels():
            return  # the source has changed under this process, which may hold some of each
        key = self._key(signature, compiled.codegen)
        code = numba.core.serialize.dumps(compiled._reduce())
        _write(self._path(key), _checksum(key, code) + code)

    def _key(self, signature: Any, codegen: Any) -> bytes:
        """Return the cache key, which holds all that the machine code depends on."""
        function = self._function
        place = function.__module__, function.__qualname__, function.__code__.co_firstlineno
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        source = source_code.of_kernels(), self._other_source
        compiler = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        described = repr((place, str(signature), source, compiler, codegen.magic_tuple()))
        return described.encode() + function.__code__.co_code + numba.core.serialize.dumps(captured)

    def _path(self, key: bytes) -> Path:
        name = self._function.__name__.strip("<>")  # Windows allows no <lambda>
        return self._folder / f"{name}-{hashlib.sha256(key).hexdigest()[:16]}.nbc"


def _other_source(file: Path) -> str:
    """Return a checksum of the further source that a kernel in `file` may depend on.

    It is empty for the usual kernel files. For another kernel, such as a test's, it covers the
    tasks' code and the Python files around `file`.
    """
    if file in _kernel_files():
        return ""
    return source_code.of_tasks() + source_code.checksum(source_code.python_files(file.parent))


@cache
def _kernel_files() -> frozenset[Path]:
    return frozenset(source_code.kernel_files())


def _checksum(key: bytes, code: bytes) -> bytes:
    return hashlib.sha256(key + code).digest()


def _write(path: Path, content: bytes) -> None:
    """Write a cache file in place, so that a killed process leaves no temporary file.

    The checksum guards readers against a half-written one.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    file = path.open("xb")  # of two processes at once, only one gets to write
    try:
        with file:
            file.write(content)
    except OSError:
        path.unlink()  # give the space back
        raise
