"""A fault in the kernels' cache costs one compilation, and nothing else."""

import os
import resource
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = """
from epitui.compiling.jit import kernel

@kernel
def triple(x):
    return 3 * x

if __name__ == "__main__":
    print(triple(2), triple(0.5), "compiled", len(triple.stats.cache_misses))
"""


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGES = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "garbage": lambda content: b"garbage" * 100,
    "one bit flipped": flipped,
}


@pytest.fixture(autouse=True)
def own_cache(monkeypatch):
    Path("triple.py").write_text(SOURCE)
    monkeypatch.setenv("NUMBA_CACHE_DIR", "cache")


def cache_files():
    files = (path for path in Path("cache").rglob("*") if path.is_file())
    return sorted(path for path in files if path.name != "CACHEDIR.TAG")


def compilations():
    """Use the kernel as a new process would, and count the versions that it has to compile."""
    triple = runpy.run_path("triple.py")["triple"]
    assert (repr(triple(2)), repr(triple(0.5))) == ("6", "1.5")
    return len(triple.stats.cache_misses)


def start(**options):
    return subprocess.Popen(
        [sys.executable, "-B", "triple.py"],
        env=os.environ | {"NUMBA_CACHE_DIR": "cache"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_compiled_once_and_heals(damage):
    assert compilations() == 2
    files = cache_files()
    assert files
    for file in files:
        file.write_bytes(DAMAGES[damage](file.read_bytes()))
        assert compilations() == 1
        assert compilations() == 0
    assert cache_files() == files


def test_a_file_that_holds_another_versions_code_is_not_used():
    compilations()
    one, other = Path("cache").rglob("*.nbc")
    one.write_bytes(other.read_bytes())
    assert compilations() == 1
    assert compilations() == 0


def test_a_full_disk_costs_nothing_and_leaves_nothing():
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048))

    process = start(preexec_fn=limit_file_size)
    assert process.communicate()[0] == "6 1.5 compiled 2\n"
    assert process.returncode == 0
    assert not cache_files()


def test_processes_that_compile_at_once_leave_a_cache_for_the_next():
    for process in [start(), start()]:
        assert process.communicate()[0].startswith("6 1.5 compiled")
    assert start().communicate()[0] == "6 1.5 compiled 0\n"
