"""A cache that is damaged or full costs only the time to compile."""

import os
import subprocess
import sys

import numpy as np
import pytest

CALL = """
import numpy as np
from autotune.kernels.closeness import smallest_distance
print(smallest_distance(np.array([[0, 7.0], [7, 0]]), np.arange(2), 0))
"""


def call(cache, before="", after=""):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-c", before + CALL + after], env=environment, capture_output=True, text=True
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


def test_after_compile_a_solver_compiles_nothing(cli, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    np.save(tmp_path / "x.npy", np.random.default_rng(0).random((50, 4)))
    assert cli("compile", "ga", env=environment).returncode == 0
    flags = "-m", 5, "--objective", "max-min", "--solver", "ga", "--paper", "--iterations", 500
    done = cli("solve", "x.npy", *flags, env=environment)
    assert done.returncode == 0 and "Compiling" not in done.stderr


def test_a_users_own_numba_code_works_before_and_after_a_kernel(tmp_path):
    own = "import numba, numpy; assert numba.njit(lambda x: numpy.sort(x)[-1])(numpy.arange(3)) == 2"
    call(tmp_path / "before", before=own)
    call(tmp_path / "after", after=own)
