"""Bytes to and from presigned URLs. No credential of the service ever goes with them."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from urllib3 import BaseHTTPResponse

from filewharf_client.errors import NetworkError, StorageError
from filewharf_client.network import Network, read, release, retry_delays
from filewharf_client.transfer import Transfer

log = logging.getLogger(__name__)

_EXPIRED = (400, 403)  # S3 answers 400 when the credentials that signed a URL have died
_PASSING = (None, 408, 429, 500, 502, 503, 504)
_RENEWALS = 4


@dataclass(frozen=True)
class Address:
    url: str = field(repr=False)
    headers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Body:
    """What a GET is returning, from byte `start` of the object."""

    response: BaseHTTPResponse
    start: int

    def read(self, size: int, /) -> bytes:
        return read(self.response, size)


class Storage:
    def __init__(self, network: Network) -> None:
        self._network = network

    def put(self, address: Address, blocks: Iterable[bytes | bytearray], size: int) -> None:
        headers = {**address.headers, "Content-Length": str(size)}
        with self._exchange("PUT", address.url, headers, blocks) as response:
            read(response, 4096)

    @contextmanager
    def get(self, address: Address, start: int = 0) -> Iterator[Body]:
        headers = {"Range": f"bytes={start}-"} if start else {}
        with self._exchange("GET", address.url, headers, None) as response:
            yield Body(response, start if response.status == 206 else 0)

    @contextmanager
    def _exchange(
        self,
        method: str,
        url: str,
        headers: Mapping[str, str],
        blocks: Iterable[bytes | bytearray] | None,
    ) -> Iterator[BaseHTTPResponse]:
        try:
            response = self._network.request(method, url, headers, blocks)
            try:
                if response.status >= 300:
                    raise _refusal(response)
                yield response
            finally:
                release(response)
        except NetworkError as error:
            raise StorageError(f"the transfer broke off: {error}") from error


def keep_trying(
    transfer: Transfer,
    action: Callable[[Address], None],
    address: Address,
    renew: Callable[[Address], Address],
    *,
    renew_when_cut: bool = False,
) -> None:
    """Repeat `action` through passing faults, with a fresh address once this one is refused.

    Storage may refuse a PUT by hanging up before the refusal can be read: hence `renew_when_cut`.
    """
    delays, refusals = retry_delays(), 0
    while True:
        try:
            return action(address)
        except StorageError as error:
            expired = error.status in _EXPIRED
            refusals += expired
            delay = next(delays, None)
            if delay is None or refusals > _RENEWALS or not (expired or error.status in _PASSING):
                raise
            if delay > 3:
                log.info("%s; trying again in %.0f s", error, delay)
            transfer.pause(delay)
            if expired or (renew_when_cut and error.status is None):
                address = renew(address)


def _refusal(response: BaseHTTPResponse) -> StorageError:
    document = read(response, 4096).decode(errors="replace")
    found = re.search(r"<Message>([^<]{1,200})", document)
    cause = found[1] if found else response.reason
    return StorageError(f"storage answered {response.status}: {cause}", response.status)
