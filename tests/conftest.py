"""Every test gets its own home and library, and LSL never leaves loopback."""

import json
import os
import subprocess
import sys
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

from ssvep_speller.core import lsl  # noqa: E402

lsl.set_scope("machine")
settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """On Linux nothing is skipped, so that a missing Xvfb cannot pass for success."""
    for item in items:
        if sys.platform != "linux" and (item.get_closest_marker("live") or item.get_closest_marker("xvfb")):
            item.add_marker(pytest.mark.skip(reason="needs a virtual X display, which only Linux has"))


@pytest.fixture(scope="session", autouse=True)
def _own_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA"):
            patch.setenv(name, str(home))
        for name in (
            "XDG_DATA_HOME",
            "XDG_CACHE_HOME",
            "XDG_CONFIG_HOME",
            "DISPLAY",
            "WAYLAND_DISPLAY",
            "SPELLER_MODELS",
        ):
            patch.delenv(name, raising=False)
        patch.setenv("PYTHONIOENCODING", "utf-8")
        patch.setenv("SPELLER_LIBRARY", str(home / "library"))
        yield


@pytest.fixture(autouse=True)
def library_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SPELLER_LIBRARY", str(tmp_path / "library"))
    return tmp_path / "library"


@pytest.fixture(scope="session")
def real_eeg():
    """The folder of real recordings."""
    if not os.environ.get("SPELLER_TEST_DATA"):
        pytest.skip("SPELLER_TEST_DATA does not name a folder of real EEG")
    return Path(os.environ["SPELLER_TEST_DATA"]).resolve()


@pytest.fixture(scope="session")
def neural_folder():
    """The real language model, from where `python run.py test` puts it. Other tests run without it."""
    folder = Path(os.environ.get("SPELLER_TEST_MODELS") or Path(sys.prefix) / "models") / "HuggingFaceTB--SmolLM2-135M"
    if not folder.is_dir():
        pytest.skip("the language model has not been downloaded: `python run.py test` does that")
    return folder


class Speller:
    """The real command, in its own process."""

    command = (sys.executable, "-m", "ssvep_speller")

    def __call__(self, *arguments, status=0, timeout=300):
        done = subprocess.run(
            [*self.command, *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            timeout=timeout,
            stdin=subprocess.DEVNULL,
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)


@pytest.fixture(scope="session")
def speller():
    return Speller()
