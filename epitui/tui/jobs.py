"""Runs one study at a time in the background; a newer request replaces an older."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from epitui.errors import InputError, Stopped
from epitui.results import Result
from epitui.running.runner import Runner
from epitui.studies.compute import compute
from epitui.studies.study import Study


@dataclass
class Job:
    """Its thread writes `latest` and `error`; the app reads them when it likes."""

    study: Study
    runner: Runner
    began: float = field(default_factory=time.monotonic)
    latest: Result | None = None
    error: str = ""

    def run(self, finished: Callable[["Job"], object]) -> None:
        try:
            with self.runner:
                for result in compute(self.study, self.runner):
                    self.latest = result
        except Stopped:
            return
        except InputError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "out of memory; choose a smaller size"
        except Exception as error:  # a bug of ours must not cost the user their work
            self.error = (
                f"the run failed with {type(error).__name__}: {' '.join(str(error).split())}"
            )
        finished(self)


class Jobs:
    def __init__(self, workers: int | None, scheduler: str | None) -> None:
        self._where = workers, scheduler
        self.current: Job | None = None

    def start(self, study: Study, finished: Callable[[Job], object]) -> None:
        self.stop()
        self.current = job = Job(study, Runner(*self._where))
        threading.Thread(target=job.run, args=[finished], name="epitui-job", daemon=True).start()

    def stop(self) -> None:
        """At once: its threads wind down by themselves, and nobody listens to them."""
        if job := self.current:
            job.runner.stop()
        self.current = None
