import gc
import json
import os
import tempfile
from pathlib import Path

import platformdirs
import pytest
from hypothesis import HealthCheck, settings

# Tests get a home of their own, but share the compiled kernels.
os.environ.setdefault("NUMBA_CACHE_DIR", str(platformdirs.user_cache_path("epitui") / "kernels"))
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["EPITUI_WARM"] = "0"
os.environ["LC_ALL"] = "C.UTF-8"
os.environ["MPLCONFIGDIR"] = str(Path(tempfile.gettempdir(), "epitui-tests-matplotlib"))
for name in ("NO_COLOR", "COLORFGBG", "FORCE_COLOR"):
    os.environ.pop(name, None)

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_collection_finish():
    """Spare the collector the imported modules, which would take a tenth of the tests' time."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setattr("epitui.tui.app.is_utf8", lambda: True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    """Runs a command line; gives its status, stdout and stderr, with `.json` parsed strictly."""
    from epitui.cli import execute

    class Done:
        def __init__(self, *words):
            self.status = execute([str(word) for word in words])
            self.out, self.err = capsys.readouterr()

        @property
        def json(self):
            assert self.status == 0, self.err
            return json.loads(self.out, parse_constant=pytest.fail)

    return Done
