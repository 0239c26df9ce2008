"""A file's content: unpacked, decoded, and measured before any of it is parsed."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np

from autotune.errors import InputError

BYTE_LIMIT = 1 << 30  # of a file, once unpacked
LINE_LIMIT = 1 << 25  # bytes in one line of text
KEPT_BYTES = 1 << 26  # up to this size the content is kept, so that it is unpacked only once
CHUNK = 1 << 20
MANY_BLANKS = 1 << 18  # past this many blank lines, they are jumped over and not read one by one
SEPARATORS = ',;|"'  # a line of these and white space alone is an empty row
PACKED_SUFFIXES = (".xz", ".gz", ".bz2", ".zip")
UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\xfd7zXZ": lzma.open,
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
}
UNPACKERS |= {b"BZh%d" % level: bz2.open for level in range(1, 9)}
BINARY_KINDS = {b"\x93NUMPY": "npy", b"PAR1": "parquet", b"\xd0\xcf\x11\xe0": "xls", b"PK\x03\x04": "zip"}
DAMAGE = (EOFError, OSError, RuntimeError, lzma.LZMAError, zlib.error, zipfile.BadZipFile)


@dataclass(frozen=True)
class Source:
    path: Path
    kind: str = "text"  # or npy, sparse, parquet, workbook or xls
    encoding: str = "utf-8-sig"
    size: int = 0
    line_count: int = 0  # without blank lines and empty rows
    blank_count: int = 0
    content: bytes | None = None

    def __str__(self) -> str:
        return str(self.path)

    @contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        with _unpacked(self.path) if self.content is None else io.BytesIO(self.content) as stream:
            yield stream

    @contextmanager
    def text(self, newline: str | None = None) -> Iterator[IO[str]]:
        with self.binary() as stream:
            yield io.TextIOWrapper(stream, self.encoding, newline=newline)

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line that holds more than a `#` comment."""
        for number, line in self.numbered():
            if (words := line.split()) and not words[0].startswith("#"):
                yield number, words

    def numbered(self, newline: str | None = None, filler: str = SEPARATORS) -> Iterator[tuple[int, str]]:
        """Each line with its number, but for those of white space and `filler` alone if they are many."""
        if not self.has_many_blanks:
            with self.text(newline) as text:
                yield from enumerate(text, 1)
        elif filler == SEPARATORS and self.line_count < MANY_BLANKS:
            yield from self._few_lines
        else:
            yield from self._filled_lines(filler)

    @cached_property
    def _few_lines(self) -> list[tuple[int, str]]:
        """Kept, so that the blank lines among them are passed only once."""
        return list(self._filled_lines(SEPARATORS))

    def _filled_lines(self, filler: str) -> Iterator[tuple[int, str]]:
        content, number = re.compile(rf"[^\s{filler}]"), 1
        blank = dict.fromkeys(map(ord, " \t\n" + filler))
        with self.text() as text:
            for piece in iter(lambda: text.read(CHUNK >> 4) + text.readline(), ""):
                done, filled = 0, piece.translate(blank)
                while filled and (found := content.search(piece, done)):
                    start = piece.rfind("\n", 0, found.start()) + 1
                    number += piece.count("\n", done, start)
                    done = piece.find("\n", start) + 1 or len(piece)
                    yield number, piece[start:done]
                    number += 1
                number += piece.count("\n", done)

    @property
    def has_many_blanks(self) -> bool:
        return self.blank_count > MANY_BLANKS

    @cached_property
    def head(self) -> list[tuple[int, list[str]]]:
        return list(islice(self.lines(), 6))

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self}, line {line}: {message}")


def without_packing(name: str) -> str:
    return Path(name).stem if name.lower().endswith(PACKED_SUFFIXES) else name


def open_source(path: Path) -> Source:
    """Pass over the file once, in pieces, so that one past the limits is refused before it takes memory."""
    try:
        with _unpacked(path) as stream:
            return _measured(path, stream)
    except UnicodeError:
        raise InputError(f"{path}: its text is cut off or damaged. Save it again as UTF-8.") from None
    except DAMAGE as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{path}: {error.strerror}. Give the path of a readable file.") from None
        raise InputError(f"{path}: cut off or damaged ({error}). Fetch or pack it again.") from None


@contextmanager
def _unpacked(path: Path) -> Iterator[IO[bytes]]:
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        start, stream = file.peek(8), file
        for magic, unpack in UNPACKERS.items():
            if start.startswith(magic):
                stream = stack.enter_context(unpack(file))
        if start.startswith(b"PK\x03\x04"):
            archive = stack.enter_context(zipfile.ZipFile(file))
            if member := _only_member(archive, path):
                yield stack.enter_context(archive.open(member))
                return
            file.seek(0)
        yield stream


def _only_member(archive: zipfile.ZipFile, path: Path) -> str | None:
    """The one file in an archive, or None where the archive is itself a format: a workbook or a matrix."""
    _check_size(sum(member.file_size for member in archive.infolist()), path)
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if {"[Content_Types].xml", "format.npy", "mimetype"} & set(names):
        return None
    if len(names) != 1:
        raise InputError(f"{path}: an archive of {len(names)} files. Unpack it, and name one of them.")
    return names[0]


def _measured(path: Path, stream: IO[bytes]) -> Source:
    chunk = stream.read(CHUNK)
    kind = next((kind for magic, kind in BINARY_KINDS.items() if chunk.startswith(magic)), "text")
    if kind == "zip":
        kind = "sparse" if b".npy" in chunk[:64] else "workbook"  # by the name of the first member
    scan, kept, size = _TextScan(path, _encoding(chunk)), [], 0
    while chunk:
        size += len(chunk)
        _check_size(size, path)
        if kind == "text":
            scan.feed(chunk)
        if size <= KEPT_BYTES:
            kept.append(chunk)
        chunk = stream.read(CHUNK)
    scan.feed(b"")
    source = Source(path, kind, scan.encoding, size, scan.filled, max(scan.lines - scan.filled, 0))
    if size <= KEPT_BYTES:
        return replace(source, content=b"".join(kept))
    if not path.is_file():
        raise InputError(f"{path}: past the limit of {KEPT_BYTES >> 20} MB for a pipe. Save it as a file.")
    return source


def _check_size(size: int, path: Path) -> None:
    if size > BYTE_LIMIT:
        raise InputError(f"{path}: past the limit of {BYTE_LIMIT >> 20} MB, unpacked. Use a smaller input.")


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[0:200:2].count(0), start[1:200:2].count(0)
    if max(even, odd) > len(start[:200]) / 4 and min(even, odd) == 0:
        return "utf-16-be" if even else "utf-16-le"
    return "utf-8-sig"


class _TextScan:
    """Counts the lines and settles the encoding: text that is not UTF-8 is taken to be from Windows."""

    def __init__(self, path: Path, encoding: str) -> None:
        self.path, self.encoding = path, encoding
        self.decoder = codecs.getincrementaldecoder(encoding)()
        self.lines = self.filled = self.line_length = 0
        self.at_line_start = True

    def feed(self, chunk: bytes) -> None:
        text = self._decoded(chunk)
        if "\0" in text:
            raise self._nul_error(text)
        self._count_filled(chunk if self.encoding == "utf-8-sig" else text.encode())
        breaks = text.count("\n") or text.count("\r")
        self.lines += breaks
        self.line_length = 0 if breaks else self.line_length + len(chunk)
        if self.line_length > LINE_LIMIT:
            raise InputError(
                f"{self.path}, line {self.lines + 1}: past the limit of {LINE_LIMIT >> 20} MB for a line. "
                "Put each item on its own line."
            )

    def _count_filled(self, chunk: bytes) -> None:
        if chunk.isspace() and self.at_line_start:
            return
        letters = np.frombuffer(chunk.translate(None, f" \t{SEPARATORS}".encode()), np.uint8)
        breaks = np.concatenate([[self.at_line_start], (letters == ord("\n")) | (letters == ord("\r"))])
        self.filled += int(np.count_nonzero(breaks[:-1] > breaks[1:]))
        self.at_line_start = bool(breaks[-1])

    def _nul_error(self, text: str) -> InputError:
        before = text[: text.index("\0")]
        if re.search(r"[\x01-\x08\x0e-\x1a]", text[:4096]) and not self.lines:
            return InputError(f"{self.path}: neither text nor a known format. Save it as CSV, .xlsx or .npy.")
        line = self.lines + (before.count("\n") or before.count("\r")) + 1
        return InputError(
            f"{self.path}, line {line}: a NUL byte, which text does not hold. Remove it; the file may be "
            "damaged, or not text."
        )

    def _decoded(self, chunk: bytes) -> str:
        try:
            return self.decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError:
            fallback = {"utf-8-sig": "cp1252", "cp1252": "latin-1"}.get(self.encoding)
            if fallback is None:
                raise
            self.encoding, self.decoder = fallback, codecs.getincrementaldecoder(fallback)()
            return self._decoded(chunk)
