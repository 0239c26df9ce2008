import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import autotune


@pytest.fixture
def read(tmp_path):
    """Saves text or bytes as a file and loads it."""

    def load(content, name="input.csv", m=2, **choices):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return autotune.load(path, m, **choices)

    return load


@pytest.fixture
def refusal(read):
    """The one line with which a file is refused."""

    def message(*arguments, **choices):
        with pytest.raises(autotune.InputError) as raised:
            read(*arguments, **choices)
        assert "\n" not in str(raised.value)
        return str(raised.value)

    return message


@pytest.fixture
def distances():
    """Six items, with distances of three decimals."""
    return squareform(pdist(np.random.default_rng(1).uniform(0, 50, (6, 3))).round(3))
