import warnings

import numpy as np
import pytest


@pytest.fixture
def random():
    return np.random.default_rng(7)


@pytest.fixture(autouse=True)
def no_numeric_warnings():
    """A NumPy warning would reach the user's terminal or the daemon's log."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        yield
