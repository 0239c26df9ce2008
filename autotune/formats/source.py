"""A file's bytes, unpacked and within the limits, and its text."""

import codecs
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import IO, Any

import webencodings
from xopen import xopen

from autotune.errors import InputError

BYTE_LIMIT = 1 << 30  # of a file, once unpacked
LINE_LIMIT = 1 << 25  # characters in one line
KEPT_BYTES = 1 << 26  # up to this size the content is kept, so that it is unpacked only once
PIECE = 1 << 18
PACKED_SUFFIXES = (".xz", ".gz", ".bz2", ".zip")
ZIP = b"PK\x03\x04"
BINARY_KINDS = {b"\x93NUMPY": "npy", b"PAR1": "parquet", b"\xd0\xcf\x11\xe0": "xls", ZIP: "workbook"}
FENCE = "a Markdown code fence. Remove the fences, and any text outside them."
NOT_TEXT = (
    "a NUL byte, so this is neither text nor a known format. Save it as CSV, .xlsx or .npy; for UTF-16, give "
    "--encoding utf-16-le."
)


@dataclass(frozen=True)
class Source:
    path: Path
    kind: str  # text, npy, sparse, parquet, workbook or xls
    encoding: str  # of text that has no byte-order mark
    size: int
    line_count: int  # with the blank ones
    content: bytes | None
    errors: str = "strict"  # as for `bytes.decode`

    def __str__(self) -> str:
        return str(self.path)

    @contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        with _unpacked(self.path) if self.content is None else io.BytesIO(self.content) as stream:
            yield stream

    def pieces(self) -> Iterator[tuple[int, str]]:
        """The text in runs of whole lines, without their last line break, and the number of their first."""
        line, rest, breaks = 1, "", io.IncrementalNewlineDecoder(None, translate=True)
        encoding = webencodings.Encoding(self.encoding, codecs.lookup(self.encoding))
        with self.binary() as stream:
            try:
                texts, _ = webencodings.iter_decode(
                    iter(partial(stream.read, PIECE), b""), encoding, self.errors
                )
                for text in chain(texts, "\n"):
                    piece, end, rest = (text := rest + breaks.decode(text)).rpartition("\n")
                    if "\0" in text:
                        raise self.error(line + text.count("\n", 0, text.index("\0")), NOT_TEXT)
                    if len(rest) > LINE_LIMIT:
                        limit = f"past the limit of {LINE_LIMIT >> 20} MB for a line"
                        raise self.error(line, f"{limit}. Put each item on its own line.")
                    if end:
                        yield line, piece
                        line += piece.count("\n") + 1
            except UnicodeError as error:
                raise self._undecodable(line, error) from None

    def text(self) -> str:
        """All of it, with a line break at its end."""
        return "".join(f"{piece}\n" for _, piece in self.pieces())

    def numbered(self) -> Iterator[tuple[int, str]]:
        """Each line that is not empty, with its number."""
        for first, piece in self.pieces():
            if not piece.isspace():
                yield from filter(itemgetter(1), enumerate(piece.split("\n"), first))

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line that holds more than a `#` comment."""
        for number, line in self.numbered():
            if (words := line.split()) and not words[0].startswith("#"):
                yield number, words

    @cached_property
    def head(self) -> list[tuple[int, list[str]]]:
        return list(islice(self.lines(), 6))

    @cached_property
    def first_line(self) -> str:
        return next((line.strip() for _, line in self.numbered() if line.strip()), "")

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self}, line {line}: {message}")

    def _undecodable(self, line: int, error: Any) -> InputError:
        content = getattr(error, "object", b"")
        line += _breaks(content[: getattr(error, "start", 0)])
        if b"\0" in content and getattr(error, "encoding", "") == "utf-8":
            return self.error(line, NOT_TEXT)
        remedy = "Save the file as UTF-8, or name its encoding, as in --encoding cp1252."
        return self.error(line, f"bytes that are not {self.encoding.upper()} text. {remedy}")


def open_source(path: Path, encoding: str = "utf-8", errors: str = "strict") -> Source:
    """Pass over the file once, in pieces, so that one past the limit is refused before it takes memory."""
    size = lines = 0
    try:
        with _unpacked(path) as stream:
            start = stream.read(KEPT_BYTES + 1)
            for chunk in chain([start], iter(partial(stream.read, PIECE), b"")):
                size, lines = size + len(chunk), lines + _breaks(chunk)
                check_size(size, path)
    except InputError:
        raise
    except Exception as error:  # each kind of packing has errors of its own
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{path}: {error.strerror}. Give the path of a readable file.") from None
        raise InputError(f"{path}: cut off or damaged ({error}). Fetch or pack it again.") from None
    if size > KEPT_BYTES and not path.is_file():
        raise InputError(f"{path}: past the limit of {KEPT_BYTES >> 20} MB for a pipe. Save it as a file.")
    kind = next((kind for magic, kind in BINARY_KINDS.items() if start.startswith(magic)), "text")
    kind = "sparse" if kind == "workbook" and b".npy" in start[:64] else kind  # by the first member's name
    source = Source(path, kind, encoding, size, lines, start if size <= KEPT_BYTES else None, errors)
    if kind == "text":
        _refuse_fence(source)
    return source


@contextmanager
def parsing(place: object, kind: str) -> Iterator[None]:
    """Libraries raise errors of every type for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"{place}: not a readable {kind} file ({reason}). Save it again.") from None


def without_packing(name: str) -> str:
    return Path(name).stem if name.lower().endswith(PACKED_SUFFIXES) else name


@contextmanager
def _unpacked(path: Path) -> Iterator[IO[bytes]]:
    """xopen gets a file with no name, so that the content decides."""
    with path.open("rb") as named, open(named.fileno(), "rb", closefd=False) as file:
        member = file.peek(4).startswith(ZIP) and _only_member(file, path)
        with member or xopen(file, "rb", threads=0) as stream:
            yield stream


def _only_member(file: IO[bytes], path: Path) -> IO[bytes] | None:
    """The one file in an archive, or None where the archive is itself a format: a workbook or a matrix."""
    archive = zipfile.ZipFile(file)
    check_size(sum(member.file_size for member in archive.infolist()), path)
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if {"[Content_Types].xml", "format.npy", "mimetype"} & set(names):
        file.seek(0)
        return None
    if len(names) != 1:
        raise InputError(f"{path}: an archive of {len(names)} files. Unpack it, and name one of them.")
    return archive.open(names[0])


def check_size(size: int, path: Path | str) -> None:
    if size > BYTE_LIMIT:
        raise InputError(f"{path}: past the limit of {BYTE_LIMIT >> 20} MB, unpacked. Use a smaller input.")


def _breaks(content: bytes) -> int:
    returns = content.count(b"\r") - content.count(b"\r\n") if b"\r" in content else 0
    return content.count(b"\n") + returns


def _refuse_fence(source: Source) -> None:
    """Text that was copied from a page or a chat. A fence within a quoted cell belongs to that cell."""
    quotes = 0
    for line, words in source.head:
        if words[0].startswith(("```", "~~~")) and quotes % 2 == 0:
            raise source.error(line, FENCE)
        quotes += sum(word.count('"') for word in words)
    if source.content and re.search(rb"[\r\n]```\s*\Z", source.content[-80:]):
        raise source.error(source.content.rstrip().count(b"\n") + 1, FENCE)
