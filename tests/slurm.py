"""Runs the manual's Slurm script, scaled down, on a one-node cluster at 127.0.0.1. CI does not.

usage: python tests/slurm.py

It needs root, dask-jobqueue, and Debian's slurmctld, slurmd, slurm-client and munge. The daemons
get a key, ports and a folder of their own, so an existing Slurm is left alone.
"""

import os
import re
import socket
import subprocess
import tempfile
import threading
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dask
from waiting import until

import epitui

MANUAL = Path(__file__).resolve().parents[1] / "docs/performance.md"
SCALED_DOWN = {
    'cores=16, memory="32GB"': 'cores=1, memory="2GB"',
    "jobs=8": "jobs=2",
    '"sis-fig7", full=True': '"sis-fig6"',
}
#: The daemons listen at the address of the host's name, which `main` checks.
CONFIGURATION = """
ClusterName=check
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=normal Nodes=ALL
"""
ON_THE_LOOPBACK = {
    "jobqueue.slurm.scheduler-options": {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"},
    "jobqueue.slurm.worker-extra-args": ["--host 127.0.0.1", "--dashboard-address 127.0.0.1:0"],
}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def words_from(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.split()


@contextmanager
def daemon(*command):
    with Path(f"{command[0]}.log").open("w") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log)
    try:
        yield
    finally:
        process.terminate()
        process.wait()


@contextmanager
def one_node_of_slurm(host):
    with tempfile.TemporaryDirectory() as folder, ExitStack() as daemons:
        os.chdir(folder)
        Path("munge.key").write_bytes(os.urandom(128))
        Path("munge.key").chmod(0o600)
        ports = {"controller_port": free_port(), "node_port": free_port()}
        Path("slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder, **ports))
        os.environ["SLURM_CONF"] = f"{folder}/slurm.conf"
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        listening = f"--socket={folder}/munge.socket"
        daemons.enter_context(daemon("munged", "--foreground", "--force", listening, *files))
        until(Path("munge.socket").exists)
        daemons.enter_context(daemon("slurmctld", "-D"))
        daemons.enter_context(daemon("slurmd", "-D"))
        until(lambda: words_from("sinfo", "--noheader", "--format=%T") == ["idle"])
        yield
        until(lambda: not words_from("squeue", "--noheader"))


def scaled_down_script():
    (script,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.S)
    for full, small in SCALED_DOWN.items():
        assert full in script
        script = script.replace(full, small)
    return script


def cancel_a_busy_job(names, cancelled):
    """Wait until the script's workers all compute, and cancel the Slurm job of one of them."""

    def are_all_busy():
        workers = list(names["cluster"].scheduler.workers.values()) if "cluster" in names else []
        return len(workers) == 2 and all(worker.processing for worker in workers)

    until(are_all_busy)
    job, _ = words_from("squeue", "--noheader", "--format=%i")
    subprocess.check_call(["scancel", job])
    until(lambda: len(names["cluster"].scheduler.workers) == 1)
    if "result" not in names:
        cancelled.append(job)


def main():
    host = socket.gethostname().partition(".")[0]
    assert socket.gethostbyname(host) == "127.0.0.1", f"{host} must name 127.0.0.1 in /etc/hosts"
    on_threads = epitui.run("sis-fig6").summary
    with one_node_of_slurm(host), dask.config.set(ON_THE_LOOPBACK):
        exec(scaled_down_script(), names := {})
        assert names["result"].summary == on_threads
        until(lambda: not words_from("squeue", "--noheader"))

        names, cancelled = {}, []
        threading.Thread(target=cancel_a_busy_job, args=(names, cancelled), daemon=True).start()
        exec(scaled_down_script(), names)
        assert cancelled, "the run was over before a job could be cancelled"
        assert names["result"].summary == on_threads
    print(f"Slurm gives the numbers of threads, also with job {cancelled[0]} cancelled in mid-run")


if __name__ == "__main__":
    main()
