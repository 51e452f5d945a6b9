import os

import matplotlib.pyplot
import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from benchmarks import real_data

matplotlib.use("Agg")
settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("ASSETPRICING_EXAMPLES", 25)),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """The suite runs a process per core, so BLAS must not add threads."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def data_dir():
    """The folder of real data, which the project may not redistribute."""
    if not real_data.FOLDER.is_dir():
        pytest.skip(real_data.MISSING)
    return real_data.FOLDER


@pytest.fixture(scope="session")
def real(data_dir):
    """Loaders of the real samples."""
    return real_data


@pytest.fixture(autouse=True)
def close_figures():
    yield
    matplotlib.pyplot.close("all")
