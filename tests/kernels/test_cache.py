"""A cache that is damaged or full costs only the time to compile."""

import os
import subprocess
import sys

import pytest

CALL = """
import numpy as np
from autotune.kernels.closeness import smallest_distance
print(smallest_distance(np.array([[0, 7.0], [7, 0]]), np.arange(2), 0))
"""


def call(cache, before=""):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-c", before + CALL], env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "7.0\n"), done.stderr
    return done.stderr


def test_a_damaged_file_is_replaced(tmp_path):
    call(tmp_path)
    (file,) = tmp_path.glob("*/*")
    whole = file.read_bytes()
    for damaged in b"", whole[: len(whole) // 2], whole[:200] + bytes(2000) + whole[2200:]:
        file.write_bytes(damaged)
        assert "Compiling" in call(tmp_path)
    assert call(tmp_path) == ""


def test_a_full_disk_is_named_and_nothing_is_left_on_it(tmp_path):
    pytest.importorskip("resource")
    said = call(tmp_path, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))")
    assert "cannot be kept" in said and "NUMBA_CACHE_DIR" in said and not list(tmp_path.glob("*/*"))
