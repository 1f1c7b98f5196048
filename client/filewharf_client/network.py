"""Connections, proxies and time limits, shared by calls to the service and to storage."""

import random
from collections.abc import Iterable, Iterator, Mapping
from urllib.parse import unquote
from urllib.request import getproxies, proxy_bypass

import urllib3
from urllib3.exceptions import ConnectTimeoutError, HTTPError, ProxyError, SSLError
from urllib3.util import parse_url

from filewharf_client.errors import NetworkError

MAX_WORKERS = 16
RETRY_DELAYS: tuple[float, ...] = (0.25, 0.5, 1, 2, 4, 8, 15, 15, 15)

_TIMEOUT = urllib3.Timeout(connect=30, read=60)
_LOOPBACK = ("localhost", "127.0.0.1", "[::1]")


def retry_delays() -> Iterator[float]:
    """Seconds to wait before each further try: about a minute in all."""
    return (delay * random.uniform(0.75, 1.25) for delay in RETRY_DELAYS)


class Network:
    def __init__(self) -> None:
        self._direct = urllib3.PoolManager(maxsize=MAX_WORKERS)
        self._proxy_urls = getproxies()
        self._proxies: dict[str, urllib3.ProxyManager] = {}

    def request(
        self,
        method: str,
        url: str,
        headers: Mapping[str, str],
        body: bytes | Iterable[bytes | bytearray] | None = None,
    ) -> urllib3.BaseHTTPResponse:
        """One try. A redirect is never followed, so a secret goes only where it was meant to."""
        try:
            return self._pool(url).urlopen(
                method,
                url,
                headers={"User-Agent": "filewharf", **headers},
                body=body,
                timeout=_TIMEOUT,
                retries=False,
                redirect=False,
                preload_content=False,
                decode_content=False,
            )
        except HTTPError as error:
            sent = not isinstance(error, ConnectTimeoutError | ProxyError)
            raise NetworkError(_cause(error), sent) from error

    def close(self) -> None:
        for pool in (self._direct, *self._proxies.values()):
            pool.clear()

    def _pool(self, url: str) -> urllib3.PoolManager:
        target = parse_url(url)
        proxy = self._proxy_urls.get(target.scheme or "")
        if not proxy or target.host in _LOOPBACK or proxy_bypass(target.host or ""):
            return self._direct
        if proxy not in self._proxies:
            address = parse_url(proxy if "://" in proxy else f"http://{proxy}")
            sign_in = unquote(address.auth) if address.auth else None
            self._proxies[proxy] = urllib3.ProxyManager(
                address.url,
                proxy_headers=urllib3.make_headers(proxy_basic_auth=sign_in),
                maxsize=MAX_WORKERS,
            )
        return self._proxies[proxy]


def read(response: urllib3.BaseHTTPResponse, size: int) -> bytes:
    try:
        return response.read(size, decode_content=False)
    except HTTPError as error:
        raise NetworkError(_cause(error)) from error


def release(response: urllib3.BaseHTTPResponse) -> None:
    """A connection whose reply was read to the end is already back in its pool; drop any other."""
    response.close()
    response.release_conn()


def _cause(error: HTTPError) -> str:
    """The root of an error. urllib3's own words would show the URL, which can hold a secret."""
    root: BaseException = error
    while deeper := root.__cause__ or root.__context__:
        root = deeper
    if isinstance(root, OSError):
        return root.strerror or str(root)
    if isinstance(error, SSLError):
        return str(root)
    return "the URL is not usable" if isinstance(error, ValueError) else "the connection broke"
