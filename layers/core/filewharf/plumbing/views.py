"""Reply shapes that more than one API returns."""

from typing import Literal, Self

from filewharf.core.webfolders.chunks import UploadUrls
from filewharf.plumbing.reply import View


class Deleted(View):
    deleted: Literal[True] = True


class ChunkUploadUrls(View):
    head: str
    tail: str
    path: str
    signatures: list[str]
    headers: dict[str, str]

    @classmethod
    def of(cls, urls: UploadUrls) -> Self:
        return cls.model_validate(urls, from_attributes=True)
