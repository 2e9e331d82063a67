"""A file's bytes, however it is compressed, and the files in a folder or an archive."""

import bz2
import contextlib
import glob
import gzip
import io
import lzma
import re
import stat
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, Any

from air_sat_core.common.errors import InputError
from air_sat_core.common.libraries import require

MEGABYTE = 1_000_000
MAX_FILES = 10_000
MAX_UNPACKED_BYTES = 10_000 * MEGABYTE

_MAX_LAYERS = 3
_BOMB_RATIO, _BOMB_BYTES = 100, 20 * MEGABYTE
"""Recordings shrink 5 to 30 times. A small file may shrink as much as it likes."""
_ZIP = b"PK\x03\x04"
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, NotImplementedError)
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}
_CODECS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    rb"BZh[1-9]1AY": bz2.BZ2File,
    rb"\xfd7zXZ\x00": lzma.LZMAFile,
    rb"\x28\xb5\x2f\xfd": lambda file: require("pyarrow", "parquet").CompressedInputStream(file, "zstd"),
}
_OnCut = Callable[[], None] | None


class _SeveralFilesError(InputError):
    pass


class _Metered(io.RawIOBase):
    """Unpacked bytes, which may not outgrow the packed ones like a bomb's."""

    def __init__(self, path: Path, source: Any, packed: IO[bytes] | None, on_cut: _OnCut) -> None:
        self._path, self._source, self._on_cut = path, source, on_cut
        self._packed_bytes, self._count = path.stat().st_size, 0
        self._packed, self._marks = packed, (0, 0)

    def tell(self) -> int:
        return self._count

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._source.read1(len(buffer))
        except EOFError:
            if not self._on_cut:
                raise
            self._on_cut()
            return 0
        buffer[: len(data)] = data
        self._count += len(data)
        check_growth(self._path, self._packed_bytes, self._count)
        if self._packed and self._count - self._marks[1] > _BOMB_BYTES:  # A bomb may follow good data.
            check_growth(self._path, self._packed.tell() - self._marks[0], self._count - self._marks[1])
            self._marks = self._packed.tell(), self._count
        return len(data)


def check_growth(path: Path, packed_bytes: int, unpacked_bytes: int) -> None:
    if unpacked_bytes > max(_BOMB_BYTES, _BOMB_RATIO * packed_bytes):
        raise InputError(
            f"{path}: unpacks to over {_BOMB_RATIO} times its size, the limit; if you trust it, unpack it first"
        )
    if unpacked_bytes > MAX_UNPACKED_BYTES:
        raise too_large(path, MAX_UNPACKED_BYTES)


def too_large(path: Path, max_bytes: int) -> InputError:
    return InputError(f"{path}: larger than the limit of {max_bytes // MEGABYTE:,} MB (unpacked); split it")


@contextlib.contextmanager
def unpacked(path: Path, on_cut: _OnCut = None) -> Iterator[io.BufferedReader]:
    """Through gzip, bzip2, xz, Zstandard, or a zip or tar of one file. A fault in reading is an `InputError`.

    With `on_cut`, data that stops short just ends, as a logger leaves it when its power is cut.
    """
    with _faults_of(path), contextlib.ExitStack() as stack:
        file = _decompressed(path, stack.enter_context(path.open("rb")), stack, on_cut)
        for _ in range(_MAX_LAYERS):
            if (members := _members(path, file, stack)) is None:
                break
            if len(members) > 1:
                raise _SeveralFilesError(f"{path}: this archive holds {len(members):,} files; give one of them")
            file = _decompressed(path, stack.enter_context(_metered(path, next(iter(members.values()))())), stack)
        else:
            raise InputError(f"{path}: archives in archives, past the limit of {_MAX_LAYERS - 1}")
        yield file


def first_bytes(path: Path, count: int) -> bytes:
    """A bomb is refused here, before any slow reader sees it."""
    with unpacked(path, on_cut=lambda: None) as file:
        head = file.read(count)
        if not file.seekable():
            file.read(_BOMB_BYTES + MEGABYTE)
        return head


@contextlib.contextmanager
def seekable(path: Path) -> Iterator[IO[bytes]]:
    """The same, for a format that is not read from front to back. It has a name on disk."""
    with unpacked(path) as file, contextlib.ExitStack() as stack:
        yield _spilled(file, stack)


@contextlib.contextmanager
def gathered(sources: Sequence[Path]) -> Iterator[list[Path]]:
    """The files that these files, folders, patterns and archives stand for. An archive's last only for a while."""
    with contextlib.ExitStack() as stack:
        files: dict[Path, Path] = {}
        for source in sources:
            for path in _listed(source):
                for file in stack.enter_context(_extracted(path)):
                    files.setdefault(file.resolve(), file)
                if len(files) > MAX_FILES:
                    raise _too_many(source)
        yield list(files.values())


def versions_of(source: Path) -> list[tuple[Path, int]]:
    """Each file of a source, with the time of its last change."""
    with _faults_of(source):
        return [(path, path.stat().st_mtime_ns) for path in _listed(source)]


def _listed(source: Path) -> list[Path]:
    if source.is_dir():
        found: Iterator[Path] = (path for path in source.rglob("*") if not _is_hidden(path.relative_to(source).parts))
    elif not source.exists() and re.search(r"[*?\[]", str(source)):
        found = map(Path, glob.iglob(str(source), recursive=True))  # noqa: PTH207
    else:
        return [source]
    paths = []
    for path in filter(Path.is_file, found):
        paths.append(path)
        if len(paths) > MAX_FILES:
            raise _too_many(source)
    if not paths:
        raise InputError(f"{source}: {'the folder holds no files' if source.is_dir() else 'no file has such a name'}")
    return sorted(paths)


@contextlib.contextmanager
def _extracted(path: Path) -> Iterator[list[Path]]:
    try:
        with unpacked(path):
            is_several = False
    except InputError as error:  # Any other is for the file's reader to report.
        is_several = isinstance(error, _SeveralFilesError)
    if not is_several:
        yield [path]
        return
    with tempfile.TemporaryDirectory(prefix="air_sat-") as folder:
        _extract(path, Path(folder))
        try:
            yield _listed(Path(folder))
        except InputError as error:
            raise InputError(str(error).replace(folder, str(path))) from None


def _extract(path: Path, folder: Path) -> None:
    with _faults_of(path), contextlib.ExitStack() as stack:
        file = _decompressed(path, stack.enter_context(path.open("rb")), stack)
        if len(members := _members(path, file, stack) or {}) < 2:
            raise InputError(f"{path}: holds an archive of several files; unpack that first")
        packed_bytes, count = path.stat().st_size, 0
        for parts, opened in members.items():
            target = folder.joinpath(*parts)
            target.parent.mkdir(parents=True, exist_ok=True)
            with opened() as member, target.open("wb") as copy:
                while block := member.read(MEGABYTE):
                    check_growth(path, packed_bytes, count := count + len(block))
                    copy.write(block)


def _decompressed(
    path: Path, file: io.BufferedReader, stack: contextlib.ExitStack, on_cut: _OnCut = None
) -> io.BufferedReader:
    for _ in range(_MAX_LAYERS + 1):
        head = file.peek(8)
        if not (codec := next((codec for magic, codec in _CODECS.items() if re.match(magic, head)), None)):
            return file
        file = stack.enter_context(_metered(path, stack.enter_context(codec(file)), file, on_cut))
    raise InputError(f"{path}: compressed over and over, past the limit of {_MAX_LAYERS} times")


def _metered(path: Path, source: Any, packed: IO[bytes] | None = None, on_cut: _OnCut = None) -> io.BufferedReader:
    return io.BufferedReader(_Metered(path, source, packed, on_cut), 65_536)


def _members(
    path: Path, file: io.BufferedReader, stack: contextlib.ExitStack
) -> dict[tuple[str, ...], Callable[[], Any]] | None:
    """How to open each file of an archive, by the parts of a name that stays inside it. None, if it is no archive."""
    head = file.peek(262)
    found: dict[str, Callable[[], Any]] = {}
    if head.startswith(_ZIP):
        try:
            zipped = stack.enter_context(zipfile.ZipFile(_spilled(file, stack)))
        except zipfile.BadZipFile:
            raise InputError(f"{path}: a zip archive or workbook that is damaged or cut short") from None
        if _OFFICE_PARTS.intersection(zipped.namelist()):
            raise InputError(f"{path}: this is a workbook or an office document; save it as CSV or plain text")
        if any(entry.flag_bits & 1 for entry in zipped.infolist()):
            raise InputError(f"{path}: the archive has a password; unpack it first")
        check_growth(path, path.stat().st_size, sum(entry.file_size for entry in zipped.infolist()))
        for entry in zipped.infolist():
            if not entry.is_dir() and not stat.S_ISLNK(entry.external_attr >> 16):
                found[entry.filename] = lambda entry=entry: zipped.open(entry)  # type: ignore[misc]
    elif head[257:262] == b"ustar":
        tarred = stack.enter_context(tarfile.TarFile(fileobj=_spilled(file, stack)))
        for count, info in enumerate(tarred):
            if count > 2 * MAX_FILES:
                raise _too_many(path)
            if info.isfile():
                found[info.name] = lambda info=info: tarred.extractfile(info)  # type: ignore[misc]
    else:
        return None
    named = {
        tuple(part for part in PurePosixPath(name.replace("\\", "/")).parts if part.strip("./")): opened
        for name, opened in found.items()
    }
    members = {parts: opened for parts, opened in named.items() if parts and not _is_hidden(parts)}
    if ("doc.kml",) in members:  # KMZ: the rest are its icons and models.
        members = {parts: opened for parts, opened in members.items() if parts[-1].lower().endswith(".kml")}
    if not members:
        raise InputError(f"{path}: the archive holds no files")
    if len(members) > MAX_FILES:
        raise _too_many(path)
    return members


def _spilled(file: io.BufferedReader, stack: contextlib.ExitStack) -> IO[bytes]:
    if file.seekable():
        return file
    copy = stack.enter_context(tempfile.NamedTemporaryFile(prefix="air_sat-"))  # noqa: SIM115
    while block := file.read(MEGABYTE):
        copy.write(block)
    copy.seek(0)
    return copy


def _is_hidden(parts: Sequence[str]) -> bool:
    return any(part.startswith(".") or part in ("__MACOSX", "Thumbs.db", "desktop.ini", "_SUCCESS") for part in parts)


def _too_many(source: Path) -> InputError:
    return InputError(f"{source}: more than the limit of {MAX_FILES:,} files")


@contextlib.contextmanager
def _faults_of(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, *_DAMAGE) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        raise InputError(f"{path}: the compressed data is damaged or cut short ({error})") from None
