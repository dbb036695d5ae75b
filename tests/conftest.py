import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Each process that a test starts would otherwise compile the project's source anew. The bytecode
# goes to __pycache__, beside numba's machine code.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# Idle BLAS threads spin, on the core that the other pytest worker needs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Files that drive a browser go first, so that no worker is left alone with one at the end."""
    slow = {item.path for item in items if "chromium" in getattr(item, "fixturenames", ())}
    items.sort(key=lambda item: item.path not in slow)


def pytest_collection_finish():
    """Spare the cycle collector from searching all the imported modules again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def shared_data():
    """The folder of third-party benchmark files, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the benchmark files in ../shared/data are not here")
    return folder


@pytest.fixture
def cli(capfd):
    """Run the command line in this process: `cli("run", "spectrum")`."""
    from ui.cli import main

    def run(*arguments):
        capfd.readouterr()
        status = 0
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code or 0
        sys.stdout.flush()
        return subprocess.CompletedProcess(arguments, status, *capfd.readouterr())

    return run
