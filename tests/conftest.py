import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import settings

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--seeds", type=int, default=1, help="how many seeds to try the content under")
    parser.addoption(
        "--first-seed", type=int, default=0, help="what is added to each notebook's own seed first"
    )


def pytest_generate_tests(metafunc):
    if "seed_shift" in metafunc.fixturenames:
        first, number = map(metafunc.config.getoption, ("--first-seed", "--seeds"))
        metafunc.parametrize("seed_shift", range(first, first + number))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")
