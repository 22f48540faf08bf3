"""Containers, Windows and macOS, as far as they can be simulated on Linux."""

import ctypes
import errno
import io
import math
import ntpath
import os
import select
import shutil
import sys
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from epitui import storage
from epitui.cli import execute
from epitui.errors import InputError
from epitui.presets import command, document, folders, library, preset
from epitui.running import machine
from epitui.running.runner import Runner
from epitui.studies import catalog
from epitui.studies.study import Study
from epitui.tui import launch
from epitui.tui.state import pins

WINDOWS_OS = SimpleNamespace(path=ntpath, sep="\\")


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


def on_file(file):
    return Study.of(catalog.get("network.summary"), {"network.file": file})


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("", {}, 8),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "6400000 100000"}, 8),
        ("0::/job/step", {"job/step/cpu.max": "500000 100000", "job/cpu.max": "300000 100000"}, 3),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
        (
            "3:cpu,cpuacct:/job/step\n2:cpuset:/other",
            {
                "cpu/job/cpu.cfs_quota_us": "200000",
                "cpu/job/cpu.cfs_period_us": "50000",
                "cpu/other/cpu.cfs_quota_us": "50000",
                "cpu/other/cpu.cfs_period_us": "50000",
            },
            4,
        ),
    ],
)
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    contents = {f"sys/fs/cgroup/{name}": content for name, content in files.items()}
    contents["proc/self/cgroup"] = groups
    for name, content in contents.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    assert machine.cores(tmp_path) == cores


def test_a_large_job_runs_where_free_memory_is_unknown(monkeypatch):
    monkeypatch.setattr(machine, "free_memory", lambda: math.inf)
    with Runner(2) as runner:
        assert list(runner.stream(abs, [(-1,), (-2,)], 2, memory=1e9)) == [1, 2]


def test_a_system_that_does_not_know_its_memory_sets_no_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sysconf", lambda _: -1)
    assert machine.free_memory(tmp_path) == math.inf


def test_windows_is_asked_for_its_free_memory(tmp_path, monkeypatch):
    def fill(status):
        words = ctypes.cast(status, ctypes.POINTER(ctypes.c_uint64))
        assert words[0] == 64  # dwLength, which Windows checks
        words[2] = 5000  # ullAvailPhys
        return 1

    windll = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=fill))
    monkeypatch.setattr(ctypes, "windll", windll, raising=False)
    monkeypatch.setattr(machine, "sys", SimpleNamespace(platform="win32"))
    assert machine.free_memory(tmp_path) == 5000


def test_a_file_is_written_on_a_share_without_sync_or_permissions(monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.EINVAL))
    monkeypatch.setattr(shutil, "copymode", failing(errno.EPERM))
    storage.write_atomically(Path("file"), b"new")
    assert Path("file").read_bytes() == b"new"


def test_a_file_that_is_open_for_a_moment_is_replaced_after_it(monkeypatch):
    attempts = iter([failing(errno.EACCES), Path.replace])
    monkeypatch.setattr(Path, "replace", lambda draft, target: next(attempts)(draft, target))
    storage.write_atomically(Path("file"), b"new")
    assert os.listdir() == ["file"]  # noqa: PTH208


def test_a_folder_that_only_seems_writable_is_refused_before_the_run(monkeypatch):
    monkeypatch.setattr(Path, "touch", failing(errno.EACCES))
    with pytest.raises(InputError, match="its folder is read-only"):
        storage.check_writable(Path("file"))


@pytest.mark.parametrize(
    ("file", "recorded"),
    [(r"C:\work\data\n.csv", "../data/n.csv"), (r"D:\data\n.csv", "D:/data/n.csv")],
)
def test_a_preset_saved_on_windows_names_its_file_portably(monkeypatch, file, recorded):
    monkeypatch.setattr(document, "os", WINDOWS_OS)
    tables = document.to_document(preset.Preset(on_file(file)), PureWindowsPath(r"C:\work\presets"))
    assert tables["parameters"]["network"]["file"] == recorded


def test_a_windows_path_is_copied_labeled_and_missed_as_a_path(monkeypatch):
    for module in (command, pins, library):
        monkeypatch.setattr(module, "os", WINDOWS_OS, raising=False)
    one, other = on_file(r"C:\data\a.csv"), on_file(r"C:\data\b.csv")
    assert " network.file=C:/data/a.csv" in command.command(preset.Preset(one), one)
    outcomes = [SimpleNamespace(study=study) for study in (one, other)]
    assert [label[-6:] for label in pins.labels_of(outcomes)] == ["=a.csv", "=b.csv"]
    with pytest.raises(InputError, match="no such file"):
        library.find(r"data\links")


def test_the_attribute_files_of_macos_are_not_presets(tmp_path):
    Path("._mine.toml").touch()
    assert not folders.paths(tmp_path)


def test_piped_output_on_windows_is_utf8(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", pipe)
    monkeypatch.setattr("epitui.cli.sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))
    assert execute(["describe", "sis.prevalence"]) == 0
    assert "λ" in pipe.buffer.getvalue().decode()


def test_a_terminal_that_cannot_be_polled_is_not_watched(monkeypatch):
    monkeypatch.delattr(select, "poll")
    assert not launch._await_hangup()
