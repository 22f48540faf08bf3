"""The CPU time of commands on a new install, and once compiled. Any release's Python can run it."""

import os
import resource
import subprocess
import sys
import tempfile

KARATE = "run network.outbreak network.name=karate"
#: In this order, from an empty cache. The first only writes Python's bytecode.
COMMANDS = ["describe sis.phase", KARATE, "run network-second-wave", KARATE, KARATE, "list"]


def measure():
    with tempfile.TemporaryDirectory() as cache:
        for command in COMMANDS:
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            subprocess.run(
                [sys.executable, "-P", "-m", "epitui", *command.split()],
                env=os.environ | {"NUMBA_CACHE_DIR": cache},
                capture_output=True,
                check=True,
            )
            seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
            print(f"epitui {command}: {seconds:.2f} s", flush=True)
    return True


if __name__ == "__main__":
    measure()
