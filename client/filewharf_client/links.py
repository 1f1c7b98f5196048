"""The addresses that people paste: a service's, a WebFolder's link, and a download link."""

import base64
import binascii
import os
import re
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import SplitResult, parse_qs, unquote, urlsplit

from filewharf_client import rfc8188
from filewharf_client.errors import FilewharfError, IntegrityError

DEFAULT_URL = "http://127.0.0.1:8000"

_DEFAULT_PORTS = {"http": 80, "https": 443}


def service_url(text: str) -> str:
    """One spelling for each service, so that two addresses can be compared."""
    url = _split(text)
    if url is None or url.query or url.fragment or url.username is not None:
        raise FilewharfError(f"the service's URL must look like {DEFAULT_URL}, not {text!r}")
    return _base(url, url.path)


@dataclass(frozen=True)
class SecretKey:
    """A WebFolder's key. `text` is the form that stands after `#` in its link."""

    text: str = field(repr=False)

    @classmethod
    def generate(cls) -> Self:
        return cls(base64.urlsafe_b64encode(os.urandom(16)).decode().rstrip("="))

    @property
    def raw(self) -> bytes:
        return base64.urlsafe_b64decode(self.text + "==")

    def seal(self, text: str) -> str:
        return base64.b64encode(rfc8188.encrypt(self.raw, text.encode())).decode()

    def open(self, sealed: str) -> str:
        try:
            # Either alphabet is read, with or without padding.
            ciphertext = base64.urlsafe_b64decode(sealed.encode() + b"==")
        except binascii.Error:
            raise IntegrityError("the encrypted text is not base64") from None
        return rfc8188.decrypt(self.raw, ciphertext).decode(errors="replace")


@dataclass(frozen=True)
class FolderLink:
    """`{service}/w/{id}#{key}`."""

    service: str
    folder_id: str
    fragment: str = field(repr=False)

    @classmethod
    def parse(cls, text: str) -> Self:
        url = _split(text.replace("%23", "#"))
        found = url and re.fullmatch(r"(.*)/w/([\w-]+)/?", url.path)
        if not url or not found:
            if url and url.path.rstrip("/").endswith("/dl"):
                raise FilewharfError("this is a download link; use `filewharf download`")
            raise FilewharfError("a WebFolder's link looks like https://SERVICE/w/ID#KEY")
        return cls(_base(url, found[1]), found[2], unquote(url.fragment).rstrip("=."))

    @property
    def key(self) -> SecretKey:
        if not self.fragment:
            raise FilewharfError("the link has no key: copy all of it, with the part after #")
        if not re.fullmatch(r"[A-Za-z0-9_-]{22}", self.fragment):
            raise FilewharfError("the link's key is damaged: 22 characters belong after the #")
        return SecretKey(self.fragment)


@dataclass(frozen=True)
class DownloadLink:
    """`{service}/dl?token={token}`, or a token alone."""

    service: str
    token: str = field(repr=False)

    @classmethod
    def parse(cls, text: str, default_service: str) -> Self:
        text = _trimmed(text)
        if text.startswith("lnk_"):
            raise FilewharfError(f"{text} is a link's id; `filewharf token` makes a token of it")
        if re.fullmatch(r"[\w.~-]+", text, re.ASCII):
            return cls(default_service, text)
        url = _split(text)
        found = url and re.fullmatch(r"(.*)/dl/?", url.path)
        tokens = url and parse_qs(url.query).get("token")
        if not url or not found or not tokens:
            if url and "/w/" in url.path:
                raise FilewharfError("this is a WebFolder's link; use `filewharf receive`")
            raise FilewharfError("give a token, or a link like https://SERVICE/dl?token=TOKEN")
        return cls(_base(url, found[1]), tokens[0])


def _trimmed(text: str) -> str:
    """Mail and chat programs wrap links in brackets and invisible marks."""
    return text.strip(" \t\r\n<>\"'\u00a0\u200b\ufeff")


def _split(text: str) -> SplitResult | None:
    try:
        url = urlsplit(_trimmed(text))
        return url if url.scheme in _DEFAULT_PORTS and url.hostname and url.port != 0 else None
    except ValueError:
        return None


def _base(url: SplitResult, path: str) -> str:
    host = f"[{url.hostname}]" if ":" in str(url.hostname) else url.hostname
    port = "" if url.port in (None, _DEFAULT_PORTS[url.scheme]) else f":{url.port}"
    return f"{url.scheme}://{host}{port}{path.rstrip('/')}"
