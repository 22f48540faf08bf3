"""Acts in the middle of a run, in this process or in one that a test starts."""

import time

from waiting import HANG_SECONDS

from epitui.studies.compute import compute


def acting_once(label, action):
    """A stand-in for `compute`. It calls `action` once its caller holds a result whose first
    series has this label."""

    def interfering(study, runner):
        has_acted = False
        deadline = time.monotonic() + HANG_SECONDS
        for result in compute(study, runner):
            assert time.monotonic() < deadline
            yield result
            if result.charts[0].series[0].label == label and not has_acted:
                has_acted = True
                action()

    return interfering
