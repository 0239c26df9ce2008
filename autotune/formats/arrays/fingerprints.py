"""Fingerprints that come packed: as bytes, or as RDKit's bit vectors."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from autotune.errors import InputError, whole_number
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions
from autotune.problem.bits import BIT_METRICS, Bits
from autotune.problem.distances import check_point_bytes
from autotune.problem.metrics import METRICS
from autotune.text import quoted


def is_bit_vector(cell: Any) -> bool:
    """RDKit's `ExplicitBitVect` and `SparseBitVect`, known without importing RDKit."""
    return hasattr(cell, "GetNumBits") and hasattr(cell, "ToBitString")


def are_bit_vectors(data: Any) -> bool:
    listed = isinstance(data, list | tuple) or (isinstance(data, np.ndarray) and data.ndim == 1)
    return listed and any(map(is_bit_vector, data[:100]))


def pack_bit_vectors(vectors: Sequence[Any], place: str) -> tuple[np.ndarray, int]:
    """Their bytes, and their number of bits."""
    width = next(each.GetNumBits() for each in vectors if is_bit_vector(each))
    if not 0 < width <= 1 << 24:
        raise InputError(f"{place}: fingerprints of {width} bits. Fold them to a length such as 2048.")
    check_point_bytes(len(vectors), width, 1 / 8, place)
    packed = np.empty((len(vectors), -(-width // 8)), np.uint8)
    for row, vector in enumerate(vectors):
        if not is_bit_vector(vector) or vector.GetNumBits() != width:
            found = f"{vector.GetNumBits()} bits" if is_bit_vector(vector) else quoted(vector)
            raise InputError(
                f"{place}, row {row}: {found} among fingerprints of {width} bits. Fix or drop the row."
            )
        packed[row] = np.packbits(np.frombuffer(vector.ToBitString().encode(), np.uint8) & 1)
    return packed, width


def read_bits(data: Any, options: ReadOptions, place: str, width: int | None = None) -> Items:
    """Packed unsigned integers, booleans with one for each bit, or bit vectors."""
    data = data.to_numpy() if hasattr(data, "to_numpy") else data
    packed, held = (pack_bit_vectors if are_bit_vectors(data) else _pack_array)(data, place)
    if width is not None:
        width = whole_number(f"{place}: bits", width, 1, held)
        if (most := np.count_nonzero(np.unpackbits(np.bitwise_or.reduce(packed, axis=0)))) > width:
            raise InputError(f"{place}: bits is {width}, but {most} different bits are set. Raise it.")
    bits, words = packed_points(packed, held if width is None else width, options, place)
    return Items(bits, f"{bits.n} items; {words}")


def _pack_array(data: Any, place: str) -> tuple[np.ndarray, int]:
    if not isinstance(data, np.ndarray) or data.ndim != 2 or data.dtype.kind not in "bu" or not data.size:
        found = f"{data.dtype} with shape {data.shape}" if hasattr(data, "dtype") else type(data).__name__
        raise InputError(
            f"{place}: {found} is not a row of bits for each item. "
            "Give np.packbits(bits, axis=1), an array of booleans, or RDKit bit vectors."
        )
    if data.dtype.kind == "b":
        return np.packbits(data, axis=1), data.shape[1]
    return np.ascontiguousarray(data).view(np.uint8), 8 * data[0].nbytes


def packed_points(packed: np.ndarray, width: int, options: ReadOptions, place: str) -> tuple[Bits, str]:
    """The points, and the words that say how they are measured."""
    metric = options.metric or "jaccard"
    if metric not in BIT_METRICS:
        raise InputError(f"{place}: {metric} does not measure bits. Choose from: {', '.join(BIT_METRICS)}.")
    options.refuse_column_flags(place, "fingerprints")
    check_point_bytes(len(packed), width, 1 / 8, place)
    bits = Bits.of_bytes(packed, width, METRICS[metric])
    for row in np.flatnonzero(bits.counts == 0)[:1] if metric == "cosine" else ():
        raise InputError(
            f"{place}, row {row}: all zeros, so it has no cosine. Drop it, or use another --metric."
        )
    return bits, f"fingerprints of {width} bits; {metric}"
