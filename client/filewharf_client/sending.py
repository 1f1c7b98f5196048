"""Encrypt files into a WebFolder, or go on with a send that was cut off."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

from pydantic import Field

from filewharf_client import rfc8188
from filewharf_client.api import Api, Model
from filewharf_client.errors import FilewharfError, ServiceError
from filewharf_client.links import FolderLink, SecretKey
from filewharf_client.sources import Source, find_sources
from filewharf_client.state import Slot, State, digest
from filewharf_client.storage import Address, Storage, keep_trying
from filewharf_client.transfer import Job, Transfer
from filewharf_client.webfolder_api import UploadUrls, WebFolderApi, create_folder

log = logging.getLogger(__name__)

MAX_FILES = 1000
MAX_FILES_WITHOUT_KEY = 10
MAX_NAME_BYTES = 1087  # encrypted, this is the 1,500 characters of base64 that the service takes

_ROUNDS = 3
_KEEP_ALIVE_SECONDS = 15 * 60


class SentFolder(Model):
    """`link` is for recipients. `api_auth` lets the sender delete the folder or download late."""

    id: str
    link: str = Field(repr=False)
    api_auth: str = Field(repr=False)
    files: int
    size: int


class SenderProof(Model):
    api_auth: str


class UnfinishedSend(Model):
    folder: SentFolder
    fids: list[str]
    version: str


def proof_slot(state: State, link: FolderLink) -> Slot[SenderProof]:
    return state.slot(SenderProof, link.service, link.folder_id)


def gather(paths: Sequence[Path], *, has_key: bool) -> list[Source]:
    """The files to send, or a refusal before anything is created."""
    sources = list(islice(find_sources(paths), MAX_FILES + 1))
    if not sources:
        raise FilewharfError("there are no files to send")
    if len(sources) > MAX_FILES:
        raise FilewharfError(f"a WebFolder takes {MAX_FILES:,} files at most; send an archive")
    if len(sources) > MAX_FILES_WITHOUT_KEY and not has_key:
        raise FilewharfError(
            f"without an API key a WebFolder takes {MAX_FILES_WITHOUT_KEY} files at most, and these"
            f" are {len(sources)}; set FILEWHARF_API_KEY, or send an archive"
        )
    for source in sources:
        if len(source.name.encode()) > MAX_NAME_BYTES:
            raise FilewharfError(f"the path {source.name} is longer than {MAX_NAME_BYTES:,} bytes")
    return sources


@dataclass
class _File:
    source: Source
    fid: str
    chunk_size: int
    missing: Sequence[int]
    urls: UploadUrls | None = None
    renewing: threading.Lock = field(default_factory=threading.Lock)


class Sending:
    """One send. The link exists once this is made; `upload` then fills the folder."""

    def __init__(
        self,
        api: Api,
        storage: Storage,
        state: State,
        slot: Slot[UnfinishedSend],
        sources: Sequence[Source],
        title: str,
    ) -> None:
        self._api = api
        self._storage = storage
        self._slot = slot
        self._sources = sources
        self._version = digest([source.version for source in sources])
        self._kept_alive = time.monotonic()
        self.folder, self._files = self._resume() or self._create(title)
        link = FolderLink.parse(self.folder.link)
        self._key = link.key.raw
        self._as_sender = WebFolderApi(api, self.folder.id).signed_in(self.folder.api_auth)
        proof_slot(state, link).save(SenderProof(api_auth=self.folder.api_auth))

    def upload(self, transfer: Transfer, workers: int) -> None:
        fids = [file.fid for file in self._files]
        for _ in range(_ROUNDS):
            transfer.leave(sum(map(_missing_bytes, self._files)))
            transfer.run(self._jobs(transfer), workers)
            self._files = self._survey(self.folder, fids)
            if not any(file.missing for file in self._files):
                self._slot.clear()
                return
        name = next(file.source.name for file in self._files if file.missing)
        raise FilewharfError(f"the service keeps reporting chunks of {name} as missing")

    def _create(self, title: str) -> tuple[SentFolder, list[_File]]:
        key = SecretKey.generate()
        names = [(key.seal(source.name), source.size) for source in self._sources]
        created = create_folder(self._api, title, key.seal(key.text), names)
        if len(created.files) != len(names):
            raise FilewharfError("the service did not register every file")
        folder = SentFolder(
            id=created.id,
            link=f"{created.url}#{key.text}",
            api_auth=created.api_auth,
            files=len(names),
            size=sum(size for _, size in names),
        )
        fids = [file.fid for file in created.files]
        self._slot.save(UnfinishedSend(folder=folder, fids=fids, version=self._version))
        return folder, [
            _File(source, file.fid, file.chunk_size, range(1, file.chunks + 1), file.upload_urls)
            for source, file in zip(self._sources, created.files, strict=True)
        ]

    def _resume(self) -> tuple[SentFolder, list[_File]] | None:
        earlier = self._slot.load()
        if earlier is None:
            return None
        if earlier.version != self._version:
            log.info("the files have changed since the unfinished send, so this is a new link")
            return None
        try:
            files = self._survey(earlier.folder, earlier.fids)
        except ServiceError as error:
            if error.status != 404:
                raise
            log.info("the unfinished send has expired or was deleted, so this is a new link")
            return None
        log.info("resuming the unfinished send; its link stays the same")
        return earlier.folder, files

    def _survey(self, folder: SentFolder, fids: Sequence[str]) -> list[_File]:
        """Ask the service what it still lacks: one call, and one more per unfinished file."""
        remote = WebFolderApi(self._api, folder.id)
        listed = {file.fid: file for file in remote.signed_in(folder.api_auth).listing().files}
        if listed.keys() != set(fids):
            raise FilewharfError("the WebFolder does not list the files that were sent to it")
        return [
            _File(
                source,
                fid,
                listed[fid].chunk_size,
                [] if listed[fid].complete else remote.missing_chunks(fid, folder.api_auth),
            )
            for source, fid in zip(self._sources, fids, strict=True)
        ]

    def _jobs(self, transfer: Transfer) -> Iterator[Job]:
        for file in self._files:
            # The first and last chunks go first: with them a recipient can preview a video.
            numbers = sorted(file.missing)
            for number in numbers[:1] + numbers[1:][-1:] + numbers[1:-1]:
                self._keep_alive(file)
                yield partial(self._send_chunk, transfer, file, number)

    def _keep_alive(self, file: _File) -> None:
        if time.monotonic() - self._kept_alive > _KEEP_ALIVE_SECONDS:
            WebFolderApi(self._api, self.folder.id).missing_chunks(file.fid, self.folder.api_auth)
            self._kept_alive = time.monotonic()

    def _send_chunk(self, transfer: Transfer, file: _File, number: int) -> None:
        span = file.source.span(number, file.chunk_size)

        def put(address: Address) -> None:
            with transfer.attempt() as count, file.source.open(span, count) as reader:
                blocks = rfc8188.encrypt_stream(self._key, reader, len(span))
                self._storage.put(address, blocks, rfc8188.encrypted_size(len(span)))

        address = partial(self._address, file, number)
        keep_trying(transfer, put, address(None), address, renew_when_cut=True)

    def _address(self, file: _File, number: int, refused: Address | None) -> Address:
        """A chunk's address. Workers that find the same URLs dead share one renewal."""
        with file.renewing:
            if file.urls is None or file.urls.address(number) == refused:
                file.urls = self._as_sender.upload_urls(file.fid)
            return file.urls.address(number)


def _missing_bytes(file: _File) -> int:
    return sum(len(file.source.span(number, file.chunk_size)) for number in file.missing)
