"""The files that hold objects' bytes. Each is written once, under a random name."""

import errno
import hashlib
import os
import secrets
import shutil
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from filewharf.errors import StorageFull
from filewharf.ports.blobs import BlobMissing
from filewharf.units import MIB

RESERVE = 64 * MIB
"""Left free for the database, so that on a full disk files can still be read and deleted."""


class Segment:
    """A file being written. Until a row names it, it is not part of the store."""

    def __init__(self, folder: Path) -> None:
        self.name = secrets.token_hex(16)
        self.size = 0
        self.md5 = hashlib.md5(usedforsecurity=False)
        self._path = folder / self.name
        with _space():
            self._file = self._path.open("xb", buffering=0)

    def write(self, piece: bytes) -> None:
        if shutil.disk_usage(self._path).free < RESERVE + len(piece):
            raise StorageFull
        with _space():
            rest = memoryview(piece)
            while rest:
                rest = rest[self._file.write(rest) :]
        self.md5.update(piece)
        self.size += len(piece)

    def flush(self) -> None:
        with _space():
            os.fsync(self._file.fileno())
            self._file.close()
            if os.name == "posix":
                folder = os.open(self._path.parent, os.O_RDONLY)
                try:
                    os.fsync(folder)
                finally:
                    os.close(folder)

    def discard(self) -> None:
        self._file.close()
        self._path.unlink(missing_ok=True)


class Segments:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        # Reentrant, because the garbage collector can end an abandoned reader on any thread.
        self._lock = threading.RLock()
        self._readers: Counter[str] = Counter()
        self._removed: set[str] = set()
        folder.mkdir(exist_ok=True)

    @contextmanager
    def new(self) -> Iterator[Segment]:
        """Discarded if the block fails.

        Not if it is cancelled, since a thread may yet name it. Only a server that is stopping
        cancels, and its next start removes what has no name.
        """
        segment = Segment(self._folder)
        try:
            yield segment
        except Exception:
            segment.discard()
            raise

    @contextmanager
    def held(self, names: Sequence[str]) -> Iterator[None]:
        """These stay on disk until the block ends, even if they are removed meanwhile."""
        with self._lock:
            self._readers.update(names)
        try:
            yield
        finally:
            with self._lock:
                for name in names:
                    self._readers[name] -= 1
                    if not self._readers[name]:
                        del self._readers[name]
                removed = self._removed.intersection(names)
                self._removed -= removed
            self.remove(removed)

    def read(self, name: str, start: int, length: int) -> Iterator[bytes]:
        try:
            with (self._folder / name).open("rb", buffering=0) as file:
                file.seek(start)
                while length and (piece := file.read(min(MIB, length))):
                    length -= len(piece)
                    yield piece
        except FileNotFoundError:
            raise BlobMissing from None

    def names(self) -> Iterator[str]:
        return (path.name for path in self._folder.iterdir())

    def remove(self, names: Iterable[str]) -> None:
        for name in names:
            with self._lock:
                if name in self._readers:
                    self._removed.add(name)
                    continue
            (self._folder / name).unlink(missing_ok=True)


@contextmanager
def _space() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise StorageFull from error
        raise
