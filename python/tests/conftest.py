from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp


@pytest.fixture
def rng():
    return np.random.default_rng(12)


@pytest.fixture
def data():
    return Path(__file__).parents[2] / "data"


@pytest.fixture
def system(rng):
    """Makes a well-conditioned matrix whose large entries are off the diagonal."""

    def make(n=40, dtype=np.float64):
        dense = rng.uniform(-1, 1, (n, n)) * (rng.random((n, n)) < 3 / n) + 6 * np.eye(n)
        if np.dtype(dtype).kind == "c":
            dense = dense * np.exp(1j * rng.uniform(0, 6, (n, n)))
        return sp.csc_array(dense[rng.permutation(n)].astype(dtype))

    return make
