"""Runs a study to its end, or until a signal stops it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from epitui.cli import terminal
from epitui.experiments.compute import compute
from epitui.experiments.study import Study
from epitui.ground import settings
from epitui.ground.errors import Stopped
from epitui.ground.results import Result
from epitui.ground.runner import Runner


def finish(name: str, study: Study, runner: Runner) -> tuple[int, Result]:
    """The exit status, and the last result, which is partial if a signal stopped the run."""
    result = Result(
        experiment=study.experiment.name, parameters=settings.nest(study.values), partial=True
    )
    with _stopping_on_signals(runner) as caught, terminal.progress(name, runner.watch):
        try:
            for result in compute(study, runner):  # noqa: B007
                pass
        except Stopped:
            return 128 + caught[0], result
    return 0, result


@contextmanager
def _stopping_on_signals(runner: Runner) -> Iterator[list[int]]:
    """A KeyboardInterrupt can get lost inside the compiler, so ask the runner to stop instead."""
    caught: list[int] = []

    def stop(number: int, _: object) -> None:
        caught.append(number)
        runner.stop()

    wanted = (
        [signal.SIGINT, signal.SIGTERM]
        if threading.current_thread() is threading.main_thread()
        else []
    )
    before = {number: signal.signal(number, stop) for number in wanted}
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
