"""Download and decrypt a WebFolder, while it is still being sent if need be."""

import logging
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from filewharf_client import rfc8188
from filewharf_client.destination import UNFINISHED_PREFIX, Destination, safe_paths
from filewharf_client.errors import FilewharfError, IntegrityError, ServiceError
from filewharf_client.links import FolderLink, SecretKey
from filewharf_client.partial import PartialFile
from filewharf_client.state import digest
from filewharf_client.storage import Address, Storage, keep_trying
from filewharf_client.transfer import Job, OnProgress, Transfer
from filewharf_client.webfolder_api import ChunkUrl, ListedFile, Listing, WebFolderApi

log = logging.getLogger(__name__)

DEFAULT_WAIT_SECONDS = 1800

# Few URLs at a time: each counts towards the folder's download limit, and is short-lived.
_URLS_AT_ONCE = 16


@dataclass(frozen=True)
class _File:
    fid: str
    path: PurePosixPath
    partial: PartialFile


class Receiving:
    """`owner_key` is shown to the service only after it has refused an ordinary recipient."""

    def __init__(
        self,
        remote: WebFolderApi,
        owner_key: str | None,
        storage: Storage,
        link: FolderLink,
        destination: Destination,
    ) -> None:
        self._remote = remote
        self._owner_key = owner_key
        self._storage = storage
        self._key = link.key
        self._destination = destination
        self.staging = destination.folder / (UNFINISHED_PREFIX + digest(link.folder_id)[:16])

    def run(self, workers: int, wait: float, on_progress: OnProgress | None) -> list[Path]:
        listing = self._remote.listing()
        paths = safe_paths(_names(listing, self._key))
        files = self._unfinished(listing, paths)
        transfer = Transfer(sum(file.size for file in listing.files), on_progress)
        transfer.leave(sum(file.partial.missing_bytes for file in files))
        self.staging.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            for file in files:
                if not file.partial.missing:
                    file.partial.create()
                    self._destination.publish(file.partial.path, file.path)
            self._fetch_all(transfer, listing, files, workers, wait)
        except Exception:
            self._discard_staging_if_empty()
            raise
        shutil.rmtree(self.staging)
        return [self._destination.folder / path for path in paths]

    def _unfinished(self, listing: Listing, paths: list[PurePosixPath]) -> list[_File]:
        """The files still to fetch, each with what an earlier run left of it."""
        if self.staging.is_symlink():
            raise FilewharfError(f"{self.staging} is a symbolic link; remove it")
        files = []
        for listed, path in zip(listing.files, paths, strict=True):
            place = self.staging / f"{digest(listed.fid, str(path))}.part"
            part = PartialFile(place, listed.size, listed.chunk_size)
            if not part.became(self._destination.folder / path):
                self._destination.check(path)
                part.recover()
                files.append(_File(listed.fid, path, part))
        if self.staging.exists():
            log.info("resuming the unfinished download")
        return files

    def _fetch_all(
        self, transfer: Transfer, listing: Listing, files: list[_File], workers: int, wait: float
    ) -> None:
        missing = _missing_chunks(files)
        last_arrival, said_so = time.monotonic(), False
        while True:
            transfer.run(self._jobs(transfer, listing, files), workers)
            before, missing = missing, _missing_chunks(files)
            if not missing:
                return
            if missing < before:
                last_arrival = time.monotonic()
            idle = time.monotonic() - last_arrival
            if missing == before and idle >= wait:
                raise FilewharfError(
                    f"the sender has not finished (chunks still to come: {missing:,});"
                    " run the same command later to resume"
                )
            if not said_so:
                log.info("waiting for the sender, who is still uploading")
                said_so = True
            time.sleep(min(0.25 + idle / 4, 10, max(wait - idle, 0)))
            listing = self._remote.listing()

    def _jobs(self, transfer: Transfer, listing: Listing, files: list[_File]) -> Iterator[Job]:
        listed = {file.fid: file for file in listing.files}
        for file in files:
            if file.fid not in listed:
                raise FilewharfError(f"the WebFolder no longer holds {file.path}")
            for chunk in self._arrivals(listed[file.fid], sorted(file.partial.missing)):
                yield partial(self._fetch, transfer, file, chunk)

    def _arrivals(self, listed: ListedFile, missing: list[int]) -> Iterator[ChunkUrl]:
        if not listed.complete and listed.uploaded_chunks <= listed.chunks - len(missing):
            return
        for numbers in _runs(missing):
            chunks = self._urls(listed.fid, numbers)
            if not chunks:
                return  # senders work from the front, so little is to be found further on
            yield from chunks

    def _urls(self, fid: str, numbers: range) -> list[ChunkUrl]:
        try:
            return self._remote.download_urls(fid, numbers)
        except ServiceError as refusal:
            if refusal.code != "free_period_ended" or not self._owner_key:
                raise
            as_owner = self._remote.signed_in(self._owner_key)
            try:
                chunks = as_owner.download_urls(fid, numbers)
            except ServiceError as error:
                raise (refusal if error.status in (401, 403) else error) from None
            self._remote = as_owner
            return chunks

    def _fetch(self, transfer: Transfer, file: _File, chunk: ChunkUrl) -> None:
        def get(address: Address) -> None:
            with transfer.attempt() as count, self._storage.get(address) as body:
                blocks = _counted(rfc8188.decrypt_stream(self._key.raw, body), count)
                whole = file.partial.write(chunk.number, blocks)
            if whole:
                self._destination.publish(file.partial.path, file.path)

        def renew(refused: Address) -> Address:
            fresh = self._urls(file.fid, range(chunk.number, chunk.number + 1))
            return Address(fresh[0].url) if fresh else refused

        try:
            keep_trying(transfer, get, Address(chunk.url), renew)
        except IntegrityError as error:
            message = f"chunk {chunk.number} of {file.path} is damaged: {error}"
            raise IntegrityError(message) from None

    def _discard_staging_if_empty(self) -> None:
        with suppress(OSError):
            journals = self.staging.glob("*.journal")
            if all(
                path.with_suffix(".part").exists() and not path.stat().st_size for path in journals
            ):
                shutil.rmtree(self.staging)


def _names(listing: Listing, key: SecretKey) -> list[str]:
    try:
        key.open(listing.ske)
    except IntegrityError:
        raise IntegrityError("the link's key is wrong: it does not open this WebFolder") from None
    try:
        return [key.open(file.filename) for file in listing.files]
    except IntegrityError as error:
        raise IntegrityError(f"a file's name is damaged: {error}") from None


def _missing_chunks(files: list[_File]) -> int:
    return sum(len(file.partial.missing) for file in files)


def _runs(numbers: list[int]) -> Iterator[range]:
    """Sorted numbers as short unbroken ranges."""
    run = range(0)
    for number in numbers:
        if run and (number != run.stop or len(run) == _URLS_AT_ONCE):
            yield run
            run = range(0)
        run = range(run.start if run else number, number + 1)
    if run:
        yield run


def _counted(
    blocks: Iterator[bytes | bytearray], count: Callable[[int], None]
) -> Iterator[bytes | bytearray]:
    for block in blocks:
        count(len(block))
        yield block
