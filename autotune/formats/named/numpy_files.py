"""NumPy's and SciPy's own files."""

from typing import Any

import numpy as np

from autotune.formats.source import Source, parsing


def read_npy(source: Source) -> np.ndarray:
    remedy = "If it is cut off, save it again. For pickled objects, which could run code, save plain numbers"
    with parsing(source, "NumPy", remedy), source.binary() as stream:
        return np.lib.format.read_array(stream, allow_pickle=False)


def read_sparse_npz(source: Source) -> Any:
    from scipy.sparse import load_npz

    with parsing(source, "sparse matrix"), source.binary() as stream:
        sparse = load_npz(stream)
        if hasattr(sparse, "check_format"):
            sparse.check_format(full_check=True)  # indices are otherwise trusted
    return sparse
