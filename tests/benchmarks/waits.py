"""Where a user waits. It uses only the public interface, so that any release's Python can run it.

usage: PYTHON waits.py [NAME]...
"""

import resource
import sys
import time

import epitui

SMALL = {"network.nodes": 2000, "networks": 1, "runs": 1}
SMALL_SIZES = {"sizes": [100, 200], "networks": 1}
#: What to run, and the changes that make it small enough to compile and load its kernels with.
JOBS = {
    "continuous": ("sis.phase", {"rule": "continuous"}, SMALL),
    "sis-fig2": ("sis-fig2", {}, SMALL),
    "sis-fig6": ("sis-fig6", {}, SMALL),
    "sis-fig7": ("sis-fig7", {}, SMALL),
    "sis-fig9": ("sis-fig9", {}, SMALL),
    "aging-fig2": ("aging-fig2", {}, SMALL_SIZES),
    "aging-fig3": ("aging-fig3", {}, SMALL_SIZES),
    "growing-fig4c": ("growing-fig4c", {}, {"runs": 1, "steps": 30}),
    "summary": ("network.summary", {"network.nodes": 10**7}, {"network.nodes": 2000}),
}


def measure(names=JOBS):
    for name in names:
        what, settings, small = JOBS[name]
        epitui.run(what, **settings | small)
        wall, processor = time.perf_counter(), time.process_time()
        summary = epitui.run(what, **settings).summary
        wall, processor = time.perf_counter() - wall, time.process_time() - processor
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        errors = [f"{value:.2g}" for key, value in summary.items() if value and "_error" in key]
        print(
            f"{name}: {wall:.2f} s, {processor:.2f} s of CPU, {memory:.2f} GB so far;"
            f" errors {' '.join(errors) or 'none'}",
            flush=True,
        )
    return True


if __name__ == "__main__":
    measure(sys.argv[1:] or JOBS)
