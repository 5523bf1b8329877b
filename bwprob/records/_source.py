"""From a path to the bytes of each file in it: archives, size limits, kinds and encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Literal, TypeAlias

from bwprob.core import RecordError
from bwprob.records._encoding import legacy_encoding, wide_encoding
from bwprob.records._table import Log, NoRecord

MAX_BYTES = 4_000_000_000
MAX_DOCUMENT_BYTES = 1_000_000_000  # JSON and workbooks take ten times their size in memory
MAX_MEMBERS = 10_000
# Records pack by 5 to 100 to one. Beyond this ratio there is no need to unpack to the limit.
MAX_RATIO, RATIO_FROM_BYTES = 500, 100_000_000
_MAX_DEPTH = 3
_LARGE_BYTES = 3_000_000  # of a larger text, the start is judged before the rest is read
_START_BYTES = 1_000_000

Read: TypeAlias = Callable[[int | None], bytes]  # the first so many bytes, or all

_KINDS = {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh\d1AY",
    "xz": rb"\xfd7zXZ",
    "tar": rb"(?s).{257}ustar[\x00 ]",
    "netcdf": rb"CDF[\x01\x02\x05]|\x89HDF",
    "matlab": rb"MATLAB \d\.\d MAT",
}
_FOREIGN = {
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as .xlsx or CSV",
    rb"GRIB": "in GRIB format. Download the data as NetCDF",
    rb"%PDF": "a PDF document. Download the data as CSV",
    rb"PAR1": "in Parquet format. Save the table as CSV",
    rb"7z\xbc\xaf|Rar!": "a 7z or RAR archive. Unpack it first",
}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


@dataclass(frozen=True)
class Source:
    """One file. A NetCDF file on disk has no ``data``: only one of its points is read."""

    name: str
    kind: str
    data: bytes
    path: Path | None = None
    packed: bool = False  # one of several in an archive
    read: Read | None = None  # of a large text, ``data`` is only the first megabyte

    def whole(self) -> bytes:
        """All of the content. In an archive, ask for it before going on to the next file."""
        with _unpacking():
            return self.read(None) if self.read else self.data


def check_size(size: float, what: str, limit: int | None = None) -> None:
    """Refuse what is larger than the limit."""
    limit = limit or MAX_BYTES
    if size > limit:
        raise RecordError(
            f"{what} more than the size limit of {limit / 1e9:g} GB. "
            "Split the record, or leave out the columns that are not needed."
        )


def sources(path: Path) -> Iterator[Source]:
    """The file itself, or each file that it unpacks to."""
    if path.is_dir():
        raise RecordError("This is a folder. Name its files, or give a pattern such as *.csv.")
    if path.exists() and not path.is_file():
        raise RecordError("This is a device or a pipe. Save the record to a file first.")

    def read(limit: int | None) -> bytes:
        try:
            with path.open("rb") as stream:
                return stream.read(limit)
        except OSError as error:
            raise RecordError(f"The file cannot be opened: {error.strerror}.") from error

    if _kind(read(512)) == "netcdf":
        yield Source(path.name, "netcdf", b"", path)
        return
    check_size(path.stat().st_size, "The file holds")
    with _unpacking():
        yield from _Unpacker().walk(path.name, read, depth=0, packed=False)


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except RecordError:
        raise
    except (*_DAMAGE, ValueError, NotImplementedError) as error:
        raise RecordError(
            f"The archive is truncated or damaged ({error}). Download it again."
        ) from error


def _kind(data: bytes) -> str:
    return next((kind for kind, magic in _KINDS.items() if re.match(magic, data)), "text")


class _Unpacker:
    """Walks nested archives in memory, with one account of all that they unpack to."""

    def __init__(self) -> None:
        self.size = 0
        self.members = 0

    def walk(self, name: str, read: Read, depth: int, packed: bool) -> Iterator[Source]:
        data = read(_LARGE_BYTES)
        kind = _kind(data)
        if len(data) >= _LARGE_BYTES:
            if kind == "text":
                end = max(data.rfind(mark, 0, _START_BYTES) for mark in b"\r\n") + 1
                yield Source(name, kind, data[: end or _START_BYTES], packed=packed, read=read)
                return
            data = read(None)
        if kind in ("text", "netcdf", "matlab"):
            if kind == "matlab":
                self._measure_matlab(data)
            yield Source(name, kind, data, packed=packed)
        elif depth > _MAX_DEPTH:
            raise RecordError("The archives are nested too deeply. Unpack them first.")
        elif kind == "zip":
            yield from self._zip(name, data, depth, packed)
        elif kind == "tar":
            with tarfile.open(fileobj=io.BytesIO(data)) as archive:
                members = [m for m in archive if m.isfile() and not _hidden(m.name)]
                self._admit(len(members), sum(member.size for member in members), len(data))
                for member in members:
                    read, several = partial(_from_tar, archive, member), packed or len(members) > 1
                    yield from self.walk(member.name, read, depth + 1, several)
        else:
            inner = re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
            yield from self.walk(inner, partial(self._inflate, kind, data), depth + 1, packed)

    def _zip(self, name: str, data: bytes, depth: int, packed: bool) -> Iterator[Source]:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            members = [m for m in archive.infolist() if not m.is_dir() and not _hidden(m.filename)]
            self._admit(len(members), size, len(data))
            if "xl/workbook.xml" in archive.namelist():
                check_size(size, "The workbook unpacks to", MAX_DOCUMENT_BYTES)
                yield Source(name, "workbook", data, packed=packed)
                return
            if {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
                raise RecordError("This kind of workbook is not read. Save it as .xlsx or CSV.")
            for member in sorted(members, key=lambda member: member.filename):
                read, several = partial(_from_zip, archive, member), packed or len(members) > 1
                yield from self.walk(member.filename, read, depth + 1, several)

    def _inflate(self, kind: str, data: bytes, limit: int | None) -> bytes:
        raw, out = io.BytesIO(data), io.BytesIO()
        opener = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}[kind]
        with opener(raw) as stream:  # type: ignore[operator]
            while (limit is None or out.tell() < limit) and (block := stream.read(1 << 20)):
                out.write(block)
                self.size += len(block)
                self._check(out.tell(), raw.tell())
        return out.getvalue()

    def _measure_matlab(self, data: bytes) -> None:
        """Each variable of a MATLAB file is packed on its own; count them before SciPy unpacks."""
        order: Literal["little", "big"] = "little" if data[126:128] == b"IM" else "big"
        start = 128
        while data.startswith(b"MATLAB 5") and start + 8 < len(data):
            kind, length = (int.from_bytes(data[i : i + 4], order) for i in (start, start + 4))
            start += 8
            if kind == 15:  # miCOMPRESSED
                stream, size = zlib.decompressobj(), 0
                for at in range(start, min(start + length, len(data)), 1 << 14):
                    unpacked = len(
                        stream.decompress(data[at : min(at + (1 << 14), start + length)])
                    )
                    size, self.size = size + unpacked, self.size + unpacked
                    self._check(size, at - start)
            start += length

    def _admit(self, members: int, size: int, packed_size: int) -> None:
        self.members += members
        self.size += size
        if not members:
            raise RecordError("The archive is empty. Download it again.")
        if self.members > MAX_MEMBERS:
            raise RecordError(f"The archive holds more than the limit of {MAX_MEMBERS:,} files.")
        self._check(size, packed_size)

    def _check(self, size: int, packed_size: int) -> None:
        check_size(self.size, "The archive unpacks to")
        if size > max(RATIO_FROM_BYTES, MAX_RATIO * packed_size):
            raise RecordError(
                f"The archive unpacks to more than the limit of {MAX_RATIO} times its size, "
                "which records do not. If you trust it, unpack it first."
            )


def _from_tar(archive: tarfile.TarFile, member: tarfile.TarInfo, limit: int | None) -> bytes:
    stream = archive.extractfile(member)
    return stream.read(limit or member.size) if stream else b""


def _from_zip(archive: zipfile.ZipFile, member: zipfile.ZipInfo, limit: int | None) -> bytes:
    try:
        with archive.open(member) as stream:
            return stream.read(limit or member.file_size + 1)  # no more than was admitted
    except RuntimeError as error:
        raise RecordError(
            "The archive has a password or an unusual compression. Unpack it first."
        ) from error


def _hidden(name: str) -> bool:
    return "__MACOSX" in name or PurePosixPath(name).name.startswith(".")


def plain_text(data: bytes, log: Log) -> bytes:
    """A text file as UTF-8 with plain line ends. Refuses what is empty, binary or a web page."""
    for magic, what in _FOREIGN.items():
        if re.match(magic, data):
            raise NoRecord(f"The file is {what}.")
    if encoding := wide_encoding(data[:400]):
        data = data.decode(encoding, "ignore").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    head = data[:8192].rstrip(b"\x00") or data[:8192]
    if len(re.findall(rb"[\x00-\x08\x0e-\x19\x1b-\x1f]", head)) > len(head) / 100:
        raise NoRecord(
            "The file is binary, of no known kind. Text, xlsx, JSON, NetCDF and MATLAB files "
            "are read, also from zip and gzip archives."
        )
    if not re.search(rb"\S", data):
        raise NoRecord("The file is empty. Download or export it again.")
    if re.match(rb"(?is)\s*(<!--.*?-->\s*)?<(!doctype|html|head|body|\?xml|title|h1|div)", head):
        title = re.search(rb"(?is)<(?:title|h1)[^>]*>\s*([^<]{1,80})", head)
        says = f" that says {title[1].decode('utf-8', 'replace').strip()!r}" if title else ""
        raise NoRecord(
            f"The file is a web page (HTML or XML){says}, not data. "
            "The download may have failed: fetch the data again, as CSV."
        )
    if not data.isascii():
        try:
            data.decode("utf-8")
        except UnicodeDecodeError:
            encoding, name = legacy_encoding(data)
            data = data.decode(encoding, "replace").encode()
            log.notes.append(f"The text is not UTF-8; it was read as {name}.")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\x00\x1a")
