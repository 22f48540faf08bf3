"""No edit or upgrade leaves old machine code in use, and old caches do not pile up."""

import os
import shutil
import subprocess
import sys
import time
from collections import namedtuple
from pathlib import Path

import numba
import pytest

from epitui.compiling import folder
from epitui.compiling.fingerprint import fingerprint
from epitui.running import source_code

KERNEL = """
from epitui.compiling.jit import kernel
from epitui.dynamics.helper import FACTOR, offset

@kernel
def answer():
    return 100 * FACTOR + offset()
"""
HELPER = """
from epitui.compiling.helpers import inlined, subroutine
from epitui.dynamics.constant import FACTOR

@inlined
def offset():
    return 1
"""
PROGRAM = "from epitui.dynamics.user import answer; print(answer(), len(answer.stats.cache_misses))"


@pytest.fixture
def copy():
    """Copy the package as an installation of its own, with a kernel that uses two other files."""
    shutil.copytree(source_code.PACKAGE, "epitui", ignore=shutil.ignore_patterns("__pycache__"))
    Path("epitui/dynamics/user.py").write_text(KERNEL)
    Path("epitui/dynamics/helper.py").write_text(HELPER)
    Path("epitui/dynamics/constant.py").write_text("FACTOR = 1")


def answer_and_compilations(before=""):
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache"}
    printed = subprocess.check_output(
        [sys.executable, "-B", "-c", f"{before}\n{PROGRAM}"], env=environment
    )
    return tuple(map(int, printed.split()))


def edit(file, old, new):
    path = Path("epitui", file)
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.slow
def test_a_constant_a_helper_and_the_version_each_renew_the_cache(copy):
    assert answer_and_compilations() == (101, 1)
    edit("networks/files/labels.py", "nobody", "no_one")
    edit("dynamics/constant.py", "FACTOR", "UNUSED = 7; FACTOR")
    assert answer_and_compilations() == (101, 0)
    edit("dynamics/constant.py", "1", "2")
    assert answer_and_compilations() == (201, 1)
    edit("dynamics/helper.py", "return 1", "return 5")
    assert answer_and_compilations() == (205, 1)
    edit("version.py", '= "', '= "1')
    assert answer_and_compilations() == (205, 1)
    assert len(list(Path("cache").glob("*/answer*"))) == 1


def test_a_named_tuple_with_its_fields_swapped_is_another_signature():
    one, other = (namedtuple("Pair", fields)(1, 2) for fields in ("a b", "b a"))
    assert fingerprint(numba.typeof((one,))[0]) != fingerprint(numba.typeof((other,))[0])


def test_what_is_compiled_while_the_source_changes_is_not_kept_under_the_old_name(copy):
    upgrade = "import epitui.randomness; open('epitui/dynamics/constant.py', 'w').write('FACTOR=2')"
    assert answer_and_compilations(before=upgrade) == (201, 1)
    Path("epitui/dynamics/constant.py").write_text("FACTOR = 1")
    assert answer_and_compilations() == (101, 1)


def test_a_numba_without_the_private_names_compiles_instead(copy):
    answer_and_compilations()
    changed = """
import numba
del numba.core.compiler.CompileResult._rebuild, numba.core.compiler.CompileResult._reduce
del numba.core.options.DefaultOptions._nrt, numba.core.cpu.CPUTargetOptions.__mro__[1]._nrt
"""
    assert answer_and_compilations(before=changed) == (101, 1)


def test_abandoned_caches_go_and_what_others_keep_beside_them_stays(monkeypatch):
    code = "0123456789abcdef"
    monkeypatch.setenv("NUMBA_CACHE_DIR", "cache")
    mark = (folder.cache_folder() / "CACHEDIR.TAG").read_bytes()
    abandoned, recent, unmarked = (Path("cache", f"epitui-{n * 8}-{code}") for n in "012")
    theirs = [unmarked, Path("cache", code), Path("cache", "their_module_12ab")]
    long_ago = time.time() - (folder.MOST_DAYS + 1) * 86_400
    for path in (abandoned, recent, *theirs):
        path.mkdir()
        (path / "a.nbc").touch()
        if path not in theirs:
            (path / "CACHEDIR.TAG").write_bytes(mark)
        if path != recent:
            os.utime(path, (long_ago, long_ago))
    folder._prepared.cache_clear()
    assert folder.cache_folder().is_dir()
    assert not abandoned.exists()
    assert all((path / "a.nbc").exists() for path in (recent, *theirs))
