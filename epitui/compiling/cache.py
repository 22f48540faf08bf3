"""Keeps compiled kernels on disk. Whatever goes wrong with a file costs one compilation.

numba's own cache has an index and data files, which can fall out of step, and it trusts what it
reads. Here each compiled version is one file that starts with a checksum. A file that is damaged,
half written or made from other code fails the check, and is compiled and written afresh.

This rests on private parts of numba. They are used only behind a guard, so a numba that lacks one
compiles each time, and gives the same numbers.
"""

import hashlib
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.runtime import rtsys

from epitui.compiling.fingerprint import fingerprint
from epitui.compiling.folder import cache_folder

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def attach_cache(dispatcher: Any) -> None:
    """Make numba's dispatcher keep its compiled code on disk, if it can."""
    with suppress(AttributeError, OSError):
        dispatcher._cache = KernelCache(dispatcher)


class KernelCache:
    """One kernel's cache. numba calls its methods, and finds any others in its own null cache."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._null_cache = dispatcher._cache
        self._folder = cache_folder()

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
        rtsys.initialize(
            context
        )  # numba would load all that it can compile, in a third of a second
        path, key = self._path_and_key(signature, context.codegen())
        content = path.read_bytes()
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != _checksum(key, code):  # LLVM would crash on it, or run it
            return None
        return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(code))

    def _save(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        path, key = self._path_and_key(signature, compiled.codegen)
        code = numba.core.serialize.dumps(compiled._reduce())
        _write(path, _checksum(key, code) + code)

    def _path_and_key(self, signature: Any, codegen: Any) -> tuple[Path, bytes]:
        """Return the file, which an edit does not change, and all that its code depends on."""
        function = self._dispatcher.py_func
        compiler = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        place = function.__module__, function.__qualname__, captured, str(signature)
        version = fingerprint((place, compiler, codegen.magic_tuple()))
        name = function.__name__.strip("<>")  # Windows allows no <lambda>
        key = version + fingerprint((self._dispatcher, signature))
        return self._folder / f"{name}-{version[:16]}.nbc", key.encode()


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
