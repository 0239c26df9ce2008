"""The FPS format of chemfp and Open Babel: on each line the bits in hexadecimal, a tab, and an ID."""

import numpy as np

from autotune.errors import InputError
from autotune.formats.arrays.fingerprints import packed_points
from autotune.formats.items import Items
from autotune.formats.options import ReadOptions
from autotune.formats.source import Source

REVERSED_BITS = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")


def recognises(source: Source) -> bool:
    return source.first_line.startswith("#FPS1")


def read_fps(source: Source, options: ReadOptions) -> Items:
    content, labels, width, size = bytearray(), [], 0, 0
    for number, line in source.numbered():
        if line.startswith("#num_bits=") and line[10:].strip().isdecimal():
            width = int(line[10:])
            size = -(-width // 8)
        elif line.strip() and not line.startswith("#"):
            digits, _, rest = line.partition("\t")
            try:
                row = bytes.fromhex(digits)
            except ValueError:
                row = b""
            size = size or len(row)
            if not row or len(row) != size or not rest:
                count = f"{2 * size} " if size else ""
                remedy = "Correct it; the file may be cut off."
                raise source.error(number, f"not {count}hexadecimal digits, a tab and an ID. {remedy}")
            content += row
            labels.append(rest.partition("\t")[0])
    if not labels:
        raise InputError(f"{source}: a header, but no fingerprints. Give a file that holds items.")
    packed = REVERSED_BITS[np.frombuffer(content, np.uint8)].reshape(len(labels), -1)
    bits, words = packed_points(packed, width or 8 * size, options, str(source))
    return Items(bits, f"{bits.n} items; {words}", labels)
