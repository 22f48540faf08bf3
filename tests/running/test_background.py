import threading

import pytest

from epitui.results import Result
from epitui.running import background
from epitui.running.runner import Runner


def test_a_second_ctrl_c_does_not_cost_what_had_finished(monkeypatch):
    finished = Result(summary={"prevalence": 0.1})
    handed_in = threading.Event()

    def results():
        yield finished
        handed_in.set()

    def interrupted(_seconds):
        handed_in.wait()
        raise KeyboardInterrupt

    job = background.Job(results(), Runner())
    monkeypatch.setattr(job._over, "wait", interrupted)
    with pytest.raises(KeyboardInterrupt) as raised:
        job.last_result()
    assert background.kept(raised.value) is finished
