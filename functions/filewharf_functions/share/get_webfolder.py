"""A WebFolder's encrypted listing, with how far each upload has come."""

from typing import Self

from filewharf.core.webfolders.model import WebFile
from filewharf.plumbing.call import Call
from filewharf.plumbing.needs import READ_WEBFOLDERS
from filewharf.plumbing.reply import View
from filewharf.units import iso
from filewharf_functions.share.api import api


class WebFileView(View):
    fid: str
    filename: str
    size: int
    mimetype: str | None
    chunk_size: int
    chunks: int
    uploaded_chunks: int
    complete: bool
    free_until: str | None

    @classmethod
    def of(cls, file: WebFile) -> Self:
        return cls(
            fid=file.id,
            filename=file.name,
            size=file.size,
            mimetype=file.mimetype,
            chunk_size=file.chunk_size,
            chunks=file.chunks,
            uploaded_chunks=file.received,
            complete=file.complete,
            free_until=iso(file.free_until) if file.free_until else None,
        )


class WebFolderView(View):
    id: str
    title: str
    ske: str
    created_at: str
    expires_at: str
    complete: bool
    files: list[WebFileView]


@api.route("GET /webfolders/{folder_id}", needs=READ_WEBFOLDERS)
def handler(call: Call, folder_id: str) -> WebFolderView:
    folder = call.core.webfolders.get(folder_id)
    files = [WebFileView.of(file) for file in call.core.webfolders.files(folder)]
    return WebFolderView(
        id=folder.id,
        title=folder.title,
        ske=folder.ske,
        created_at=iso(folder.created_at),
        expires_at=iso(folder.expires_at),
        complete=all(file.complete for file in files),
        files=files,
    )
