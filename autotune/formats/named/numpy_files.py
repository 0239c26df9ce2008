"""NumPy's and SciPy's own files. Each states its shape first, which is checked before the rest is read."""

import math
from typing import Any

import numpy as np

from autotune.errors import InputError
from autotune.formats.source import Source, parsing


def read_npy(source: Source) -> np.ndarray:
    with parsing(source, "NumPy"):
        with source.binary() as stream:
            old = np.lib.format.read_magic(stream) == (1, 0)
            read_header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            shape, _, dtype = read_header(stream)
            if dtype.hasobject:
                raise InputError(
                    f"{source}: holds pickled objects, which could run code. Save plain numbers."
                )
            if math.prod(shape) * dtype.itemsize > source.size - stream.tell():
                raise InputError(f"{source}: cut off: too short for its shape of {shape}. Save it again.")
        with source.binary() as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)


def read_sparse_npz(source: Source) -> Any:
    from scipy.sparse import load_npz

    with parsing(source, "sparse matrix"), source.binary() as stream:
        sparse = load_npz(stream)
        if hasattr(sparse, "check_format"):
            sparse.check_format(full_check=True)  # indices are otherwise trusted
    return sparse
