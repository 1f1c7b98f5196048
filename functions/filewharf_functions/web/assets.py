"""The static files. Their URLs hold a hash of them all, so a browser can keep them for good."""

import hashlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

_ROOT = Path(__file__).with_name("static")
_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class Asset(NamedTuple):
    text: str
    content_type: str


@cache
def by_name() -> dict[str, Asset]:
    return {
        path.relative_to(_ROOT).as_posix(): Asset(
            path.read_text("utf-8"), f"{_TYPES[path.suffix]}; charset=utf-8"
        )
        for path in sorted(_ROOT.rglob("*"))
        if path.suffix in _TYPES
    }


@cache
def version() -> str:
    return hashlib.sha256(repr(by_name()).encode()).hexdigest()[:12]


def url(name: str) -> str:
    return f"/static/{version()}/{name}"
